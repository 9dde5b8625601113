// Paints the marked rows on every Plotly figure, and reports those that the user points at.
// Streamlit's own selection would draw the figure afresh each time, and lose its zoom.
const PATIENCE = 5000; // ms to trust our own marks, while the server has not answered
const INK = "rgb(48, 56, 70)";
const state = { marked: new Set(), figures: {}, traces: {}, pending: null };
const watched = new WeakSet();
const busy = new WeakSet();

const standsForRows = (trace) => trace.meta === "rows";
const rowAt = (trace, index) => parseInt(trace.customdata[index]);
const keyOf = (plot) => Object.keys(state.figures).find((key) => plot.closest(`.st-key-${key}`));
const same = (a, b) => String(a ?? "none") === String(b ?? "none");

function decoded(text) {
  const rows = new Set();
  [...atob(text)].forEach((byte, place) => {
    for (let bit = 0; bit < 8; bit++) if ((byte.charCodeAt(0) >> bit) & 1) rows.add(8 * place + bit);
  });
  return rows;
}

function markedPlaces(trace) {
  if (!standsForRows(trace)) return null;
  return [...trace.customdata.keys()].filter((index) => state.marked.has(rowAt(trace, index)));
}

// Where rows cannot be picked, a large mark in a group's colour is its centre. So there the marked
// rows are in ink, which the style sheet turns to the page's colour, though not in WebGL.
const ink = (plot, { type }) => (type === "scattergl" ? getComputedStyle(plot).color : INK);

async function paintFlat(plot, places) {
  if (plot.layout.selections?.length) await Plotly.relayout(plot, { selections: [] });
  const stale = [...places.keys()].filter((k) => !same(places[k], plot.data[k].selectedpoints));
  if (!stale.length) return;
  const each = (value) => stale.map((k) => (places[k] ? value(plot.data[k], k) : null));
  const larger = ({ marker }) => (typeof marker.size === "number" ? 1.3 * marker.size + 2 : null);
  const style = {
    selectedpoints: each((_, k) => places[k]),
    "selected.marker.opacity": each(() => 1),
    "selected.marker.size": each(larger),
    "selected.marker.color": each((trace) => (keyOf(plot) ? null : ink(plot, trace))),
    "unselected.marker.opacity": each(() => 0.28),
  };
  await Plotly.restyle(plot, style, stale);
}

// Traces in 3-D have no selected points, so the marked ones are made larger.
async function paintSpace(plot, places) {
  const sizes = plot.data.map((trace, k) => {
    if (!standsForRows(trace)) return trace.marker.size;
    const chosen = new Set(places[k]);
    return places[k] ? trace.customdata.map((_, index) => (chosen.has(index) ? 16 : 5)) : 3;
  });
  if (sizes.every((size, k) => same(size, plot.data[k].marker.size))) return;
  await Plotly.restyle(plot, { "marker.size": sizes, "marker.line.width": 0 });
}

async function paint(plot) {
  if (busy.has(plot) || plot._dragging || plot._transitioning) return;
  let places = plot.data.map(markedPlaces);
  if (!places.some((some) => some?.length)) places = places.map(() => null);
  busy.add(plot);
  try {
    await (plot.layout.scene ? paintSpace : paintFlat)(plot, places);
  } finally {
    busy.delete(plot);
  }
}

function report(plot, rows, how, region) {
  const figure = keyOf(plot);
  if (!figure) return;
  if (how === "replace") state.marked = new Set();
  for (const row of rows) if (how !== "toggle" || !state.marked.delete(row)) state.marked.add(row);
  const id = Math.random().toString(36).slice(2);
  state.pending = { id, since: Date.now() };
  const told = state.figures[figure] ? { rows, region } : { rows };
  state.send("message", { id, table: state.table, figure, how, ...told });
  refresh();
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

function watch(plot) {
  watched.add(plot);
  plot.on("plotly_selected", (event) => {
    if (!(event?.range || event?.lassoPoints)) return refresh();
    if (busy.has(plot)) return;
    report(plot, rowsOf(event), state.shift ? "add" : "replace", regionOf(plot, event));
  });
  plot.on("plotly_click", (event) => {
    const rows = rowsOf(event).slice(0, 1);
    // In 3-D the event comes again with every redraw, for as long as the button is down.
    if (!rows.length || state.clicked) return;
    state.clicked = true;
    report(plot, rows, state.shift ? "toggle" : "replace");
  });
  plot.on("plotly_afterplot", refresh);
  plot.on("plotly_react", refresh);
}

function redrawTraces() {
  for (const [key, { x, y }] of Object.entries(state.traces)) {
    const plot = document.querySelector(`.st-key-${key} .js-plotly-plot`);
    if (!plot?.on || !plot.data?.length) continue;
    if (!watched.has(plot)) plot.on("plotly_afterplot", refresh);
    watched.add(plot);
    const last = plot.data.length - 1;
    if (!same(plot.data[last].y, y)) Plotly.restyle(plot, { x: [x], y: [y] }, [last]);
  }
}

function paintAll() {
  redrawTraces();
  for (const plot of document.querySelectorAll(".js-plotly-plot")) {
    if (!plot.on || !plot.data?.some(standsForRows)) continue;
    if (!watched.has(plot)) watch(plot);
    const start = plot.layout.updatemenus?.[0].buttons[0];
    if (state.play && start && plot._transitionData?._frames.length) {
      state.play = false;
      Plotly.animate(plot, ...start.args).then(refresh, refresh);
    } else paint(plot);
  }
}

function refresh() {
  if (state.queued) return;
  state.queued = true;
  requestAnimationFrame(() => {
    state.queued = false;
    paintAll();
  });
}

// Plotly tells of a double click only while it has an outline of its own to clear.
function pressed(event) {
  const { timeStamp, x, y } = event;
  const last = state.press;
  const again = last && timeStamp - last.timeStamp < 350 && Math.hypot(x - last.x, y - last.y) < 8;
  Object.assign(state, { shift: event.shiftKey, clicked: again, press: { timeStamp, x, y } });
  const plot = event.target.closest?.(".draglayer")?.closest(".js-plotly-plot");
  if (again && ["lasso", "select"].includes(plot?.layout.dragmode)) report(plot, [], "replace");
}

const isNewPlot = ({ target }) => {
  const plot = target.closest?.(".js-plotly-plot");
  return plot && !watched.has(plot);
};
const arrivals = new MutationObserver((changes) => changes.some(isNewPlot) && refresh());

export default function ({ data, setStateValue }) {
  const { pending } = state;
  const waiting = pending && pending.id !== data.answered && Date.now() - pending.since < PATIENCE;
  if (!waiting || data.table !== state.table) state.marked = decoded(data.marked);
  const { figures, traces, table } = data;
  Object.assign(state, { figures, traces, table, send: setStateValue });
  if (data.play && data.play !== state.played) state.play = state.played = data.play;
  arrivals.observe(document.body, { childList: true, subtree: true });
  addEventListener("pointerdown", pressed, true);
  refresh();
  return () => {
    Object.assign(state, { marked: new Set(), figures: {}, traces: {}, pending: null });
    arrivals.disconnect();
    removeEventListener("pointerdown", pressed, true);
    refresh();
  };
}
