// An ellipse takes the size of the level that was just clicked, before the server has heard of it.
const clickedLevels = new Map(); // by control

function resizeEllipses(data) {
  for (const trace of data) {
    const { control, scales, centre } = trace.meta ?? {};
    const scale = scales?.[clickedLevels.get(control)?.label];
    if (scale === undefined) continue;
    const scaled = (values, middle) => values.map((value) => middle + scale * (value - middle));
    Object.assign(trace, { x: scaled(trace.x, centre[0]), y: scaled(trace.y, centre[1]) });
  }
}

function levelClicked({ target }) {
  const button = target.closest("button");
  const controlsOf = ({ spec }) => spec.data.flatMap(({ meta }) => meta?.control ?? []);
  const known = [...clickedLevels.keys(), ...[...charts.values()].flatMap(controlsOf)];
  const control = known.find((name) => button?.closest(`.st-key-${name}`));
  if (!control) return;
  const redrawAll = () =>
    charts.forEach((chart) => controlsOf(chart).includes(control) && redraw(chart, true));
  const forget = () => clickedLevels.delete(control) && redrawAll();
  clearTimeout(clickedLevels.get(control)?.timer);
  clickedLevels.set(control, { label: button.innerText, timer: setTimeout(forget, PATIENCE) });
  redrawAll();
}

addEventListener("click", levelClicked, true);
