// Plotly draws the new figure at once, and the browser then moves each shape from where it was.
const GLIDE_MS = 600;
const MOST_CORNERS = 300; // of a line that glides

// So that a group's points and ellipses keep their elements, whatever comes or goes beside them.
function identified(spec, identities) {
  const counts = new Map();
  for (const trace of spec.data) {
    const kind = [trace.name, trace.mode, trace.fill, trace.xaxis].join();
    counts.set(kind, (counts.get(kind) ?? 0) + 1);
    const identity = `${kind} ${counts.get(kind)}`;
    if (!identities.has(identity)) identities.set(identity, `t${identities.size}`);
    trace.uid = identities.get(identity);
    if (trace.type !== "scatter") continue;
    if (standsForRows(trace)) trace.ids = trace.customdata.map((row) => String([row].flat()[0]));
    if (trace.x?.length <= MOST_CORNERS) trace.line = { ...trace.line, simplify: false };
  }
  return spec;
}

function placeOf(shape) {
  const [shift, outline] = [shape.getAttribute("transform"), shape.getAttribute("d")];
  if (shift) return { transform: shift.replace(/\(([^,]+),([^)]+)\)/, "($1px,$2px)") };
  return { d: `path("${outline}")` };
}

function placesOf(plot) {
  if (matchMedia("(prefers-reduced-motion: reduce)").matches) return new Map();
  const shapes = plot.querySelectorAll(".cartesianlayer .trace path[d]");
  return new Map([...shapes].map((shape) => [shape, placeOf(shape)]));
}

function glideFrom(before) {
  const skeleton = (place) => String(place.d).replace(/[^A-Z]/g, "");
  for (const [shape, from] of before) {
    const to = placeOf(shape);
    const moved = from.d !== to.d || from.transform !== to.transform;
    if (shape.isConnected && moved && skeleton(from) === skeleton(to)) {
      shape.animate([from, to], { duration: GLIDE_MS, easing: "cubic-bezier(0.25, 0.4, 0.2, 1)" });
    }
  }
}
