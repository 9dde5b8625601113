// A figure is always drawn the same way: the server's, from the user's viewpoint, with the marks.
const KEPT_MS = 30_000; // after it left the page, as it does while slow work runs
const charts = new Map(); // by key, since Streamlit mounts a component anew whenever it moves
let loading;

// Plotly rejects a promise, with no reason, whenever an animation is cut short.
addEventListener("unhandledrejection", (event) => event.reason ?? event.preventDefault());

const CORNERS = "M0 0h7v2H2v5H0zM18 0v7h-2V2h-5V0zM0 18v-7h2v5h5v2zM18 18h-7v-2h5v-5h2z";
const HOUSE = "M9 0l9 9h-3v9h-4v-6H7v6H3V9H0z";
const button = (title, path, click) => {
  return { name: title, title, icon: { width: 18, height: 18, path }, click };
};
const RESET = button("Reset the view", HOUSE, (plot) => resetView(plot.chart));
const FULL_SCREEN = button("Full screen", CORNERS, (plot) =>
  document.fullscreenElement ? document.exitFullscreen() : plot.chart.frame.requestFullscreen(),
);

function configOf({ picks }, layout) {
  const flat = [...(picks ? ["lasso2d", "select2d"] : []), "zoom2d", "pan2d"];
  const tools = layout.scene ? ["tableRotation", "zoom3d", "pan3d"] : flat;
  const modeBarButtons = [[...tools, RESET, FULL_SCREEN]];
  return { modeBarButtons, displaylogo: false, doubleClick: false, showTips: false };
}

function resetView(chart) {
  chart.viewpoint.reset();
  redraw(chart, true);
}

// Plotly writes into what it is given, so it gets copies.
function figureOf(chart) {
  const { spec, frame, plot, viewpoint, given } = chart;
  const { width, height } = sizeOf(frame);
  const layout = { ...fitted(structuredClone(spec.layout), height), width };
  if (given.picks && !layout.scene) layout.dragmode = "lasso";
  // A finger scrolls the page, until a tool is chosen.
  if (matchMedia("(pointer: coarse)").matches && !layout.scene) layout.dragmode = false;
  const data = spec.data.map((trace) => ({ ...trace }));
  viewpoint.apply(plot, data, layout);
  resizeEllipses(data);
  if (given.marks) paintMarks(chart, data);
  return { data, layout, frames: spec.frames ?? [], config: configOf(given, layout) };
}

const sizeOf = (frame) => ({ width: frame.clientWidth, height: frame.clientHeight });

async function draw(chart) {
  const { plot, frame } = chart;
  await (loading ??= import(new URL(PLOTLY, location)));
  fillScreen();
  // What is in sight goes first, and a drag is never interrupted.
  if (frame.getBoundingClientRect().top > innerHeight) await pause(GLIDE_MS);
  while (plot._dragging) await pause(50);
  const [isNew, glides] = [!plot.on, chart.glides && plot.on];
  chart.wanted = chart.glides = false;
  if (!frame.clientWidth) return;
  const before = glides ? placesOf(plot) : new Map();
  const foot = plot._fullLayout?._size.b;
  chart.drawing = true;
  await Plotly.react(plot, figureOf(chart)).finally(() => (chart.drawing = false));
  glideFrom(before);
  await placeLegend(plot, foot);
  fillScreen();
  if (!isNew) return;
  addExportMenu(plot, chart.given.key.replace("figure-", ""));
  chart.viewpoint.watch(plot);
  watchPointer(chart);
  plot.on("plotly_doubleclick", () => selects(plot) || resetView(chart));
  plot.addEventListener("dblclick", () => plot.layout.scene && resetView(chart));
  plot.on("plotly_animated", () => redraw(chart)); // or WebGL leaves its frames piled up
}

// A legend of more lines takes its room from the plot, and its gap shrinks along. One of fewer
// lines than before, when the margin was `foot`, Plotly leaves where it stood.
async function placeLegend(plot, foot) {
  const [{ legend, margin, height }, { b, h }] = [plot.layout, plot._fullLayout._size];
  if (legend?.yref !== "paper" || (b <= margin.b + 4 && !(b < foot))) return;
  await Plotly.relayout(plot, { "legend.y": (legend.y * (height - margin.t - margin.b)) / h });
}

const pause = (milliseconds) => new Promise((done) => setTimeout(done, milliseconds));

async function redraw(chart, glides = false) {
  chart.wanted = true;
  chart.glides ||= glides;
  if (chart.frame.ariaBusy) return;
  chart.frame.ariaBusy = true;
  try {
    while (chart.wanted) await draw(chart);
  } finally {
    chart.frame.ariaBusy = null;
  }
}

function newChart(key) {
  const viewpoint = viewpoints.get(key) ?? viewpoints.set(key, new Viewpoint()).get(key);
  const frame = Object.assign(document.createElement("div"), { className: "chart", role: "figure" });
  const plot = frame.appendChild(document.createElement("div"));
  const chart = (plot.chart = { frame, plot, viewpoint, identities: new Map() });
  chart.resizing = new ResizeObserver(() => {
    const { width, height } = sizeOf(frame);
    if (width && (width !== plot.layout?.width || height !== plot.layout?.height)) redraw(chart);
  });
  chart.resizing.observe(frame);
  return chart;
}

function discard(key, chart) {
  if (chart.frame.isConnected) return;
  charts.delete(key);
  chart.resizing.disconnect();
  if (chart.plot.on) Plotly.purge(chart.plot);
}

export default function ({ data: given, parentElement, setStateValue }) {
  const chart = charts.get(given.key) ?? charts.set(given.key, newChart(given.key)).get(given.key);
  const [last, returns] = [chart.given, chart.frame.parentElement !== parentElement];
  clearTimeout(chart.leaving);
  Object.assign(chart, { given, send: setStateValue });
  if (returns) parentElement.append(chart.frame);
  chart.frame.ariaLabel = given.name;
  const changed = given.spec !== last?.spec;
  if (changed) {
    const spec = identified(JSON.parse(given.spec), chart.identities);
    chart.viewpoint.carryOver(spec.layout, given.about);
    chart.spec = spec;
  }
  if (given.marks) takeMarks(given.marks);
  // Also in a new theme, for what WebGL draws in the page's colour.
  const ink = getComputedStyle(parentElement).color;
  if (changed || returns || ink !== chart.ink) redraw(chart, changed);
  chart.ink = ink;
  return () => {
    clearTimeout(chart.leaving);
    chart.leaving = setTimeout(discard, KEPT_MS, given.key, chart);
  };
}
