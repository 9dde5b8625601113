// Moves, adds, removes and regroups points. They move here at once; the rest comes from the server.

const TOOLS = {
  move: ["Move", "Drag a point. Double-click adds or removes one, and the arrow keys nudge it."],
  group: ["Move group", "Drag a point, and its whole group comes along. So does Shift with Move."],
  add: ["Add", "Click to add a point to the chosen group."],
  remove: ["Remove", "Click a point, or sweep over several, to remove them."],
  relabel: ["Regroup", "Click a point, or sweep over several, to put them in the chosen group."],
};
const COMMANDS = { undo: "Undo", redo: "Redo", reset: "Reset" };
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

class Editor {
  constructor(board, settings) {
    Object.assign(this, { board, settings, tool: "move", group: 0, chosen: -1, buttons: {} });
    const bar = board.toolbar;
    const tools = make("span", bar, { class: "segments" });
    for (const [tool, [text, title]] of Object.entries(TOOLS)) {
      this.button(tools, tool, { text, title }, () => (this.tool = tool));
    }
    const groups = make("span", bar, { class: "segments" });
    settings.groups.forEach(([text, colour], group) => {
      const look = { text, title: `Add to group ${text}`, class: "swatch", style: `--own:${colour}` };
      this.button(groups, group, look, () => {
        this.group = group;
        if (this.tool !== "relabel") this.tool = "add";
      });
    });
    const snap = { text: "Snap", title: "Points land on a grid, so they can meet or line up." };
    const rest = make("span", bar, { class: "segments" });
    this.button(rest, "snap", snap, () => (this.snap = !this.snap));
    const commands = make("span", bar, { class: "segments last" });
    for (const [command, text] of Object.entries(COMMANDS)) {
      this.button(commands, command, { text }, () => board.send({ command }));
    }
    // On the whole page, since a click on the toolbar or beside it takes the focus off the points.
    addEventListener("keydown", (event) => this.undoKey(event), { signal: board.closing.signal });
  }

  undoKey(event) {
    const key = event.key?.toLowerCase();
    if (!(event.ctrlKey || event.metaKey) || event.altKey || this.gesture) return;
    if (key !== "z" && !(key === "y" && event.ctrlKey)) return;
    // A field that is being typed in has an undo of its own.
    if (event.composedPath()[0].matches?.("textarea, input:not([type=range], [type=checkbox])")) return;
    this.board.send({ command: key === "y" || event.shiftKey ? "redo" : "undo" });
    event.preventDefault();
  }

  button(parent, name, attributes, act) {
    this.buttons[name] = make("button", parent, attributes);
    this.buttons[name].onclick = () => {
      act();
      this.refresh();
    };
  }

  refresh() {
    const painting = ["add", "relabel"].includes(this.tool);
    for (const [name, button] of Object.entries(this.buttons)) {
      const on = name === this.tool || (name === "snap" && this.snap) || (painting && name === `${this.group}`);
      if (name in COMMANDS) button.disabled = !this.settings.can[name];
      else set(button, { "aria-pressed": Boolean(on) });
    }
  }

  // While the server has not caught up with the hand, the points here are the true ones.
  adopt(settings) {
    this.settings = settings;
    if (!this.gesture && !this.board.waiting) {
      // After Undo or a new preset, another point may have the chosen one's number.
      const stays = (at) => Math.abs(settings.points[at] - this.points?.[at]) < 0.006;
      if (![2 * this.chosen, 2 * this.chosen + 1].every(stays)) this.chosen = -1;
      this.points = [...settings.points];
      this.groups = [...settings.of];
    }
    this.refresh();
  }

  get shares() {
    return this.points.map((value, i) => value / this.settings.box[i % 2]);
  }

  attach(panel) {
    this.panel = panel;
    const { svg } = panel;
    set(svg, { tabindex: 0 });
    svg.onpointerdown = (event) => this.press(event);
    svg.onpointermove = (event) => this.move(event);
    svg.onpointerup = svg.onpointercancel = (event) => this.release(event);
    svg.onkeydown = (event) => this.key(event);
    svg.ondblclick = (event) => this.double(event);
    this.override();
  }

  override() {
    const item = this.panel.layers.get("points");
    const [xy, old] = [this.shares, item.layer];
    const about = this.groups.map((g, i) => `Point ${i + 1} · ${this.settings.groups[g][0]}`);
    const weights = old.weights?.length === this.groups.length ? old.weights : undefined;
    item.layer = { ...old, xy, of: this.groups, about, weights, far: [] };
    if (this.gesture || item.from.length !== xy.length) item.from = xy;
  }

