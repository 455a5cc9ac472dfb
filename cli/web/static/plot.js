// Plots that are drawn at the size that they get, so that their type is as large on any screen.

import { fill, h, svg } from "./dom.js";

// `draw(width, height)` gives the shapes. The style sheet gives the size.
export function plot(kind, name, draw) {
  const picture = svg("svg", { "aria-label": name, role: "group" });
  const frame = h(`.plot${kind}`, {}, picture);
  let drawnSize;
  const fit = () => {
    const size = [frame.clientWidth, frame.clientHeight];
    if (!size[0] || String(size) === drawnSize) return;
    drawnSize = String(size);
    fill(picture, draw(...size));
  };
  new ResizeObserver(fit).observe(frame);
  queueMicrotask(fit);
  return frame;
}

export const label = (x, y, words, anchor = "middle", more = {}) =>
  svg("text", { x, y, "text-anchor": anchor, ...more }, words);
