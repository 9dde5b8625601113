// The component: panels that glide from one drawing to the next, a film to play, and an editor.

const RESEND = 4000; // ms without an answer, after which a message counts as lost

function parseFilm(text) {
  const film = JSON.parse(text);
  const first = new Map(film.frames[0].panels.map((panel) => [panel.name, panel.layers]));
  for (const panel of film.frames.flatMap((frame) => frame.panels)) {
    const named = (name) => first.get(panel.name).find((layer) => layer.name === name);
    panel.layers = panel.layers.map((layer) => (typeof layer === "string" ? named(layer) : layer));
  }
  return film;
}

class Board {
  constructor(parent) {
    this.node = make("div", parent, { class: "board" });
    this.toolbar = make("div", this.node, { class: "bar" });
    this.grid = make("div", this.node, { class: "panels" });
    this.transport = make("div", this.node, { class: "bar transport" });
    this.button = make("button", this.transport, { class: "play", text: "▶ Play" });
    this.slider = make("input", this.transport, { type: "range", min: 0, "aria-label": "Position" });
    this.caption = make("output", this.transport);
    this.legend = make("div", this.node, { class: "legend" });
    this.tip = make("div", this.node, { class: "tip" });
    Object.assign(this, { panels: new Map(), queue: [], share: 1, sent: 0 });
    this.name = Math.random().toString(36).slice(2, 10);

    this.button.onclick = () => (this.playing ? this.settle() : this.play());
    this.slider.oninput = () => this.seek(Number(this.slider.value));
    // Letting go where the slider started is no change, but still ends the seeking.
    this.slider.onchange = this.slider.onpointerup = () => this.seeking && this.settle();
    // A finger on a point drags it; anywhere else it scrolls the page.
    const hold = (event) => this.editor?.gesture && event.cancelable && event.preventDefault();
    this.grid.addEventListener("touchstart", hold, { passive: false });
    this.observer = new ResizeObserver(() => {
      for (const panel of this.panels.values()) panel.room = null;
      this.redraw();
    });
    this.observer.observe(this.grid);
  }

  get waiting() {
    return Boolean(this.flying || this.queue.length);
  }

  // One message is in flight at a time, and of a drag only the newest place waits.
  send(message) {
    if (this.queue.at(-1)?.done === false && message.points) this.queue.pop();
    this.queue.push(message);
    if (!this.flying) this.post(this.queue.shift());
  }

  post(message) {
    clearTimeout(this.timer);
    this.flying = message && { ...message, id: message.id ?? `${this.name}-${++this.sent}` };
    set(this.node, { "data-waiting": this.waiting });
    if (!message) return;
    this.emit("message", { ...this.flying, time: Date.now() });
    this.timer = setTimeout(() => this.post(this.flying), RESEND);
  }

  update(data, emit) {
    Object.assign(this, { data, emit });
    if (this.flying && data.answered === this.flying.id) this.post(this.queue.shift());
    if (data.editor) {
      this.editor ??= new Editor(this, data.editor);
      this.editor.adopt(data.editor);
    }
    const newFilm = data.film !== this.filmText;
    if (newFilm) [this.filmText, this.film] = [data.film, data.film && parseFilm(data.film)];
    this.transport.hidden = !this.film;
    if (this.film) set(this.slider, { max: this.film.frames.length - 1 });
    const frame = data.frame < 0 ? this.film.frames.length + data.frame : data.frame;
    const moved = newFilm || frame !== this.home;
    this.home = frame;
    if (this.film && data.autoplay && newFilm) return this.play(0);
    // A rerun for some other reason must not take the film out of the viewer's hands.
    if (this.film && (!moved || (!newFilm && (this.seeking || this.waiting)))) return;
    this.rest();
  }

  rest() {
    this.stop();
    if (this.film) this.showFrame(this.home, 450);
    else this.show(this.data.drawing, this.editor?.gesture ? 0 : 350);
  }

  showFrame(frame, duration, steady) {
    this.slider.value = this.frame = frame;
    this.show(this.film.frames[frame], duration, steady);
  }

