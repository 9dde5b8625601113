// Saves the drawing as SVG or PNG, dark on white, and a film as one page that plays by itself.

const INK = "rgb(48, 56, 70)";
const FONT = "'Source Sans', 'Source Sans Pro', Helvetica, Arial, sans-serif";
const PAINTED = ["fill", "fill-opacity", "stroke", "opacity"];
const WRITTEN = ["font-size", "font-weight"];

// One SVG of these parts of the board. Styles become attributes, which every editor understands.
function pictureOf(board, parts) {
  const boxes = parts.map((part) => part.getBoundingClientRect());
  const edge = (pick, side) => pick(...boxes.map((box) => box[side]));
  const [left, top] = [edge(Math.min, "left") - 10, edge(Math.min, "top") - 10];
  const width = Math.ceil(edge(Math.max, "right") + 10 - left);
  const height = Math.ceil(edge(Math.max, "bottom") + 10 - top);
  const size = { width, height, viewBox: `0 0 ${width} ${height}`, "font-family": FONT };
  const root = make("svg", document.createDocumentFragment(), { ...size, "stroke-linejoin": "round" });
  make("rect", root, { width, height, fill: "white" });
  const themed = getComputedStyle(board.node).color;
  const printed = (value) => (value === themed ? INK : value);
  const placed = (box) => ({ x: box.left - left, y: box.top - top, width: box.width, height: box.height });

  const copyDrawn = (svg) => {
    const copy = set(svg.cloneNode(true), { ...placed(svg.getBoundingClientRect()), overflow: "visible" });
    const twins = copy.querySelectorAll("path, rect, text");
    svg.querySelectorAll("path, rect, text").forEach((node, i) => {
      const style = getComputedStyle(node);
      for (const name of node.tagName === "text" ? [...PAINTED, ...WRITTEN] : PAINTED) {
        const value = printed(style.getPropertyValue(name));
        const [, colour, alpha] = value.match(/^rgba\((.*), ([\d.]+)\)$/) ?? [];
        set(twins[i], colour ? { [name]: `rgb(${colour})` } : { [name]: value });
        if (colour) twins[i].faded = { ...twins[i].faded, [`${name}-opacity`]: alpha };
      }
      set(twins[i], twins[i].faded ?? {});
    });
    root.append(copy);
  };
  const copyWritten = (node) => {
    const style = getComputedStyle(node.parentNode);
    const look = { "font-size": style.fontSize, "font-weight": style.fontWeight, opacity: style.opacity };
    const [range, lines] = [document.createRange(), []];
    for (const word of node.data.matchAll(/\S+\s*/g)) {
      range.setStart(node, word.index);
      range.setEnd(node, word.index + 1);
      const box = range.getBoundingClientRect();
      if (!lines.length || box.top > lines.at(-1).box.top + 2) lines.push({ box, text: "" });
      lines.at(-1).text += word[0];
    }
    for (const { box, text } of lines) {
      const at = { x: box.left - left, y: box.top - top + 0.76 * box.height };
      make("text", root, { ...at, ...look, text, fill: printed(style.color) });
    }
  };
  const copy = (node) => {
    if (node.nodeType === Node.TEXT_NODE) copyWritten(node);
    else if (!node.checkVisibility()) return;
    else if (node.tagName === "svg") copyDrawn(node);
    else node.childNodes.forEach(copy);
  };
  parts.forEach(copy);
  return { width, height, text: new XMLSerializer().serializeToString(root) };
}

function filmPage(board) {
  const sheets = [...board.node.parentNode.querySelectorAll("style")];
  const given = {
    data: { film: board.filmText, frame: board.frame, alone: true },
    style: sheets.map((sheet) => sheet.textContent).join("\n"),
  };
  const theme = `--st-text-color:${INK};--st-background-color:white;--st-primary-color:#1769c2;` +
    `--st-secondary-background-color:#f1f4f8;--st-font:${FONT};--presenting:1`;
  return `<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<title>MedianLab</title><body style="margin:12px 2vw 0;background:white;${theme}"><script>
const { data, style } = ${JSON.stringify(given).replaceAll("<", "\\u003c")};
document.head.appendChild(document.createElement("style")).textContent = style;
(${library})()({ data, parentElement: document.body });
<\/script></body></html>`;
}

function fillMenu(list, menu, board) {
  const { name, files } = board.data;
  const whole = [board.answer, board.cards, board.grid, board.caption, board.legend];
  const pictures = [{ label: "The whole picture", file: name, parts: whole }];
  for (const { spec, node } of board.panels.size > 1 ? board.panels.values() : []) {
    const file = `${name}-${spec.name.replaceAll(" ", "-")}`;
    pictures.push({ label: spec.title || "The points", file, parts: [node] });
  }
  const [choice, sizes] = [addChoice(list, "What to save", pictures), addChoice(list, "Size", PICTURE_SIZES)];
  choice.hidden = pictures.length < 2;
  sizes.selectedIndex = board.savedSize ?? 0;
  sizes.onchange = () => (board.savedSize = sizes.selectedIndex);
  const offer = (textContent, act) => {
    add("button", list, { textContent }).onclick = () => {
      menu.open = false;
      act();
    };
  };
  for (const format of ["svg", "png"]) {
    offer(format.toUpperCase(), async () => {
      const { file, parts } = pictures[choice.selectedIndex];
      const picture = pictureOf(board, parts.filter((part) => part.checkVisibility() && part.offsetHeight));
      const { width } = PICTURE_SIZES[sizes.selectedIndex]; // it is scaled, and keeps its shape
      const paper = width && { width, height: (width * picture.height) / picture.width };
      save(`${file}.${format}`, await pictureFile(picture, format, paper));
    });
  }
  if (board.film) offer("Film (HTML)", () => save(`${name}.html`, new Blob([filmPage(board)])));
  for (const [label, [file, text]] of Object.entries(files ?? {})) {
    offer(label, () => save(file, new Blob([text])));
  }
}
