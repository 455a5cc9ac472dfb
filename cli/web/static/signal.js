// Waveform, spectrogram, F0 and tiers on one time axis, with zoom, selection and playing.

import { play, position, toggle } from "./audio.js";
import { button, clamp, h, milliseconds } from "./dom.js";
import { box, clipped, drawFormants, drawPitch, drawRuler, drawSpectrum, drawTier, drawWave } from "./drawing.js";
import { sonorants } from "./recording.js";
import { isTouchScreen } from "./touch.js";

const [RULER_PX, TIER_PX, SCROLL_PX, GRIP_PX] = [22, 28, 14, 5];
const [MARGINS_PX, NARROW_MARGINS_PX, NARROW_PX] = [[68, 52], [56, 28], 560];
// A finger needs more room than a mouse, and trembles more.
const FINGER = { tierPx: 44, gripPx: 18, slackPx: 8, pxPerS: 500 };
const SHORTEST_VIEW_S = 0.02;
const COLOURS = "ink muted rule edge card accent wave pitch formant bad good font".split(" ");

export class SignalView {
  // A time to mark with a line.
  cursor_s = null;
  // Where each finger on the view is, in pixels from the left.
  fingers = new Map();

  // Handlers: onPick(tier, index, time) and onOpen(tier, index) for a click and a double click on
  // an item; onPoint(time) for a click elsewhere;
  // onDrag(index, time) and onDrop() for the start of an item in a tier that `isEditable`.
  constructor(page, handlers = {}) {
    this.handlers = handlers;
    this.canvas = h("canvas", { role: "img", "aria-label": "Waveform, spectrogram and tiers" });
    this.element = h(".signal", {}, this.canvas);
    this.readout = h("span.readout.muted");
    const observer = new ResizeObserver(() => this.redraw());
    observer.observe(this.element);
    const { signal } = page;
    signal.addEventListener("abort", () => observer.disconnect());
    addEventListener("playing", () => this.schedule(), { signal });
    const scheme = matchMedia("(prefers-color-scheme: dark)");
    scheme.addEventListener("change", () => this.redraw(), { signal });
    this.canvas.onpointerdown = (event) => this.press(event);
    this.canvas.onpointermove = (event) => this.move(event);
    this.canvas.onpointerup = (event) => this.release(event);
    this.canvas.onpointercancel = (event) => (this.fingers.delete(event.pointerId), this.abandon());
    this.canvas.onpointerleave = ({ pointerType }) => pointerType !== "touch" && this.describe();
    this.canvas.onwheel = (event) => this.wheel(event);
    this.canvas.ondblclick = (event) => {
      const { tier, index } = this.hit(event);
      if (index >= 0) handlers.onOpen?.(tier, index);
    };
  }

  // `data` has a sound and tiers, and may have f0, frame_s, pitchmarks_s, `joins_s`, and
  // `formants` with `phones`.
  show(data, view) {
    if (data.sound !== this.data?.sound) {
      this.peak = data.sound.samples.reduce((most, x) => Math.max(most, Math.abs(x)), 1e-3);
      this.data = data;
      this.select(null);
      this.look(view ?? data.sound);
    }
    this.data = data;
    this.schedule();
  }

  look({ start_s, end_s }) {
    const { sound } = this.data;
    const length = Math.min(Math.max(end_s - start_s, SHORTEST_VIEW_S), sound.end_s - sound.start_s);
    const start = clamp(start_s, sound.start_s, sound.end_s - length);
    this.view = { start_s: start, end_s: start + length };
    this.redraw();
  }

  zoom(factor, around) {
    const { start_s, end_s } = this.view;
    const focus = this.selection ?? this.view;
    const at = around ?? clamp((focus.start_s + focus.end_s) / 2, start_s, end_s);
    const scale = Math.max(factor, SHORTEST_VIEW_S / (end_s - start_s));
    this.look({ start_s: at + (start_s - at) * scale, end_s: at + (end_s - at) * scale });
  }

  centre(time, length = this.view.end_s - this.view.start_s) {
    this.look({ start_s: time - length / 2, end_s: time + length / 2 });
  }

  select(span) {
    this.selection = span;
    if (span && (span.end_s < this.view.start_s || span.start_s > this.view.end_s)) {
      this.centre((span.start_s + span.end_s) / 2);
    }
    this.describe();
    this.schedule();
  }