  seek(frame) {
    this.stop();
    this.seeking = true;
    if (frame !== this.frame) this.showFrame(frame, 110);
  }

  settle() {
    this.stop();
    this.seeking = false;
    if (this.data.reports) this.send({ frame: this.frame });
  }

  play(from = this.frame < this.film.frames.length - 1 && this.frame !== this.home ? this.frame : 0) {
    this.stop();
    const { frames, pace } = this.film;
    const step = (frame, duration) => {
      if (frame >= frames.length) return this.rest();
      this.showFrame(frame, duration, frame > from && pace < 300);
      const pause = frame === frames.length - 1 && frame !== this.home ? 600 : 0;
      this.playing = setTimeout(() => step(frame + 1, pace), duration + pause);
    };
    step(from, from === this.frame ? 60 : 400);
    set(this.button, { text: "❚❚ Pause" });
  }

  stop() {
    clearTimeout(this.playing);
    this.playing = null;
    set(this.button, { text: "▶ Play" });
  }

  show(drawing, duration, steady = false) {
    const names = drawing.panels.map((spec) => spec.name);
    for (const [name, panel] of this.panels) {
      if (!names.includes(name) && this.panels.delete(name)) panel.node.remove();
    }
    drawing.panels.forEach((spec, order) => {
      if (!this.panels.has(spec.name)) {
        const panel = this.listen(new Panel(this.grid, spec.name));
        this.grid.insertBefore(panel.node, this.grid.children[order]);
        this.panels.set(spec.name, panel);
      }
      this.panels.get(spec.name).aim(spec);
    });
    this.editor?.attach(this.panels.get("canvas"));
    drawLegend(this.legend, drawing.legend);
    set(this.caption, { text: drawing.caption });
    const still = matchMedia("(prefers-reduced-motion: reduce)").matches;
    this.glide = { start: performance.now(), duration: still ? 0 : duration, steady };
    this.redraw();
  }

  redraw() {
    this.request ||= requestAnimationFrame(() => {
      this.request = 0;
      if (!this.glide) return;
      const { start, duration, steady } = this.glide;
      const time = duration ? Math.min(1, (performance.now() - start) / duration) : 1;
      for (const panel of this.panels.values()) if (!panel.room) panel.measure();
      for (const panel of this.panels.values()) panel.draw(steady ? time : 1 - (1 - time) ** 3);
      set(this.node, { "data-answered": this.data.answered, "data-still": time === 1 });
      if (time < 1) this.redraw();
    });
  }

  listen(panel) {
    const { node } = panel;
    const scrub = (event) => {
      const gaps = this.film.places.map((place) => Math.abs(place - panel.shares(event)[0]));
      this.seek(gaps.indexOf(Math.min(...gaps)));
    };
    node.onpointerdown = (event) => {
      if (event.button || !panel.spec.scrub || !this.film) return;
      node.setPointerCapture(event.pointerId);
      scrub(event);
    };
    node.onpointermove = (event) => {
      if (!panel.box) return;
      if (node.hasPointerCapture(event.pointerId)) scrub(event);
      this.tell(event, event.buttons ? "" : panel.about(panel.shares(event)));
    };
    node.onpointerup = () => this.seeking && this.settle();
    node.onpointercancel = () => {
      if (!this.seeking) return;
      this.seeking = false; // the finger was scrolling
      this.rest();
    };
    node.onpointerleave = (event) => this.tell(event, "");
    return panel;
  }

  tell(event, text) {
    set(this.tip, { text });
    if (!text) return;
    const { left, top, width } = this.node.getBoundingClientRect();
    const x = Math.max(0, Math.min(event.clientX - left + 12, width - this.tip.offsetWidth));
    this.tip.style.translate = `${x}px ${event.clientY - top - 34}px`;
  }

  close() {
    this.stop();
    clearTimeout(this.timer);
    this.observer.disconnect();
    this.node.remove();
  }
}

export default function ({ data, parentElement, setStateValue }) {
  parentElement.board ??= new Board(parentElement);
  parentElement.board.update(data, setStateValue);
  return () => {
    parentElement.board?.close();
    delete parentElement.board;
  };
}
