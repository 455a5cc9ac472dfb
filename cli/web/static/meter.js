// The level of the microphone, with the range that speech should reach.

import { clamp, h } from "./dom.js";

const FLOOR_DB = -60;
const GOOD_DB = [-24, -3];
const FALL_DB = 0.7;

const place = (db) => `${clamp(1 - db / FLOOR_DB, 0, 1) * 100}%`;

export function levelMeter() {
  const level = h("i");
  const good = h("b", {
    style: { left: place(GOOD_DB[0]), right: `calc(100% - ${place(GOOD_DB[1])})` },
  });
  const range = { "aria-valuemin": FLOOR_DB, "aria-valuemax": 0, "aria-valuenow": FLOOR_DB };
  const element = h(
    ".meter",
    { role: "meter", "aria-label": "Level in dB", ...range },
    good,
    level,
  );
  let shown = FLOOR_DB;
  // For each frame that is drawn.
  function show(peak) {
    shown = clamp(Math.max(20 * Math.log10(peak), shown - FALL_DB), FLOOR_DB, 0);
    level.style.width = place(shown);
    level.className = shown > GOOD_DB[1] ? "loud" : shown > GOOD_DB[0] ? "good" : "";
    element.setAttribute("aria-valuenow", Math.round(shown));
  }
  return { element, show };
}
