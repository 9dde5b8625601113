// The component: panels that glide from one drawing to the next, a film to play, and an editor.

const RESEND = 4000; // ms without an answer, after which a message counts as lost
const LESS_MOTION = matchMedia("(prefers-reduced-motion: reduce)");
const STEPS = { ArrowRight: 1, PageDown: 1, ArrowLeft: -1, PageUp: -1, " ": 0 };

function parseFilm(text) {
  const film = JSON.parse(text);
  const named = (list, name) => list?.find((one) => one.name === name);
  for (const panel of film.frames.slice(1).flatMap((frame) => frame.panels)) {
    const first = named(film.frames[0].panels, panel.name)?.layers;
    panel.layers = panel.layers.map((changes) => ({ ...named(first, changes.name), ...changes }));
  }
  return film;
}

class Board {
  constructor(parent) {
    this.node = make("div", parent, { class: "board" });
    this.answer = make("div", this.node);
    this.said = [make("strong", this.answer), make("p", this.answer)];
    this.cards = make("div", this.node, { class: "cards" });
    this.toolbar = make("div", this.node, { class: "bar" });
    this.grid = make("div", this.node, { class: "panels" });
    this.transport = make("div", this.node, { class: "bar transport" });
    this.button = make("button", this.transport, { class: "play", text: "▶ Play" });
    this.slider = make("input", this.transport, { type: "range", min: 0, "aria-label": "Position" });
    this.caption = make("output", this.transport);
    const foot = make("div", this.node, { class: "foot" });
    this.legend = make("div", foot, { class: "legend" });
    this.menu = addMenu(foot, (list, menu) => fillMenu(list, menu, this));
    this.tip = make("div", this.node, { class: "tip" });
    Object.assign(this, { panels: new Map(), queue: [], scale: 1, sent: 0, handles: new Handles(this) });
    this.name = Math.random().toString(36).slice(2, 10);

    this.button.onclick = () => (this.playing ? this.settle() : this.play());
    this.slider.oninput = () => this.seek(Number(this.slider.value));
    // Letting go where the slider started is no change, but still ends the seeking.
    this.slider.onchange = this.slider.onpointerup = () => this.seeking && this.settle();
    // A finger on a point drags it; anywhere else it scrolls the page.
    const hold = (event) => this.dragging && event.cancelable && event.preventDefault();
    this.grid.addEventListener("touchstart", hold, { passive: false });
    this.observer = new ResizeObserver(() => this.refit());
    this.observer.observe(this.grid);
    this.closing = new AbortController();
    const { signal } = this.closing;
    addEventListener("resize", () => this.refit(), { signal });
    document.addEventListener("keydown", (event) => this.steer(event), { signal, capture: true });
  }

  get dragging() {
    return Boolean(this.editor?.gesture || this.handles.gesture);
  }

  // Unlike a frame's number, this stays true when a film is replaced by one with more frames.
  get place() {
    return this.film.places[this.frame];
  }

  refit() {
    this.fitted = false;
    this.redraw();
  }

  // Sizes are meant for a laptop's screen, and grow with a larger one. In presenting, they fill it.
  fit() {
    const { clientWidth: width, style } = this.node;
    this.fitted = true;
    const styled = (name) => Number(getComputedStyle(this.node).getPropertyValue(name));
    this.presenting = styled("--presenting") === 1;
    // In a slide's frame, however small, a film shrinks as a whole instead of stacking as on a phone.
    const slide = this.data.alone && (width > 600 || innerWidth > 0.8 * innerHeight);
    style.containerType = slide ? "normal" : "";
    const room = Math.min(innerHeight / 768, width / 1000);
    const least = slide ? Math.min(1, width / 1000, innerHeight / 520, Math.max(0.6, room)) : 1;
    let unit = Math.max(least, room);
    this.scale = this.presenting ? Math.max(least, Math.min(1.1 * room, width / 1000)) : Math.min(unit, 1.2);
    style.setProperty("--scale", this.scale);
    style.setProperty("--unit", `${unit}px`);
    if (this.presenting && (slide || width > 600)) {
      const scrolled = (this.node.getRootNode().host?.closest("[data-testid=stMain]") ?? document.documentElement).scrollTop;
      const spare = innerHeight * (1 - styled("--kept-below")) - 10 - this.node.getBoundingClientRect().bottom - scrolled;
      unit *= Math.min(1.8, Math.max(0.6, 1 + spare / this.grid.offsetHeight));
      style.setProperty("--unit", `${unit.toFixed(3)}px`);
    }
    for (const panel of this.panels.values()) panel.room = null;
  }

  // The keys of a presenter's remote. Those that turn the page never get here: see presenting.js.
  steer(event) {
    const [step, target] = [STEPS[event.key], event.composedPath()[0]];
    const typing = target.matches?.("select, textarea, input:not([type=range], [type=checkbox])");
    const chord = event.altKey || event.ctrlKey || event.metaKey;
    if (!this.presenting || !this.film || step === undefined || typing || chord) return;
    event.preventDefault();
    event.stopPropagation();
    target.blur?.();
    if (!step) return event.repeat || this.button.click();
    this.seek(Math.min(this.film.frames.length - 1, Math.max(0, this.frame + step)));
    this.stepping = setTimeout(() => this.settle(), 400);
  }

  get waiting() {
    return Boolean(this.flying || this.queue.length);
  }

