// How far the recording has come, and its latest takes.

import { bar, button, card, count, h, plural } from "./dom.js";

const GOALS = [
  [15, "15 minutes make a voice that is understood."],
  [30, "Your voice can be used now. At 30 minutes it is smoother."],
  [60, "Up to an hour, it keeps getting clearer."],
];
const TONES = {
  "in the voice": ".good",
  waiting: "",
  rejected: ".bad",
  "not in the voice": ".warn",
};

export function progress({ seconds, sentences, coverage, speaker }) {
  const [goal, advice] = GOALS.find(([minutes]) => seconds < 60 * minutes) ?? [seconds / 60, ""];
  const line = (figure, share, text) =>
    h(".measure", {}, h("strong", {}, figure), bar(share), h("small.muted", {}, text));
  const { types, wanted_types, share } = coverage;
  return card(
    "So far",
    speaker === "default" ? "" : speaker,
    line(
      `${(seconds / 60).toFixed(1)} minutes, ${plural(sentences, "sentence")}`,
      seconds / 60 / goal,
      advice,
    ),
    line(
      `${count(types)} of ${count(wanted_types)} sound pairs`,
      types / wanted_types,
      `They cover ${Math.floor(share * 1000) / 10}% of what the sentences need. The voice pieces the rest together.`,
    ),
  );
}

export function latestTakes({ takes, waiting }, hear, redo) {
  const row = (take) =>
    h(
      "li",
      {},
      h(".words", {}, take.text, take.reason && h("small.problem", {}, take.reason)),
      h(`span.tag${TONES[take.status]}`, {}, take.status),
      take.status !== "rejected" && button("Hear", () => hear(take.id), ".quiet"),
      button("Redo", () => redo(take.text), ".quiet"),
    );
  const aside = waiting ? `${count(waiting)} on the way into the voice` : "";
  return takes.length ? card("Latest takes", aside, h("ul.takes", {}, takes.map(row))) : null;
}