  zoomToSelection() {
    const { start_s, end_s } = this.selection ?? this.view;
    this.centre((start_s + end_s) / 2, (end_s - start_s) * (this.selection ? 3 : 1));
  }

  // Zooms in, unless a finger can already hit a phone.
  magnify(around) {
    const factor = this.plotWidth / FINGER.pxPerS / (this.view.end_s - this.view.start_s);
    if (factor < 0.5) this.zoom(factor, around);
  }

  playView() {
    toggle(this.data.sound, this.view);
  }

  zoomButtons() {
    return h(
      ".group",
      {},
      button("−", () => this.zoom(2), "", { title: "Zoom out", "aria-label": "Zoom out" }),
      button("+", () => this.zoom(0.5), "", { title: "Zoom in", "aria-label": "Zoom in" }),
      button("All", () => this.look(this.data.sound), "", { title: "Show all of it" }),
    );
  }

  zoomKeys() {
    const [zoomIn, zoomOut] = [() => this.zoom(0.5), () => this.zoom(2)];
    const all = () => this.look(this.data.sound);
    return [
      ["zoom", { "+": zoomIn, "-": zoomOut, 0: all, z: () => this.zoomToSelection() }],
      ["", { "=": zoomIn }],
    ];
  }

  x(time) {
    const { start_s, end_s } = this.view;
    return this.margins[0] + ((time - start_s) / (end_s - start_s)) * this.plotWidth;
  }

  get margins() {
    return this.element.clientWidth < NARROW_PX ? NARROW_MARGINS_PX : MARGINS_PX;
  }

  get plotWidth() {
    const [left, right] = this.margins;
    return Math.max(50, this.element.clientWidth - left - right);
  }

  lanes() {
    const { tiers } = this.data;
    const heightOf = (tier) => (tier.isEditable && isTouchScreen() ? FINGER.tierPx : (tier.height ?? TIER_PX));
    const taken = tiers.reduce((sum, tier) => sum + heightOf(tier), RULER_PX + SCROLL_PX);
    const free = Math.max(60, this.element.clientHeight - taken);
    const wave = Math.round(free * 0.36);
    let bottom = 0;
    const lane = (height, tier) => ({ top: bottom, bottom: (bottom += height), height, tier });
    return {
      ruler: lane(RULER_PX),
      wave: lane(wave),
      spectrum: lane(free - wave),
      tiers: tiers.map((tier) => lane(heightOf(tier), tier)),
      scroll: lane(SCROLL_PX),
    };
  }

  hit({ offsetX, offsetY, pointerType }) {
    if (!this.data) return { index: -1 };
    const share = clamp((offsetX - this.margins[0]) / this.plotWidth, 0, 1);
    const time = this.view.start_s + share * (this.view.end_s - this.view.start_s);
    const lanes = this.lanes();
    const tier = lanes.tiers.find(({ top, bottom }) => offsetY >= top && offsetY < bottom)?.tier;
    const index = tier?.items.findIndex((item) => item.start_s <= time && time < item.end_s) ?? -1;
    const near = pointerType === "touch" ? this.handleNear : this.boundaryNear;
    const boundary = tier?.isEditable && index >= 0 ? near.call(this, offsetX, tier.items, index) : null;
    const [isWave, isScroll] = [offsetY < lanes.wave.bottom, offsetY >= lanes.scroll.top];
    return { share, time, tier, index, boundary, isWave, isScroll };
  }

  // A boundary is the index of the item that starts there.
  boundaryNear(x, items, index) {
    const [start, end] = [this.x(items[index].start_s), this.x(items[index].end_s)];
    const grip = Math.min(GRIP_PX, (end - start) / 3);
    if (x - start <= grip && index > 0) return index;
    return end - x <= grip && index + 1 < items.length ? index + 1 : null;
  }

  // A finger moves only the edges of the chosen item, so that scrolling edits nothing.
  handles(items) {
    const { start_s, end_s } = this.selection ?? {};
    const chosen = items.findIndex((item) => item.start_s === start_s && item.end_s === end_s);
    return chosen < 0 ? [] : [chosen, chosen + 1].filter((index) => index > 0 && index < items.length);
  }