  // One message is in flight at a time, and of a drag only the newest place waits.
  send(message) {
    if (this.queue.at(-1)?.done === false && "done" in message) this.queue.pop();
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
    this.menu.hidden = Boolean(data.alone);
    if (this.presenting && !this.dragging) this.fitted = false; // what stands above may have grown
    const [changed, story] = [data.film !== this.filmText, this.film?.story];
    if (changed) [this.filmText, this.film] = [data.film, data.film && parseFilm(data.film)];
    const newFilm = changed && !(story && story === this.film?.story);
    const released = this.handles.letGo();
    if (!data.handles) this.transport.hidden = !this.film;
    if (this.film) set(this.slider, { max: this.film.frames.length - 1 });
    const frame = data.frame < 0 ? Math.max(0, this.film.frames.length + data.frame) : data.frame;
    const moved = newFilm || (frame !== this.home && frame !== this.reported);
    if (!this.waiting) this.reported = null;
    this.home = frame;
    if (this.film && data.autoplay && newFilm && !LESS_MOTION.matches) return this.play(0);
    // A rerun for some other reason must not take the film out of the viewer's hands.
    const inHand = !newFilm && (this.seeking || this.waiting || this.dragging);
    if (!this.film || released || (moved && !inHand)) this.rest();
    else if (changed && !this.playing) this.showFrame(this.frame, 0);
    else this.redraw();
  }

  rest() {
    this.stop();
    if (this.film) this.showFrame(this.home, this.dragging ? 0 : 450);
    else this.show(this.data.drawing, this.dragging || this.data.handles ? 0 : 350);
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
    if (!this.data.reports || (this.frame === this.home && !this.waiting)) return;
    this.reported = this.frame;
    this.send({ frame: this.frame, place: this.place, left: this.film.frames.length - 1 - this.frame });
  }

  play(from = this.frame < this.film.frames.length - 1 ? this.frame : 0) {
    this.stop();
    const { frames, pace } = this.film;
    const step = (frame, duration) => {
      if (frame >= frames.length) return this.settle();
      this.showFrame(frame, duration, frame > from && pace < 300);
      this.playing = setTimeout(() => step(frame + 1, pace), duration);
    };
    step(from, from === this.frame ? 60 : 400);
    set(this.button, { text: "❚❚ Pause" });
  }

  stop() {
    clearTimeout(this.playing);
    clearTimeout(this.stepping);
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
        const panel = this.listen(new CanvasPanel(this.grid, spec.name));
        this.grid.insertBefore(panel.node, this.grid.children[order]);
        this.panels.set(spec.name, panel);
      }
      this.panels.get(spec.name).aim(spec);
    });
    this.editor?.attach(this.panels.get("canvas"));
    this.write(drawing);
    drawLegend(this.legend, drawing.legend);
    set(this.caption, { text: drawing.caption });
    this.glide = { start: performance.now(), duration: LESS_MOTION.matches ? 0 : duration, steady };
    this.redraw();
  }

  write({ answer, cards = [] }) {
    this.answer.hidden = !answer;
    set(this.answer, { class: answer && `answer st-key-verdict-${answer.tone}-main` });
    set(this.said[0], { text: answer?.headline ?? "" });
    set(this.said[1], { text: answer?.detail ?? "" });
    while (this.cards.children.length > cards.length) this.cards.lastChild.remove();
    cards.forEach((card, i) => {
      const node = this.cards.children[i] ?? make("div", this.cards);
      set(node, { class: card.lesser ? "lesser" : null, style: `--own:${card.colour}` });
      for (const [place, part] of ["title", "verdict", "figures"].entries()) {
        set(node.children[place] ?? make("div", node), { class: part, text: card[part] });
      }
    });
  }

  redraw() {
    this.request ||= requestAnimationFrame(() => {
      this.request = 0;
      if (!this.glide) return;
      const { start, duration, steady } = this.glide;
      const time = duration ? Math.min(1, (performance.now() - start) / duration) : 1;
      if (!this.fitted) this.fit();
      for (const panel of this.panels.values()) if (!panel.room) panel.measure(this.scale);
      for (const panel of this.panels.values()) panel.draw(steady ? time : 1 - (1 - time) ** 3);
      set(this.node, { "data-answered": this.data.answered, "data-still": time === 1 });
      if (time < 1) this.redraw();
    });
  }

  listen(panel) {
    const { node } = panel;
    const scrub = (event) => {
      // A panel with a `pivot` is turned, and the film's places are shares of a full turn.
      const [[u, v], { pivot, aspect }] = [panel.shares(event), panel.spec];
      const at = pivot ? (Math.atan2(v - pivot[1], (u - pivot[0]) * aspect) / (2 * Math.PI) + 1) % 1 : u;
      const gaps = this.film.places.map((place) => Math.abs(place - at));
      this.seek(gaps.indexOf(Math.min(...gaps)));
    };
    node.onpointerdown = (event) => {
      if (event.button || !panel.box || this.handles.press(panel, event)) return;
      if (!panel.spec.scrub || !this.film) return;
      node.setPointerCapture(event.pointerId);
      scrub(event);
    };
    node.onpointermove = (event) => {
      if (!panel.box) return;
      if (this.handles.gesture) this.handles.move(event);
      else if (node.hasPointerCapture(event.pointerId)) scrub(event);
      else if (this.data.handles) node.style.cursor = this.handles.under(panel, event) < 0 ? "" : "grab";
      this.tell(event, event.buttons ? "" : panel.about(panel.shares(event)));
    };
    node.onpointerup = (event) => (this.seeking ? this.settle() : this.handles.release(event));
    node.onpointercancel = (event) => {
      this.handles.release(event);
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
    this.closing.abort();
    this.node.remove();
  }
}

function mount({ data, parentElement, setStateValue }) {
  parentElement.board ??= new Board(parentElement);
  parentElement.board.update(data, setStateValue);
  return () => {
    parentElement.board?.close();
    delete parentElement.board;
  };
}
