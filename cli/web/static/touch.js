// A finger cannot hover, so a tap shows what a mouse would show by resting there.

import { toast } from "./dom.js";

let pointerType = "mouse";
let lastTapped = null;

export const isTouchScreen = () => matchMedia("(pointer: coarse)").matches;

// Whether this click is a finger's first on something too small to hit surely. The second acts.
export function isFirstTap(thing) {
  const isFirst = pointerType === "touch" && thing !== lastTapped;
  lastTapped = thing;
  return isFirst;
}

// Not every browser's click says what made it.
addEventListener("pointerdown", (event) => (pointerType = event.pointerType), { capture: true });

// A disabled button gets no click.
addEventListener("pointerup", ({ target }) => {
  const hint = target.closest("button:disabled, .tag")?.title;
  if (pointerType === "touch" && hint) toast(hint);
});

addEventListener("click", (event) => {
  const mark = event.target.closest("svg :has(> title)");
  if (pointerType !== "touch" || !mark) return;
  const hint = mark.querySelector("title").textContent;
  if (!mark.matches("a")) return hint && toast(hint);
  if (!isFirstTap(mark)) return;
  event.preventDefault();
  toast(`${hint}. Tap again for its units.`);
});
