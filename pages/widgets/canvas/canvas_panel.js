// Draws one panel of a drawing from core/figures/teaching/canvas.py. Text is only ever set as text.

function make(tag, parent, attributes = {}) {
  const drawn = ["svg", "g", "path", "rect", "text", "image"].includes(tag);
  const node = drawn
    ? document.createElementNS("http://www.w3.org/2000/svg", tag)
    : document.createElement(tag);
  parent.append(node);
  return set(node, attributes);
}

function set(node, attributes) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name === "text") {
      if (node.textContent !== value) node.textContent = value;
    } else if (value === null || value === undefined) node.removeAttribute(name);
    else if (node.getAttribute(name) !== String(value)) node.setAttribute(name, value);
  }
  return node;
}

// Corners as [how many, first angle in degrees, radii in turn].
const SYMBOLS = {
  square: [4, 45, [1.25]],
  diamond: [4, 0, [1.3]],
  "triangle-up": [3, 0, [1.4]],
  "triangle-down": [3, 180, [1.4]],
  "triangle-left": [3, 270, [1.4]],
  "triangle-right": [3, 90, [1.4]],
  hexagram: [12, 0, [1.45, 0.85]],
  "star-diamond": [8, 0, [1.6, 0.65]],
  "star-triangle-up": [6, 0, [1.7, 0.55]],
  pentagon: [5, 0, [1.15]],
  hexagon: [6, 0, [1.1]],
  star: [10, 0, [1.5, 0.65]],
  cross: [12, -15, [1.3, 1.3, 0.5]],
  x: [12, 30, [1.35, 1.35, 0.5]],
};

const PIN_HEAD = 2.3; // radii above its tip

function symbolPath(symbol, x, y, r) {
  if (symbol === "pin") {
    const [side, rise] = [0.9 * r, (PIN_HEAD - 1 / PIN_HEAD) * r];
    return `M${x.toFixed(1)} ${y.toFixed(1)}l${-side} ${-rise}a${r} ${r} 0 1 1 ${2 * side} 0z`;
  }
  if (!SYMBOLS[symbol]) {
    return `M${(x - r).toFixed(1)} ${y.toFixed(1)}a${r} ${r} 0 1 1 0 .01z`;
  }
  const [count, first, radii] = SYMBOLS[symbol];
  let path = "";
  for (let i = 0; i < count; i++) {
    const angle = ((first + (360 * i) / count) * Math.PI) / 180;
    const reach = r * radii[i % radii.length];
    path += `${i ? "L" : "M"}${(x + reach * Math.sin(angle)).toFixed(1)} `;
    path += (y - reach * Math.cos(angle)).toFixed(1);
  }
  return `${path}z`;
}

function paint(colour, { hollow, bold }) {
  if (hollow) return { fill: "none", stroke: colour, "stroke-width": 1.5 };
  return { fill: colour, stroke: bold ? "currentColor" : "none", "stroke-width": 1.6 };
}

function drawLegend(node, entries) {
  const signature = JSON.stringify(entries);
  if (node.signature === signature) return;
  node.signature = signature;
  node.replaceChildren();
  for (const entry of entries) {
    const item = make("span", node);
    const icon = make("svg", item, { viewBox: "0 0 22 16" });
    const line = { d: "M0 8H22", stroke: entry.colour, "stroke-width": entry.width ?? 2 };
    if (entry.symbol) {
      const d = symbolPath(entry.symbol, 11, entry.symbol === "pin" ? 14 : 8, entry.size ?? 5);
      make("path", icon, { d, ...paint(entry.colour, entry) });
    } else make("path", icon, { ...line, "stroke-dasharray": entry.dash });
    item.append(entry.name);
  }
}

function heatValue({ values }, u, v) {
  const [x, y] = [u * (values[0].length - 1), v * (values.length - 1)];
  const i = Math.min(Math.floor(x), values[0].length - 2);
  const j = Math.min(Math.floor(y), values.length - 2);
  const corners = [values[j][i], values[j][i + 1], values[j + 1][i], values[j + 1][i + 1]];
  if (corners.includes(-1)) return null;
  const [s, t] = [x - i, y - j];
  const [a, b, c, d] = corners;
  return (a * (1 - s) + b * s) * (1 - t) + (c * (1 - s) + d * s) * t;
}

