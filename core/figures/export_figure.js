// Saves a Plotly figure as SVG or PNG, laid out anew for the chosen size.

const PIXELS_A_MM = 4.6; // lettering of 13 pixels prints at 8 points
const SLIDE_PIXELS_A_MM = 3.2;
const [LEAST_MM, MOST_MM] = [50, 400];
const OWN_SIZE = PICTURE_SIZES.length;
const last = { size: 0, width: 120, height: 90 }; // a paper's figures share a size

// The pixels in which to lay the figure out, and its size on paper.
function measures(plot) {
  const { clientWidth, clientHeight } = plot.querySelector(".svg-container");
  const size = PICTURE_SIZES[last.size] ?? last;
  if (!size.width) return { width: clientWidth, height: clientHeight };
  const scale = size !== last && size.height ? SLIDE_PIXELS_A_MM : PIXELS_A_MM;
  const ownHeight = plot.layout.meta?.height ?? clientHeight; // whatever the window's is
  const paper = { width: size.width, height: size.height ?? ownHeight / scale };
  return { width: Math.round(paper.width * scale), height: Math.round(paper.height * scale), paper };
}

// For another height. A legend's gap below the plot is a share of the plot, but must stay as it is.
function fitted(layout, height) {
  const { legend, margin } = layout;
  if (legend?.yref !== "paper" || legend.y >= 0) return { ...layout, height };
  const inner = (whole) => Math.max(whole - margin.t - margin.b, 40);
  const y = (legend.y * inner(layout.height)) / inner(height);
  return { ...layout, height, legend: { ...legend, y } };
}

// As it is now zoomed, but dark on white, without buttons, and in a font that every editor has.
function printable(plot, height) {
  const { updatemenus, sliders, ...layout } = plot.layout;
  const { color } = layout.template?.layout?.font ?? {};
  layout.font = { ...layout.font, color, family: "Helvetica, Arial, sans-serif" };
  layout.paper_bgcolor = layout.plot_bgcolor = "white";
  // WebGL's points would be saved as a bitmap.
  const shown = plot.data.filter((it) => it.visible !== "legendonly");
  const data = shown.map((it) => (it.type === "scattergl" ? { ...it, type: "scatter" } : it));
  return { data, layout: fitted(layout, height) };
}

async function saveFigure(plot, name, format) {
  const { width, height, paper } = measures(plot);
  const options = { format: "svg", width, height, imageDataOnly: true };
  const text = await Plotly.toImage(printable(plot, height), options);
  save(`${name}.${format}`, await pictureFile({ text, width, height }, format, paper));
}

function fillMenu(list, menu, plot, fileName) {
  const sizes = addChoice(list, "Size", [...PICTURE_SIZES, { label: "Width and height…" }]);
  sizes.selectedIndex = last.size;
  const own = add("p", list);
  const fields = Object.entries({ width: "Width", height: "Height" }).map(([side, name]) => {
    const range = { type: "number", min: LEAST_MM, max: MOST_MM, step: "any", required: true };
    const field = add("input", own, { ...range, value: last[side], ariaLabel: `${name} in mm` });
    field.oninput = () => field.validity.valid && (last[side] = field.valueAsNumber);
    own.append(side === "width" ? " × " : " mm");
    return field;
  });
  sizes.onchange = () => {
    last.size = sizes.selectedIndex;
    own.hidden = last.size !== OWN_SIZE;
  };
  sizes.onchange();
  for (const format of ["svg", "png"]) {
    add("button", list, { type: "button", textContent: format.toUpperCase() }).onclick = () => {
      if (!own.hidden && !fields.every((field) => field.reportValidity())) return;
      menu.open = false;
      saveFigure(plot, fileName, format);
    };
  }
}

function addExportMenu(plot, fileName) {
  addMenu(plot, (list, menu) => fillMenu(list, menu, plot, fileName));
}
