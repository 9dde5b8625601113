// How the user looks at a figure: the zoom, the camera, the tool and the hidden groups.
// Plotly's own `uirevision` forgets a zoom whenever the new figure's range differs at all.
const legendEntry = (trace) => trace.legendgroup ?? trace.name;

// A zoom is of use only on an axis that means what it did, at about the same scale.
function isSameAxis(was, now) {
  const meaning = (axis) => JSON.stringify([axis?.title?.text, axis?.type, axis?.ticktext]);
  if (meaning(was) !== meaning(now)) return false;
  if (!was?.range || !now?.range) return true;
  const [[a, b], [c, d]] = [was, now].map(({ range }) => range.toSorted((x, y) => x - y));
  return Math.min(b, d) - Math.max(a, c) > (Math.max(b, d) - Math.min(a, c)) / 4;
}

const viewpoints = new Map(); // by key, for as long as the tab

class Viewpoint {
  ranges = {}; // by axis
  hidden = new Set();

  reset() {
    this.ranges = {};
    this.camera = null;
  }

  watch(plot) {
    plot.on("plotly_relayout", (changes) => {
      this.tool = changes.dragmode ?? this.tool;
      this.camera = changes["scene.camera"] ?? this.camera;
      for (const [, axis] of Object.keys(changes).join().matchAll(/\b([xy]axis\d*)\.range/g)) {
        this.ranges[axis] = [...plot.layout[axis].range];
      }
    });
    plot.on("plotly_restyle", () => {
      this.hidden = new Set(plot.data.filter((it) => it.visible === "legendonly").map(legendEntry));
    });
  }

  // To a new figure. `about` names its data and their groups.
  carryOver(now, about) {
    const [was, sameData] = [this.layout, this.layout && about === this.about];
    const zoomed = Object.keys(this.ranges);
    if (!sameData || !zoomed.every((axis) => isSameAxis(was[axis], now[axis]))) this.ranges = {};
    if (!sameData || was.legend?.title?.text !== now.legend?.title?.text) this.hidden = new Set();
    if (!sameData || !was.scene !== !now.scene) this.tool = this.camera = null;
    Object.assign(this, { layout: now, about });
  }

  apply(plot, data, layout) {
    // The camera goes on moving after Plotly has told of it.
    this.camera &&= plot._fullLayout?.scene?._scene?.getCamera() ?? this.camera;
    for (const [axis, range] of Object.entries(this.ranges)) {
      layout[axis] = { ...layout[axis], range: [...range], autorange: false };
    }
    if (this.tool) layout.dragmode = this.tool;
    if (this.camera && layout.scene) layout.scene.camera = structuredClone(this.camera);
    // Without its entry in the legend, a trace could never be shown again.
    const listed = data.filter((trace) => trace.showlegend !== false).map(legendEntry);
    if (!(layout.showlegend ?? listed.length > 1)) return;
    for (const trace of data) {
      const entry = legendEntry(trace);
      if (this.hidden.has(entry) && listed.includes(entry)) trace.visible = "legendonly";
    }
  }
}
