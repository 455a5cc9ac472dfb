// The lanes of a signal view. `scene` has the pen, the colours, `x(time)`, `left` and `right`,
// and says whether the view `isNarrow`.

import { roundStep } from "./dom.js";
import { sonorants } from "./recording.js";
import { spectrogram } from "./spectrogram.js";

const TOP_HZ = 8000;
const DOT_PX = 3;
const ROOMY_PX_PER_S = 1500;

const topOf = (sound) => Math.min(TOP_HZ, sound.rate / 2);

function text({ pen, colours }, words, x, y, align, colour = colours.muted, size = 11) {
  Object.assign(pen, { fillStyle: colour, textAlign: align, textBaseline: "middle" });
  pen.font = `${size}px ${colours.font}`;
  pen.fillText(words, x, y);
}

export function box({ pen }, colour, x, y, width, height, opacity = 1) {
  Object.assign(pen, { fillStyle: colour, globalAlpha: opacity });
  pen.fillRect(x, y, width, height);
  pen.globalAlpha = 1;
}

export function clipped({ pen, left, right }, draw) {
  pen.save();
  pen.beginPath();
  pen.rect(left, 0, right - left, pen.canvas.height);
  pen.clip();
  draw();
  pen.restore();
}

export function drawRuler(scene, lane) {
  const { view, colours } = scene;
  const step = roundStep(((view.end_s - view.start_s) * 70) / (scene.right - scene.left));
  const decimals = Math.max(0, -Math.floor(Math.log10(step)));
  for (let n = Math.ceil(view.start_s / step); n * step <= view.end_s; n++) {
    const x = scene.x(n * step);
    text(scene, (n * step).toFixed(decimals), x, lane.top + 9, "center");
    box(scene, colours.rule, Math.round(x), lane.bottom - 4, 1, 4);
  }
  text(scene, "s", scene.left - 24, lane.top + 9, "right");
}

export function drawWave(scene, lane, { sound, pitchmarks_s = [] }, peak) {
  const { pen, view, left, right, colours } = scene;
  const index = (time) => (time - sound.start_s) * sound.rate;
  const [first, last] = [index(view.start_s), index(view.end_s)];
  const perPixel = (last - first) / (right - left);
  const middle = (lane.top + lane.bottom) / 2;
  const y = (sample) => middle - (sample / peak) * (lane.height / 2 - 7);
  box(scene, colours.rule, left, Math.round(middle), right - left, 1);
  pen.beginPath();
  if (perPixel < 4) {
    for (let n = Math.floor(first); n <= last; n++) {
      pen.lineTo(left + (n - first) / perPixel, y(sound.samples[n] ?? 0));
    }
  } else {
    for (let column = 0; column < right - left; column++) {
      const from = Math.floor(first + column * perPixel);
      let [low, high] = [Infinity, -Infinity];
      for (let n = from; n <= from + perPixel; n++) {
        low = Math.min(low, sound.samples[n] ?? 0);
        high = Math.max(high, sound.samples[n] ?? 0);
      }
      pen.moveTo(left + column + 0.5, y(high) - 0.5);
      pen.lineTo(left + column + 0.5, y(low) + 0.5);
    }
  }
  Object.assign(pen, { strokeStyle: colours.wave, lineWidth: 1 });
  pen.stroke();
  const isRoomy = scene.x(1) - scene.x(0) > ROOMY_PX_PER_S;
  for (const time of pitchmarks_s) {
    if (time < view.start_s || time > view.end_s) continue;
    box(scene, colours.pitch, scene.x(time) - 0.4, lane.bottom - 6, 0.8, 5);
    if (isRoomy) box(scene, colours.pitch, scene.x(time) - 0.5, lane.top, 1, lane.height, 0.2);
  }
  if (pitchmarks_s.length) text(scene, "marks", left - 6, lane.bottom - 6, "right", colours.pitch);
}

export function drawSpectrum(scene, lane, { sound }) {
  const { pen, view, left, right, colours } = scene;
  const topHz = topOf(sound);
  const image = spectrogram(sound, view, Math.round(right - left), topHz);
  const ink = image.getContext("2d");
  Object.assign(ink, { globalCompositeOperation: "source-in", fillStyle: colours.ink });
  ink.fillRect(0, 0, image.width, image.height);
  pen.drawImage(image, left, lane.top, right - left, lane.height);
  box(scene, colours.rule, left, lane.top, right - left, 1);
  const step = lane.height > 200 ? 1000 : 2000;
  for (let hz = step; hz < topHz; hz += step) {
    text(scene, `${hz / 1000} kHz`, left - 6, lane.bottom - (hz / topHz) * lane.height, "right");
  }
}