function heatImage(layer) {
  const [width, height] = [800, 500];
  const image = new ImageData(width, height);
  const bands = layer.colours.map((hex) => hex.match(/\w\w/g).map((two) => parseInt(two, 16)));
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const value = heatValue(layer, x / (width - 1), 1 - y / (height - 1));
      const band = Math.min(bands.length - 1, Math.floor((value / layer.top) * bands.length));
      if (value !== null) image.data.set(bands[band], 4 * (y * width + x));
    }
  }
  const canvas = Object.assign(document.createElement("canvas"), { width, height });
  canvas.getContext("2d").putImageData(image, 0, 0);
  return canvas.toDataURL();
}

class CanvasPanel {
  constructor(parent, name) {
    this.node = make("figure", parent, { "data-panel": name });
    this.head = make("figcaption", this.node);
    this.title = make("b", this.head);
    this.key = make("span", this.head, { class: "legend" });
    this.svg = make("svg", make("div", this.node), { role: "img" });
    this.axes = make("g", this.svg, { class: "axes" });
    this.clipped = make("svg", this.svg);
    this.free = make("g", this.svg);
    this.layers = new Map();
  }

  // Sets where the layers are to go; `draw(share)` then takes them that share of the way.
  aim(spec) {
    this.spec = spec;
    const style = `--columns:${spec.columns};--rows:${spec.rows};--height:${spec.height}`;
    const kinds = { scrub: spec.scrub, equal: spec.aspect, small: spec.columns <= 3, half: spec.half };
    const shape = style + Boolean(spec.title);
    if (shape !== this.shape) [this.shape, this.room] = [shape, null];
    set(this.node, { style, class: Object.keys(kinds).filter((kind) => kinds[kind]).join(" ") });
    set(this.title, { text: spec.title });
    set(this.svg, { "aria-label": spec.title || "The points" });
    drawLegend(this.key, spec.key);
    const before = this.layers;
    this.layers = new Map();
    const last = new Map();
    for (const layer of spec.layers) {
      const old = before.get(layer.name);
      before.delete(layer.name);
      const parent = ["line", "heat"].includes(layer.kind) ? this.clipped : this.free;
      const node = old?.node ?? make("g", parent, { "data-layer": layer.name });
      const next = last.has(parent) ? last.get(parent).nextSibling : parent.firstChild;
      if (next !== node) parent.insertBefore(node, next);
      last.set(parent, node);
      const from = old?.at?.length === layer.xy.length ? old.at : layer.xy;
      this.layers.set(layer.name, { layer, node, from, at: from });
    }
    for (const { node } of before.values()) node.remove();
  }

  // Reading a size forces a layout, so the board asks for it only when one may have changed.
  measure(scale) {
    const { clientWidth, clientHeight } = this.svg.parentNode;
    scale *= Number(getComputedStyle(this.node).getPropertyValue("--shrink") || 1);
    this.scale = scale;
    this.room = [clientWidth / scale, clientHeight / scale];
    this.zoom = Math.min(1.5, Math.max(0.8, this.node.parentNode.clientWidth / scale / 1050));
    set(this.svg, { viewBox: `0 0 ${this.room.join(" ")}` });
  }

  // Draws the layers as if the handle `axis` were at `end`. Without one they stay where they are.
  pull(pulled) {
    for (const item of this.layers.values()) {
      if (!pulled) item.at = this.shifted(item.layer, item.at);
      item.drawn = null;
    }
    this.pulled = pulled;
  }

  shifted({ along }, xy) {
    if (!along || !this.pulled) return xy;
    const { axis, end } = this.pulled;
    const by = end.map((share, j) => share - this.layers.get("handles").layer.xy[2 * axis + j]);
    return xy.map((value, i) => (value === null ? null : value + along[i - (i % 2) + axis] * by[i % 2]));
  }

