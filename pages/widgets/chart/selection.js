// The marked rows, which all figures share. They show at once, and the server is told after.
const PATIENCE = 5000; // ms to trust our own marks, while the server has not answered
const INK = "rgb(48, 56, 70)";
const marks = { rows: new Set(), table: null, pending: null };

const standsForRows = (trace) => trace.meta === "rows";
const rowAt = (trace, index) => parseInt(trace.customdata[index]);
const selects = (plot) => ["lasso", "select"].includes(plot.layout.dragmode);

function decoded(text) {
  const rows = new Set();
  [...atob(text)].forEach((byte, place) => {
    for (let bit = 0; bit < 8; bit++) if ((byte.charCodeAt(0) >> bit) & 1) rows.add(8 * place + bit);
  });
  return rows;
}

function showMarks(rows) {
  marks.rows = rows;
  for (const chart of charts.values()) if (chart.given.marks) redraw(chart);
}

function takeMarks({ rows: text, table, answered }) {
  const { pending } = marks;
  const waiting = pending && pending.id !== answered && Date.now() - pending.since < PATIENCE;
  if (waiting && table === marks.table) return;
  marks.table = table;
  const rows = decoded(text);
  if (rows.size !== marks.rows.size || [...rows].some((row) => !marks.rows.has(row))) showMarks(rows);
}

function paintMarks(chart, data) {
  data.filter((trace) => trace.meta?.lines).forEach(paintLines);
  const traces = data.filter(standsForRows);
  const places = traces.map((trace) =>
    [...trace.customdata.keys()].filter((index) => marks.rows.has(rowAt(trace, index))),
  );
  if (!places.some((some) => some.length)) return;
  traces.forEach((trace, k) => {
    if (trace.type === "scatter3d") paintInSpace(trace, new Set(places[k]));
    else paintFlat(trace, places[k], chart);
  });
}

function paintFlat(trace, places, chart) {
  const marker = { opacity: 1 };
  if (typeof trace.marker.size === "number") marker.size = 1.3 * trace.marker.size + 2;
  // Where rows cannot be picked, a large mark in a group's colour is its centre. So there the marked
  // rows are in ink, which the style sheet turns to the page's colour, though not in WebGL.
  if (!chart.given.picks) marker.color = trace.type === "scattergl" ? chart.ink : INK;
  const unselected = { marker: { opacity: 0.28 } };
  Object.assign(trace, { selectedpoints: places, selected: { marker }, unselected });
}

// Traces in 3-D have no selected points, so the marked ones are made larger.
function paintInSpace(trace, places) {
  const size = trace.customdata.map((_, index) => (places.has(index) ? 16 : 5));
  trace.marker = { ...trace.marker, size, line: { width: 0 } };
}

// An even share of the marked rows, as one line with gaps. See `base.of_marked_lines`.
function paintLines(trace) {
  const { rows, lines, most } = trace.meta;
  const all = lines.filter((_, index) => marks.rows.has(rows[index]));
  const count = Math.min(all.length, most);
  const some = Array.from({ length: count }, (_, k) => all[Math.floor((k * all.length) / count)]);
  trace.x = some.flatMap((line) => [...line.keys(), null]);
  trace.y = some.flatMap((line) => [...line, null]);
  delete trace.meta;
}

function report({ given, send }, rows, how, region) {
  if (!given.picks) return;
  const marked = new Set(how === "replace" ? [] : marks.rows);
  for (const row of rows) if (how !== "toggle" || !marked.delete(row)) marked.add(row);
  const id = Math.random().toString(36).slice(2);
  marks.pending = { id, since: Date.now() };
  showMarks(marked);
  const told = given.picks === "regions" ? { rows, region } : { rows };
  send("message", { id, table: marks.table, how, ...told });
}

function rowsOf(event) {
  const points = event.points.filter((point) => standsForRows(point.data));
  return [...new Set(points.map((point) => rowAt(point.data, point.pointNumber)))];
}

function regionOf(plot, { range, lassoPoints }) {
  const outline = lassoPoints ?? range;
  const [across, up] = Object.keys(outline).sort();
  let [x, y] = [outline[across], outline[up]];
  if (!lassoPoints) [x, y] = [[x[0], x[1], x[1], x[0]], [y[0], y[0], y[1], y[1]]];
  const hidden = plot.data.filter((trace) => trace.visible === "legendonly");
  return { x, y, panel: Number(across.slice(1) || 1) - 1, hidden: hidden.map((it) => it.name) };
}

function watchPointer(chart) {
  const { plot } = chart;
  let press = {};
  // Plotly tells of a double click only while it has an outline of its own to clear.
  const pressed = ({ timeStamp, x, y, shiftKey, target }) => {
    const again = timeStamp - press.timeStamp < 350 && Math.hypot(x - press.x, y - press.y) < 8;
    press = { timeStamp, x, y, shiftKey, used: again };
    if (again && selects(plot) && target.closest(".draglayer")) report(chart, [], "replace");
  };
  chart.frame.addEventListener("pointerdown", pressed, true);
  plot.on("plotly_selected", (event) => {
    if (chart.drawing) return;
    if (!(event?.range || event?.lassoPoints)) return redraw(chart); // Plotly has wiped the marks
    report(chart, rowsOf(event), press.shiftKey ? "add" : "replace", regionOf(plot, event));
  });
  plot.on("plotly_click", (event) => {
    const rows = rowsOf(event).slice(0, 1);
    // In 3-D the event comes again with every redraw, for as long as the button is down.
    if (!rows.length || press.used) return;
    press.used = true;
    report(chart, rows, press.shiftKey ? "toggle" : "replace");
  });
}
