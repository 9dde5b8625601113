// A drawing, as the text of an SVG, becomes a file of a chosen size.

// In millimetres. Without a height, the drawing sets it.
const PICTURE_SIZES = [
  { label: "As on screen" },
  { label: "One column (85 mm)", width: 85 },
  { label: "Two columns (175 mm)", width: 175 },
  { label: "Slide (254 mm)", width: 254, height: 143 },
];
const DOTS_A_MM = 300 / 25.4;
const DOTS_A_PIXEL = 3;

function save(name, blob) {
  const link = Object.assign(document.createElement("a"), { download: name });
  link.href = URL.createObjectURL(blob);
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

// `width` and `height` are the drawing's pixels; `paper` is its size in millimetres, if it has one.
async function pictureFile({ text, width, height }, format, paper) {
  if (format === "svg") {
    const root = new DOMParser().parseFromString(text, "image/svg+xml").documentElement;
    root.setAttribute("viewBox", `0 0 ${width} ${height}`);
    for (const side of paper ? ["width", "height"] : []) {
      root.setAttribute(side, `${+paper[side].toFixed(1)}mm`);
    }
    return new Blob([new XMLSerializer().serializeToString(root)], { type: "image/svg+xml" });
  }
  const image = new Image();
  image.src = `data:image/svg+xml;charset=utf-8,${encodeURIComponent(text)}`;
  await image.decode();
  const dots = paper
    ? [paper.width * DOTS_A_MM, paper.height * DOTS_A_MM]
    : [width * DOTS_A_PIXEL, height * DOTS_A_PIXEL];
  const canvas = new OffscreenCanvas(...dots.map(Math.round));
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  const png = await canvas.convertToBlob();
  return paper ? withResolution(png) : png;
}

// PNG's pHYs chunk for 300 dpi, with its checksum, so that a word processor knows the size.
function withResolution(png) {
  const [afterHeader, dotsAMetre] = [33, [0, 0, 0x2e, 0x23]];
  const name = new TextEncoder().encode("pHYs");
  const chunk = [0, 0, 0, 9, ...name, ...dotsAMetre, ...dotsAMetre, 1, 0x78, 0xa5, 0x3f, 0x76];
  const parts = [png.slice(0, afterHeader), new Uint8Array(chunk), png.slice(afterHeader)];
  return new Blob(parts, { type: "image/png" });
}