  drawAxes() {
    const { x, y, aspect } = this.spec;
    const [clientWidth, clientHeight] = this.room;
    const signature = JSON.stringify([clientWidth, clientHeight, x, y, aspect]);
    if (signature === this.signature) return;
    this.signature = signature;
    const longest = Math.max(0, ...y.ticks.map(([, text]) => text.length));
    let left = (longest ? 8 + 6.5 * Math.max(longest, 2) : 2) + (y.label ? 16 : 0);
    const below = (x.ticks.length ? 17 : 2) + (x.label ? 17 : 0);
    let width = Math.max(20, clientWidth - left - 9);
    let height = Math.max(20, clientHeight - below - 5);
    if (aspect) {
      const fitted = Math.min(width, height * aspect);
      [left, width, height] = [left + (width - fitted) / 2, fitted, fitted / aspect];
    }
    const box = (this.box = { x: left, y: 5, width, height });
    set(this.clipped, { ...box, viewBox: `${left} 5 ${width} ${height}` });
    this.axes.replaceChildren();
    make("rect", this.axes, { ...box, rx: 5 });
    const write = (text, at) => make("text", this.axes, { text, "text-anchor": "middle", ...at });
    let lines = "";
    for (const [share, text] of x.ticks) {
      lines += `M${this.across(share)} 5v${height}`;
      write(text, { x: this.across(share), y: height + 19 });
    }
    for (const [share, text] of y.ticks) {
      lines += `M${left} ${this.up(share)}h${width}`;
      write(text, { x: left - 5, y: this.up(share) + 4, "text-anchor": "end" });
    }
    make("path", this.axes, { d: lines });
    const foot = height + (x.ticks.length ? 35 : 22);
    write(x.label, { x: this.across(0.5), y: foot, class: "name" });
    const side = `translate(${left - 13 - 6.5 * Math.max(longest, 2)} ${this.up(0.5)}) rotate(-90)`;
    write(y.label, { transform: side, class: "name" });
  }

  across(share) {
    return this.box.x + share * this.box.width;
  }

  up(share) {
    return this.box.y + (1 - share) * this.box.height;
  }

  shares(event) {
    const { left, top } = this.svg.getBoundingClientRect();
    const { x, y, width, height } = this.box;
    const [across, down] = [(event.clientX - left) / this.scale, (event.clientY - top) / this.scale];
    return [(across - x) / width, 1 - (down - y) / height];
  }

  nearest(xy, [u, v], within) {
    let found = -1;
    for (let i = 0; i < xy.length; i += 2) {
      const gap = Math.hypot((xy[i] - u) * this.box.width, (xy[i + 1] - v) * this.box.height);
      if (gap <= within) [found, within] = [i / 2, gap];
    }
    return found;
  }

  about(place) {
    const inside = place.every((share) => share >= 0 && share <= 1);
    for (const { layer, at } of [...this.layers.values()].reverse()) {
      const i = layer.about ? this.nearest(at, place, 9) : -1;
      if (i >= 0) return layer.about[i] + (layer.far.includes(i) ? " (beyond the edge)" : "");
      if (layer.kind === "heat" && inside) {
        return `A point here moves it ${heatValue(layer, ...place)?.toFixed(3) ?? "–"}`;
      }
    }
    return "";
  }

  draw(share) {
    this.drawAxes();
    for (const item of this.layers.values()) {
      const { layer, from, node } = item;
      if (item.at === layer.xy && item.drawn === layer && item.box === this.box) continue;
      Object.assign(item, { drawn: layer, box: this.box });
      const glide = (to, i) =>
        to === null || from[i] === null ? to : from[i] + share * (to - from[i]);
      item.at = share < 1 && from !== layer.xy ? layer.xy.map(glide) : layer.xy;
      const pixels = this.shifted(layer, item.at).map((value, i) => {
        if (value === null) return null;
        return i % 2 ? this.up(value) : this.across(value);
      });
      set(node, { opacity: layer.opacity });
      this[layer.kind](layer, pixels, node);
    }
  }

