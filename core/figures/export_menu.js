// Gives every Plotly figure an Export menu. It works in the browser alone, so nothing reruns.

const PIXELS_A_MM = 4.6; // lettering of 13 pixels prints at 8 points
const SLIDE_PIXELS_A_MM = 3.2;
const [LEAST_MM, MOST_MM] = [50, 400];
const OWN_SIZE = PICTURE_SIZES.length;
const last = { size: 0, width: 120, height: 90 }; // a paper's figures share a size

function add(tag, parent, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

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

// As it is now zoomed, but dark on white, without buttons, and in a font that every editor has.
function printable(plot, height) {
  const { updatemenus, sliders, ...layout } = plot.layout;
  const { color } = layout.template?.layout?.font ?? {};
  layout.font = { ...layout.font, color, family: "Helvetica, Arial, sans-serif" };
  layout.paper_bgcolor = layout.plot_bgcolor = "white";
  if (layout.legend?.yref === "paper" && 0 > layout.legend.y) {
    const inner = (whole) => Math.max(whole - layout.margin.t - layout.margin.b, 40);
    const stretch = inner(plot.clientHeight) / inner(height); // its gap is a share of the plot
    layout.legend = { ...layout.legend, y: layout.legend.y * stretch };
  }
  // WebGL's points would be saved as a bitmap.
  const data = plot.data.map((it) => (it.type === "scattergl" ? { ...it, type: "scatter" } : it));
  return { data, layout };
}

function fileName(plot) {
  const key = plot.closest("[class*=st-key-figure-]")?.className.match(/st-key-figure-(\S+)/);
  return key?.[1] ?? plot.getAttribute("aria-label") ?? "figure";
}

async function saveFigure(plot, format) {
  const { width, height, paper } = measures(plot);
  const options = { format: "svg", width, height, imageDataOnly: true };
  const text = await Plotly.toImage(printable(plot, height), options);
  save(`${fileName(plot)}.${format}`, await pictureFile({ text, width, height }, format, paper));
}

function fill(menu, list, plot) {
  list.replaceChildren();
  const sizes = add("select", list, { ariaLabel: "Size" });
  for (const { label } of [...PICTURE_SIZES, { label: "Width and height…" }]) {
    add("option", sizes, { textContent: label });
  }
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
      saveFigure(plot, format);
    };
  }
}

function addMenus() {
  for (const plot of document.querySelectorAll(".js-plotly-plot")) {
    if (plot.querySelector(":scope > .export")) continue;
    const menu = add("details", plot, { className: "export" });
    const [summary, list] = [add("summary", menu, { textContent: "Export" }), add("div", menu)];
    summary.onclick = () => {
      if (menu.open) return;
      // The page's own colour, whichever theme it has now.
      const app = plot.closest(".stApp") ?? document.body;
      list.style.background = getComputedStyle(app).backgroundColor;
      fill(menu, list, plot);
    };
    menu.onkeydown = (event) => {
      if (event.key !== "Escape") return;
      menu.open = false;
      summary.focus();
    };
  }
}

if (!window.hasExportMenus) {
  window.hasExportMenus = true;
  let waiting = 0;
  const soon = () => (waiting ||= setTimeout(() => ((waiting = 0), addMenus()), 100));
  new MutationObserver(soon).observe(document.body, { childList: true, subtree: true });
  soon();
  const closeOthers = ({ target }) => {
    for (const menu of document.querySelectorAll(".export[open]")) menu.open = menu.contains(target);
  };
  addEventListener("pointerdown", closeOthers, true);
}