  handleNear(x, items) {
    const distance = (index) => Math.abs(this.x(items[index].start_s) - x);
    const near = this.handles(items).filter((index) => distance(index) <= FINGER.gripPx);
    return near.sort((a, b) => distance(a) - distance(b))[0] ?? null;
  }

  press(event) {
    if (!this.data || event.button) return;
    this.canvas.setPointerCapture(event.pointerId);
    const isTouch = event.pointerType === "touch";
    if (isTouch) this.fingers.set(event.pointerId, event.offsetX);
    if (this.fingers.size > 1) return this.abandon();
    const hit = this.hit(event);
    const isPan = isTouch && !hit.boundary && !hit.isWave;
    // A finger seldom lands on the boundary itself, which must not jump to it.
    const beside_s = isTouch && hit.boundary ? hit.tier.items[hit.boundary].start_s - hit.time : 0;
    this.gesture = { ...hit, isTouch, isPan, beside_s, x: event.offsetX, view: this.view, hasMoved: false };
    if (hit.isScroll) this.move(event);
  }

  move(event) {
    if (!this.data) return;
    if (this.fingers.has(event.pointerId)) this.pinch(event);
    const { gesture } = this;
    const { sound } = this.data;
    const now = this.hit(event);
    if (!gesture) {
      if (this.fingers.size) return;
      const cursor = now.index >= 0 || now.isScroll ? "pointer" : "text";
      this.canvas.style.cursor = now.boundary ? "col-resize" : cursor;
      return this.describe(now);
    }
    if (gesture.isScroll) return this.centre(sound.start_s + now.share * (sound.end_s - sound.start_s));
    const moved = event.offsetX - gesture.x;
    gesture.hasMoved ||= Math.abs(moved) > (gesture.isTouch ? FINGER.slackPx : 2);
    if (!gesture.hasMoved) return;
    if (gesture.boundary) return this.handlers.onDrag(gesture.boundary, now.time + gesture.beside_s);
    if (gesture.isPan) return this.pan(-moved, gesture.view);
    const [start_s, end_s] = [gesture.time, now.time].sort((a, b) => a - b);
    this.select({ start_s, end_s });
  }

  pan(pixels, { start_s, end_s } = this.view) {
    this.centre((start_s + end_s) / 2 + (pixels / this.plotWidth) * (end_s - start_s));
  }

  // Follows a finger. With a second one down, it zooms around that.
  pinch({ pointerId, offsetX }) {
    const before = this.fingers.get(pointerId);
    this.fingers.set(pointerId, offsetX);
    const [, other] = [...this.fingers].find(([id]) => id !== pointerId) ?? [];
    if (other === undefined) return;
    const apart = (x) => Math.max(Math.abs(x - other), FINGER.gripPx);
    this.zoom(apart(before) / apart(offsetX), this.hit({ offsetX: other }).time);
  }

  // The browser has taken the finger to scroll the page, or a second finger has come.
  abandon() {
    if (this.gesture?.boundary && this.gesture.hasMoved) this.handlers.onDrop();
    this.gesture = null;
  }

  release({ pointerId }) {
    const { gesture, data } = this;
    this.gesture = null;
    this.fingers.delete(pointerId);
    if (!gesture || gesture.isScroll) return;
    if (gesture.hasMoved) {
      if (gesture.boundary) this.handlers.onDrop();
      else if (!gesture.isPan) play(data.sound, this.selection);
      return;
    }
    if (gesture.index < 0) {
      play(data.sound, { ...this.view, start_s: gesture.time });
      this.handlers.onPoint?.(gesture.time);
      return gesture.isTouch && this.describe(gesture);
    }
    const item = gesture.tier.items[gesture.index];
    this.select(item);
    play(data.sound, item);
    this.handlers.onPick?.(gesture.tier, gesture.index, gesture.time);
    if (gesture.isTouch && gesture.tier.isEditable) this.magnify(gesture.time);
  }

  wheel(event) {
    if (!this.data) return;
    const sideways = event.shiftKey ? event.deltaX || event.deltaY : event.deltaX;
    if (event.ctrlKey || event.metaKey) {
      this.zoom(Math.exp(clamp(event.deltaY, -40, 40) / 100), this.hit(event).time);
    } else if (event.shiftKey || Math.abs(sideways) > Math.abs(event.deltaY)) {
      this.pan(sideways);
    } else return;
    event.preventDefault();
  }