  hit(event) {
    const reach = event.pointerType === "touch" ? 26 : 14;
    return this.panel.nearest(this.shares, this.panel.shares(event), reach);
  }

  place(event) {
    return this.panel.shares(event).map((share, j) => share * this.settings.box[j]);
  }

  rounded(value) {
    return this.snap ? Math.round(value * 2) / 2 : Math.round(value * 100) / 100;
  }

  add(event) {
    const [place, { box, most }] = [this.place(event), this.settings];
    if (place.some((value, j) => value < 0 || value > box[j])) return -1;
    if (this.groups.length >= most) {
      this.board.tell(event, `The canvas holds up to ${most} points. Remove some first.`);
      return -1;
    }
    this.points.push(...place.map((value) => this.rounded(value)));
    return this.groups.push(this.group) - 1;
  }

  remove(i) {
    this.points.splice(2 * i, 2);
    this.groups.splice(i, 1);
    this.chosen = -1;
  }

  press(event) {
    if (event.button || this.gesture) return;
    const sweeping = ["remove", "relabel"].includes(this.tool);
    const i = this.tool === "add" ? this.add(event) : this.hit(event);
    if (i < 0 && !sweeping) return;
    const whole = this.tool === "group" || event.shiftKey;
    const rows = [...this.groups.keys()].filter((k) =>
      whole ? this.groups[k] === this.groups[i] : k === i,
    );
    const start = { from: this.place(event), points: [...this.points] };
    this.gesture = { pointer: event.pointerId, sweeping, i, rows, ...start };
    this.chosen = i;
    this.panel.svg.setPointerCapture(event.pointerId);
    if (sweeping) this.move(event);
    else if (this.tool === "add") this.changed(false);
  }

  move(event) {
    const { gesture } = this;
    if (!gesture) {
      const grab = this.tool !== "add" && this.hit(event) >= 0;
      const idle = ["move", "group"].includes(this.tool) ? ["default", "grab"] : ["crosshair", "pointer"];
      this.panel.svg.style.cursor = idle[Number(grab)];
      return;
    }
    if (event.pointerId !== gesture.pointer) return;
    if (gesture.sweeping) {
      const i = this.hit(event);
      if (i < 0) return;
      if (this.tool === "remove") this.remove(i);
      else this.groups[i] = this.group;
    } else this.shift(gesture, this.place(event).map((value, j) => value - gesture.from[j]));
    this.changed(false);
  }

  // A group stops at the edge as a whole, so that it keeps its shape.
  shift({ i, rows, points }, by) {
    by.forEach((wanted, j) => {
      const own = rows.map((k) => points[2 * k + j]);
      const step = this.rounded(points[2 * i + j] + wanted) - points[2 * i + j];
      const room = [-Math.min(...own), this.settings.box[j] - Math.max(...own)];
      const held = Math.max(room[0], Math.min(room[1], step));
      rows.forEach((k, at) => (this.points[2 * k + j] = Math.round((own[at] + held) * 100) / 100));
    });
  }

  release(event) {
    if (event.pointerId !== this.gesture?.pointer) return;
    if (this.gesture.changed) this.changed(true);
    this.gesture = null;
  }

  double(event) {
    if (this.tool !== "move") return;
    const i = this.hit(event);
    if (i >= 0) this.remove(i);
    else if (this.add(event) < 0) return;
    this.changed(true);
  }

  key(event) {
    const i = this.chosen < this.groups.length ? this.chosen : -1;
    if (i >= 0 && ARROWS[event.key]) {
      const by = ARROWS[event.key].map((way) => way * (this.snap || event.shiftKey ? 0.5 : 0.1));
      this.shift({ i, rows: [i], points: [...this.points] }, by);
      this.changed(true);
    } else if (i >= 0 && ["Delete", "Backspace"].includes(event.key)) {
      this.remove(i);
      this.changed(true);
    } else return;
    event.preventDefault();
  }

  changed(done) {
    if (this.gesture) this.gesture.changed = true;
    this.override();
    this.board.redraw();
    if (done || this.settings.live) {
      this.board.send({ points: [...this.points], groups: [...this.groups], done });
    }
  }
}
