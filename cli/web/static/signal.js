// Waveform, spectrogram, F0 and tiers on one time axis, with zoom, selection and playing.

import { play, position, toggle } from "./audio.js";
import { button, clamp, h, milliseconds } from "./dom.js";
import { box, clipped, drawFormants, drawPitch, drawRuler, drawSpectrum, drawTier, drawWave } from "./drawing.js";
import { sonorants } from "./recording.js";

const [LEFT_PX, RIGHT_PX, RULER_PX, TIER_PX, SCROLL_PX, GRIP_PX] = [68, 52, 22, 28, 14, 5];
const SHORTEST_VIEW_S = 0.02;
const COLOURS = "ink muted rule edge card accent wave pitch formant bad good font".split(" ");

export class SignalView {
  // A time to mark with a line.
  cursor_s = null;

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
    this.canvas.onpointercancel = this.canvas.onpointerup;
    this.canvas.onpointerleave = () => this.describe();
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
    return LEFT_PX + ((time - start_s) / (end_s - start_s)) * this.plotWidth;
  }

  get plotWidth() {
    return Math.max(50, this.element.clientWidth - LEFT_PX - RIGHT_PX);
  }

  lanes() {
    const { tiers } = this.data;
    const taken = tiers.reduce((sum, tier) => sum + (tier.height ?? TIER_PX), RULER_PX + SCROLL_PX);
    const free = Math.max(60, this.element.clientHeight - taken);
    const wave = Math.round(free * 0.36);
    let bottom = 0;
    const lane = (height, tier) => ({ top: bottom, bottom: (bottom += height), height, tier });
    return {
      ruler: lane(RULER_PX),
      wave: lane(wave),
      spectrum: lane(free - wave),
      tiers: tiers.map((tier) => lane(tier.height ?? TIER_PX, tier)),
      scroll: lane(SCROLL_PX),
    };
  }

  hit({ offsetX, offsetY }) {
    if (!this.data) return { index: -1 };
    const share = clamp((offsetX - LEFT_PX) / this.plotWidth, 0, 1);
    const time = this.view.start_s + share * (this.view.end_s - this.view.start_s);
    const lanes = this.lanes();
    const tier = lanes.tiers.find(({ top, bottom }) => offsetY >= top && offsetY < bottom)?.tier;
    const index = tier?.items.findIndex((item) => item.start_s <= time && time < item.end_s) ?? -1;
    let boundary = null;
    if (tier?.isEditable && index >= 0) {
      const [start, end] = [this.x(tier.items[index].start_s), this.x(tier.items[index].end_s)];
      const grip = Math.min(GRIP_PX, (end - start) / 3);
      if (offsetX - start <= grip && index > 0) boundary = index;
      else if (end - offsetX <= grip && index + 1 < tier.items.length) boundary = index + 1;
    }
    return { share, time, tier, index, boundary, isScroll: offsetY >= lanes.scroll.top };
  }

  press(event) {
    if (!this.data || event.button) return;
    this.canvas.setPointerCapture(event.pointerId);
    this.gesture = { ...this.hit(event), x: event.offsetX, hasMoved: false };
    if (this.gesture.isScroll) this.move(event);
  }

  move(event) {
    if (!this.data) return;
    const { gesture } = this;
    const { sound } = this.data;
    const now = this.hit(event);
    if (!gesture) {
      const cursor = now.index >= 0 || now.isScroll ? "pointer" : "text";
      this.canvas.style.cursor = now.boundary ? "col-resize" : cursor;
      return this.describe(now);
    }
    if (gesture.isScroll) return this.centre(sound.start_s + now.share * (sound.end_s - sound.start_s));
    gesture.hasMoved ||= Math.abs(event.offsetX - gesture.x) > 2;
    if (!gesture.hasMoved) return;
    if (gesture.boundary) return this.handlers.onDrag(gesture.boundary, now.time);
    const [start_s, end_s] = [gesture.time, now.time].sort((a, b) => a - b);
    this.select({ start_s, end_s });
  }

  release() {
    const { gesture, data } = this;
    this.gesture = null;
    if (!gesture || gesture.isScroll) return;
    if (gesture.hasMoved) {
      return gesture.boundary ? this.handlers.onDrop() : play(data.sound, this.selection);
    }
    if (gesture.index < 0) {
      play(data.sound, { ...this.view, start_s: gesture.time });
      return this.handlers.onPoint?.(gesture.time);
    }
    const item = gesture.tier.items[gesture.index];
    this.select(item);
    play(data.sound, item);
    this.handlers.onPick?.(gesture.tier, gesture.index, gesture.time);
  }

  wheel(event) {
    if (!this.data) return;
    const sideways = event.shiftKey ? event.deltaX || event.deltaY : event.deltaX;
    const { start_s, end_s } = this.view;
    if (event.ctrlKey || event.metaKey) {
      this.zoom(Math.exp(clamp(event.deltaY, -40, 40) / 100), this.hit(event).time);
    } else if (event.shiftKey || Math.abs(sideways) > Math.abs(event.deltaY)) {
      this.centre((start_s + end_s) / 2 + (sideways / this.plotWidth) * (end_s - start_s));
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
    const [left, right] = [LEFT_PX, LEFT_PX + this.plotWidth];
    return { pen, colours, view: this.view, left, right, x: (time) => this.x(time) };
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