  describe(pointer) {
    const { selection, data } = this;
    let parts = [];
    if (pointer) {
      const frame = Math.round((pointer.time - data.sound.start_s) / data.frame_s);
      const isShown = data.formants && sonorants(data).some((p) => p.start_s <= pointer.time && pointer.time < p.end_s);
      const tracks = [data.f0, ...(isShown ? data.formants : [])];
      const values = tracks.map((track, n) => track?.[frame] && `F${n} ${Math.round(track[frame])} Hz`);
      const label = pointer.tier?.items[pointer.index]?.label;
      parts = [label, `${pointer.time.toFixed(3)} s`, ...values];
    } else if (selection) {
      const { start_s, end_s } = selection;
      parts = [`${start_s.toFixed(3)}–${end_s.toFixed(3)} s`, milliseconds(selection)];
    }
    this.readout.textContent = parts.filter(Boolean).join(" · ");
  }

  redraw() {
    this.backdrop = null;
    this.schedule();
  }

  schedule() {
    this.frame ||= requestAnimationFrame(() => {
      this.frame = null;
      if (this.data && this.element.clientWidth) this.draw();
    });
  }

  scene(canvas) {
    const { clientWidth, clientHeight } = this.element;
    canvas.width = clientWidth * devicePixelRatio;
    canvas.height = clientHeight * devicePixelRatio;
    const pen = canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    const style = getComputedStyle(this.element);
    const colours = Object.fromEntries(COLOURS.map((n) => [n, style.getPropertyValue(`--${n}`)]));
    const [[left], isNarrow] = [this.margins, clientWidth < NARROW_PX];
    return { pen, colours, view: this.view, left, right: left + this.plotWidth, isNarrow, x: (time) => this.x(time) };
  }

  draw() {
    const { data, selection } = this;
    const lanes = this.lanes();
    if (!this.backdrop) {
      const scene = this.scene((this.backdrop = h("canvas")));
      drawRuler(scene, lanes.ruler);
      drawWave(scene, lanes.wave, data, this.peak);
      drawSpectrum(scene, lanes.spectrum, data);
      if (data.f0) drawPitch(scene, lanes.spectrum, data);
    }
    const scene = this.scene(this.canvas);
    const { pen, colours, left } = scene;
    pen.drawImage(this.backdrop, 0, 0, this.element.clientWidth, this.element.clientHeight);
    if (data.formants) drawFormants(scene, lanes.spectrum, data);
    for (const lane of lanes.tiers) drawTier(scene, lane);
    const [top, height] = [lanes.wave.top, lanes.scroll.top - lanes.wave.top];
    const heard = position(data.sound);
    clipped(scene, () => {
      const line = (time, colour, tall, opacity) =>
        box(scene, colour, Math.round(this.x(time)), top, 1, tall, opacity);
      for (const time of data.joins_s ?? []) line(time, colours.pitch, lanes.wave.height, 0.55);
      if (selection) {
        const [start, end] = [this.x(selection.start_s), this.x(selection.end_s)];
        box(scene, colours.accent, start, top, end - start, height, 0.16);
        for (const time of [selection.start_s, selection.end_s]) line(time, colours.accent, height);
      }
      if (this.cursor_s !== null) line(this.cursor_s, colours.pitch, height);
      for (const { tier, bottom } of lanes.tiers.filter(({ tier }) => tier.isEditable && isTouchScreen())) {
        for (const index of this.handles(tier.items)) {
          box(scene, colours.accent, Math.round(this.x(tier.items[index].start_s)) - 3, bottom - 34, 7, 24);
        }
      }
      if (heard !== null) line(heard, colours.bad, height);
    });
    const { start_s, end_s } = data.sound;
    const along = (time) => ((time - start_s) / (end_s - start_s)) * this.plotWidth;
    const shown = Math.max(4, along(this.view.end_s) - along(this.view.start_s));
    box(scene, colours.rule, left, lanes.scroll.top, this.plotWidth, 1);
    if (shown < this.plotWidth - 1) {
      box(scene, colours.rule, left, lanes.scroll.top + 6, this.plotWidth, 5);
      box(scene, colours.muted, left + along(this.view.start_s), lanes.scroll.top + 6, shown, 5);
    }
    if (heard !== null) this.schedule();
  }
}