  dots(layer, pixels, node) {
    if (node.lettered !== Boolean(layer.letter)) node.replaceChildren();
    node.lettered = Boolean(layer.letter);
    if (layer.letter) return this.lettered(layer, pixels, node);
    const paths = layer.looks.flatMap(() => ["", ""]); // solid and hollow
    const far = new Set(layer.far);
    layer.of.forEach((look, i) => {
      const weight = layer.weights?.[i];
      const size = this.zoom * (layer.size ?? 3.5) * (weight ? 0.5 + Math.sqrt(weight) : 1);
      const hollow = layer.hollow || weight === 0 || (far.has(i) && !layer.bold);
      const symbol = layer.looks[look][1];
      paths[2 * look + Boolean(hollow)] += symbolPath(symbol, pixels[2 * i], pixels[2 * i + 1], size);
    });
    while (node.children.length > paths.length) node.lastChild.remove();
    paths.forEach((d, i) => {
      const colours = paint(layer.looks[i >> 1][0], { hollow: i % 2, bold: layer.bold });
      set(node.children[i] ?? make("path", node), { d, ...colours });
    });
  }

  lettered(layer, pixels, node) {
    const size = layer.size * Math.min(this.zoom, 1.2);
    while (node.children.length > 2 * layer.of.length) node.lastChild.remove();
    layer.of.forEach((look, i) => {
      const [[colour, symbol], x, y] = [layer.looks[look], pixels[2 * i], pixels[2 * i + 1]];
      const d = symbolPath(symbol, x, y, size);
      set(node.children[2 * i] ?? make("path", node), { d, ...paint(colour, layer), "stroke-width": 1.2 });
      const at = { x, y: y + (0.42 - (symbol === "pin" ? PIN_HEAD : 0)) * size, "text-anchor": "middle" };
      const letter = { text: layer.letter, fill: "white", "font-size": 1.25 * size, class: "letter" };
      set(node.children[2 * i + 1] ?? make("text", node), { ...at, ...letter });
    });
  }

  matrix({ cells }, [left, top], node) {
    const wide = 12 + 6.8 * Math.max(...cells.flat().map((cell) => cell.length), 3);
    const [x, y, width, height] = [left + 8, top + 8, wide * cells[0].length + 4, 17 * cells.length + 4];
    const d = `M${x + 4} ${y}h-4v${height}h4M${x + width - 4} ${y}h4v${height}h-4`;
    set(node.firstChild ?? make("path", node), { d, fill: "none", stroke: "currentColor" });
    cells.flat().forEach((text, i) => {
      const [row, column] = [Math.floor(i / cells[0].length), i % cells[0].length];
      const at = { x: x + 2 + wide * (column + 0.5), y: y + 15 + 17 * row, "text-anchor": "middle" };
      set(node.children[i + 1] ?? make("text", node), { ...at, text, fill: "currentColor" });
    });
  }

  line(layer, pixels, node) {
    let d = "";
    for (let i = 0, pen = "M"; i < pixels.length; i += 2) {
      const gap = pixels[i] === null || pixels[i + 1] === null;
      if (!gap) d += `${pen}${pixels[i].toFixed(1)} ${pixels[i + 1].toFixed(1)}`;
      pen = gap ? "M" : "L";
    }
    set(node.firstChild ?? make("path", node), {
      d,
      stroke: layer.colour,
      "stroke-width": layer.width ?? 1.5,
      "stroke-dasharray": layer.dash,
      fill: layer.fill ? layer.colour : "none",
      "fill-opacity": layer.fill,
    });
  }

  text(layer, [x, y], node) {
    const [dx, dy] = layer.shift ?? [0, 0];
    const place = { x: x + dx, y: y + dy + 4, "text-anchor": layer.end ? "end" : "start" };
    set(node.firstChild ?? make("text", node), { ...place, text: layer.text, fill: layer.colour });
  }

  heat(layer, _, node) {
    const image = node.firstChild ?? make("image", node, { preserveAspectRatio: "none" });
    const signature = JSON.stringify(layer.values);
    if (node.signature !== signature) set(image, { href: heatImage(layer) });
    node.signature = signature;
    set(image, this.box);
  }
}
