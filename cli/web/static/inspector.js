// Below an utterance's tiers: the chosen phone's label and facts, and what can be done to it.

import { button, byDevice, fill, h, milliseconds, stepButtons } from "./dom.js";

const ADVICE = [
  "Click a phone to hear and edit it. Drag a boundary to move it; double-click a phone to relabel it.",
  "Tap a phone to hear and edit it. Pinch to zoom, and drag to scroll.",
];

const fact = (name, value) => h("span", {}, h("small.muted", {}, name), value);

const factsOf = (phone) => [
  fact("id", String(phone.id ?? "new")),
  fact("duration", milliseconds(phone)),
  phone.id !== null && fact("F0", phone.f0 ? `${Math.round(phone.f0)} Hz` : "unvoiced"),
  phone.lesseme && fact("lesseme", phone.lesseme),
  phone.energy !== null && fact("energy", `${phone.energy.toFixed(1)} dB`),
  phone.score !== null && fact("fit", phone.score.toFixed(2)),
  phone.flags.map(({ kind, source }) => h("span.tag.bad", { title: `Set by: ${source}` }, kind)),
];

// The field and the buttons are made once, so that a save's answer takes no focus or click away.
export class Inspector {
  // A command has a `name`, a `hint`, `run()`, and `obstacle()`, which says why it cannot run.
  // Handlers: onFlag(); onStep(by) and onNudge(by), with -1 or 1, for what the keys do elsewhere.
  constructor(labelField, commands, { onFlag, onStep, onNudge }) {
    Object.assign(this, { labelField, commands, facts: h(".measures") });
    this.buttons = commands.map(({ name, run }) => button(name, run));
    this.flagButton = button("Flag", onFlag, ".last");
    this.nudges = [button("← Start", () => onNudge(-1)), button("Start →", () => onNudge(1))];
    this.element = h(
      "div",
      {},
      h(".toolbar.steps.for-touch", {}, stepButtons("phone", onStep), h(".group.last", {}, this.nudges)),
      h(".inspector", {}, labelField.input, this.facts),
      h(".toolbar.commands", {}, this.buttons, this.flagButton),
    );
  }

  show(phone, canMoveStart) {
    for (const nudge of this.nudges) nudge.disabled = !canMoveStart;
    this.labelField.input.hidden = this.flagButton.disabled = !phone;
    this.labelField.show(phone?.phone ?? "");
    fill(this.facts, phone ? factsOf(phone) : h("span.muted", {}, byDevice(...ADVICE)));
    this.flagButton.textContent = phone?.flags.length ? "Unflag" : "Flag";
    this.commands.forEach(({ hint, obstacle }, at) => {
      const reason = obstacle();
      Object.assign(this.buttons[at], { disabled: Boolean(reason), title: reason || hint });
    });
  }
}
