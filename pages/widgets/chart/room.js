// A page's first row of charts grows to the foot of the screen. None shrinks below its own height.
const CAPTION = 44; // pixels left for it
const STEADY = 30; // the least that it grows by, or a passing line of text would shake it
const [TALLEST, MOST_GROWTH] = [1.2, 2]; // over its width, and over its own height

function fillScreen() {
  const shown = [...charts.values()].filter(({ frame }) => frame.clientWidth);
  const scrolled = document.querySelector("[data-testid=stMain]").scrollTop;
  const boxes = shown.map(({ frame }) => frame.offsetParent?.getBoundingClientRect());
  if (boxes.includes(undefined)) return; // one is on the full screen
  const first = Math.min(...boxes.map((box) => box.top));
  shown.forEach(({ frame, plot, spec }, k) => {
    const { top, width } = boxes[k];
    const room = top < first + 10 ? innerHeight - top - scrolled - CAPTION : 0;
    const fitting = Math.min(room, TALLEST * width, MOST_GROWTH * spec.layout.height);
    const now = parseInt(frame.offsetParent.style.minHeight);
    const height = now <= fitting && fitting - now < STEADY ? now : fitting;
    // On a phone a legend takes more lines, and Plotly scrolls one that needs over half the height.
    const forLegend = 2 * (plot._fullLayout?.legend?._height ?? 0) + 8;
    frame.offsetParent.style.minHeight = `${Math.floor(Math.max(height, forLegend))}px`;
  });
}

addEventListener("resize", fillScreen);