export function drawPitch(scene, lane, { sound, f0, frame_s }) {
  const { pen, view, colours } = scene;
  const voiced = f0.filter(Boolean).sort((a, b) => a - b);
  if (!voiced.length) return;
  const [low, high] = [voiced[0] / 1.25, voiced.at(-1) * 1.1];
  const y = (hz) => lane.bottom - (Math.log(hz / low) / Math.log(high / low)) * lane.height;
  const frame = (time) => Math.round((time - sound.start_s) / frame_s);
  clipped(scene, () => {
    pen.beginPath();
    const first = Math.max(0, frame(view.start_s) - 1);
    for (let n = first; n <= frame(view.end_s) + 1; n++) {
      const stroke = n > first && f0[n - 1] ? "lineTo" : "moveTo";
      if (f0[n]) pen[stroke](scene.x(sound.start_s + n * frame_s), y(f0[n]));
    }
    for (const [strokeStyle, lineWidth] of [[colours.card, 4], [colours.pitch, 2]]) {
      Object.assign(pen, { strokeStyle, lineWidth, lineJoin: "round", lineCap: "round" });
      pen.stroke();
    }
  });
  const step = roundStep(((high - low) * 36) / lane.height);
  for (let hz = Math.ceil(low / step) * step; hz < high; hz += step) {
    if (y(hz) < lane.top + 6 || y(hz) > lane.bottom - 6) continue;
    text(scene, scene.isNarrow ? hz : `${hz} Hz`, scene.right + 6, y(hz), "left", colours.pitch);
  }
  if (scene.isNarrow) text(scene, "Hz", scene.right + 6, lane.top - 6, "left", colours.pitch);
}

export function drawFormants(scene, lane, data) {
  const { view, colours } = scene;
  const { sound, formants, frame_s } = data;
  const frame = (time) => Math.ceil((time - sound.start_s) / frame_s);
  const step = Math.ceil((DOT_PX - 1) / (scene.x(frame_s) - scene.x(0)));
  const dots = [];
  for (const { start_s, end_s } of sonorants(data)) {
    const [first, end] = [frame(Math.max(start_s, view.start_s)), frame(Math.min(end_s, view.end_s))];
    for (let n = Math.ceil(first / step) * step; n < end; n += step) {
      const x = scene.x(sound.start_s + n * frame_s);
      for (const { [n]: hz } of formants) if (hz) dots.push([x, lane.bottom - (hz / topOf(sound)) * lane.height]);
    }
  }
  for (const [colour, size] of [[colours.card, DOT_PX + 1.5], [colours.formant, DOT_PX]]) {
    for (const [x, y] of dots) box(scene, colour, x - size / 2, y - size / 2, size, size);
  }
}

function drawLines(scene, lines, from, to, middle) {
  const letters = Math.floor((to - from - 2) / 5.5);
  lines.forEach((line, place) => {
    const y = middle + 12 * (place - (lines.length - 1) / 2);
    if (letters > 1) text(scene, line.slice(0, letters), (from + to + 1) / 2, y, "center", undefined, 9);
  });
}

// An item is {start_s, end_s, label}, and may have a `tint` (a colour's name) and be `faint`.
// Where its label does not fit, its `lines` are stacked instead, each cut to the room there is.
export function drawTier(scene, lane) {
  const { pen, view, left, right, colours } = scene;
  text(scene, lane.tier.name, left - 6, lane.top + lane.height / 2, "right");
  box(scene, colours.rule, left, lane.top, right - left, 1);
  clipped(scene, () => {
    for (const item of lane.tier.items) {
      if (item.end_s < view.start_s || item.start_s > view.end_s) continue;
      const [start, end] = [Math.round(scene.x(item.start_s)), Math.round(scene.x(item.end_s))];
      if (item.tint) box(scene, colours[item.tint], start, lane.top, end - start, lane.height, 0.2);
      const edge = lane.tier.isEditable ? colours.accent : colours.edge;
      for (const x of [start, end]) box(scene, edge, x, lane.top, 1, lane.height);
      const [from, to] = [Math.max(start, left), Math.min(end, right)];
      const size = [13, 11, 9].find((size) => {
        pen.font = `${size}px ${colours.font}`;
        return pen.measureText(item.label).width < to - from - 1;
      });
      const colour = item.faint ? colours.muted : colours.ink;
      const middle = lane.top + lane.height / 2 + 1;
      if (size) text(scene, item.label, (from + to + 1) / 2, middle, "center", colour, size);
      else if (item.lines) drawLines(scene, item.lines, from, to, middle);
    }
  });
}
