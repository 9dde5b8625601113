// Drags the points of a layer named "handles". Layers with `along` follow at once, in proportion.

class Handles {
  constructor(board) {
    this.board = board;
  }

  under(panel, event) {
    const xy = this.board.data.handles && panel.layers.get("handles")?.at;
    return xy ? panel.nearest(xy, panel.shares(event), event.pointerType === "touch" ? 30 : 16) : -1;
  }

  press(panel, event) {
    const axis = this.under(panel, event);
    if (axis < 0 || !this.board.film || this.board.waiting) return false;
    this.board.stop();
    this.board.showFrame(this.board.frame, 0);
    this.gesture = { panel, axis, place: this.board.place, pointer: event.pointerId };
    panel.node.setPointerCapture(event.pointerId);
    return true;
  }

  move(event) {
    const { panel, axis, pointer } = this.gesture;
    if (event.pointerId !== pointer) return;
    const end = panel.shares(event).map((share) => Math.min(0.98, Math.max(0.02, share)));
    panel.pull({ axis, end });
    this.gesture.end = end;
    this.board.redraw();
    if (this.board.data.handles.live) this.report(false);
  }

  report(done) {
    const { axis, place, end } = this.gesture;
    this.board.send({ axis, place, end, done });
  }

  release(event) {
    if (event.pointerId !== this.gesture?.pointer) return;
    this.report(true);
    this.gesture = null;
  }

  // True if the server has now caught up with a drag that has ended.
  letGo() {
    const pulled = [...this.board.panels.values()].filter((panel) => panel.pulled);
    if (this.gesture || this.board.waiting || !pulled.length) return false;
    for (const panel of pulled) panel.pull(null);
    return true;
  }
}
