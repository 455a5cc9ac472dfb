// The Listen page: a quick test of two systems with its results, and the way to the stored tests.

import { api } from "./api.js";
import { loadSound, play, stop } from "./audio.js";
import { address, bar, button, card, choice, empty, failure, field, fill, h } from "./dom.js";
import { numberCell, recall, remember, svg, table, td, toast } from "./dom.js";
import { showReport } from "./listening-report.js";
import { defineTest, listedTests } from "./listening-tests.js";
import { systemFields } from "./system-fields.js";

const KINDS = [
  ["ab", "A/B: which of two is better?"],
  ["mos", "Opinion score: how natural, from 1 to 5?"],
];
// [key, label, score]
const ANSWERS = {
  ab: [
    ["1", "A is better", 1],
    ["0", "No preference", 0],
    ["2", "B is better", -1],
  ],
  mos: ["Bad", "Poor", "Fair", "Good", "Excellent"].map((name, n) => [`${n + 1}`, name, n + 1]),
};
const ENGLISH_TEXTS = `The last train to the coast leaves at a quarter past nine.
Could you put the kettle on while I find the cups?
Heavy rain is expected over the northern hills by morning.
She painted the kitchen door a cheerful shade of yellow.
Nobody remembered where the spare key had been hidden.
Turn left at the bakery, and then follow the river.
Our neighbours have just adopted a very noisy parrot.
Why did the meeting finish so much earlier than usual?`;

export function show(page) {
  if (page.parameters.test) return showReport(page, page.parameters.test);
  if (page.parameters.new) return defineTest(page);
  const sitting = recall("sitting");
  return sitting ? trial(page, sitting) : setUp(page);
}

async function setUp(page) {
  const [fieldsOf, results, stored] = await Promise.all([systemFields(page.status), api("ratings"), listedTests()]);
  const { speakers, lang } = page.status;
  const last = recall("design", {});
  const systems = [0, 1].map((n) => fieldsOf(n, last.systems?.[n]));
  const kind = choice(KINDS, last.kind, { name: "kind" });
  const speaker = choice(speakers, last.speaker);
  const listener = h("input", { name: "listener", required: true, maxLength: 100, value: last.listener ?? "" });
  const usual = last.texts?.join("\n") ?? (lang.startsWith("en") ? ENGLISH_TEXTS : "");
  const texts = h("textarea", { name: "texts", rows: 9, required: true, value: usual });
  const [begin, fault] = [h("button.primary", {}, "Begin the test"), h()];
  const onsubmit = async (event) => {
    event.preventDefault();
    const design = {
      kind: kind.value,
      listener: listener.value,
      speaker: speaker.value || null,
      systems: systems.map((own) => own.value()),
      texts: texts.value.split("\n").filter((line) => line.trim()),
    };
    remember("design", design);
    Object.assign(begin, { disabled: true, textContent: "Speaking the texts…" });
    try {
      trial(page, { ...(await api("tests", design)), scores: [] }, true);
    } catch (error) {
      Object.assign(begin, { disabled: false, textContent: "Begin the test" });
      fill(fault, failure(error));
    }
  };
  const form = h(
    "form.stack.pad",
    { onsubmit },
    h(".pair", {}, field("Listener’s name", listener), field("Question", kind)),
    systems.map(({ element }) => element),
    speakers.length > 1 && field("Speaker", speaker),
    field("Texts, one a line", texts),
    fault,
    begin,
  );
  const stack = h(".stack", {}, preferences(results.preferences), opinions(results.opinion_scores));
  fill(page.root, stored, h(".halves", {}, card("Quick test", "two systems, for you alone", form), stack));
  page.keys([]);
}

async function trial(page, sitting, isHeard = false) {
  remember("sitting", sitting);
  if (page.signal.aborted) return;
  const { id, kind, texts, scores } = sitting;
  const number = scores.length;
  const leave = () => (stop(), remember("sitting", null), setUp(page));
  const store = async () => {
    await api(`tests/${id}/ratings`, { scores });
    toast("Your ratings are stored.");
    await leave();
  };
  const back = () => number && trial(page, { ...sitting, scores: scores.slice(0, -1) });
  const panel = (...children) => fill(page.root, h(".card.narrow.trial", {}, children));
  const discard = button("Discard", () => (!number || confirm("Discard your answers?")) && leave(), ".quiet");
  stop();
  page.keys([]);
  if (number === texts.length) {
    const again = () => trial(page, sitting);
    panel(empty("Storing your ratings…"));
    return store().catch((error) =>
      panel(empty("Your ratings are not stored yet"), failure(error), h(".answers", {}, button("Try again", again, ".primary"), discard)),
    );
  }
  const names = kind === "ab" ? ["A", "B"] : ["Play"];
  const loading = names.map((_, n) => loadSound(`tests/${id}/trials/${number}/audio/${n}`));
  const sounds = await Promise.all(loading).catch((error) => error);
  if (page.signal.aborted) return;
  if (sounds instanceof Error) return panel(failure(sounds), h(".answers", {}, discard));
  const heard = new Set();
  const hear = async (n) => {
    players.forEach((player, own) => player.classList.toggle("primary", own === n));
    const isWhole = await play(sounds[n]);
    if (isWhole) heard.add(n), players[n].classList.remove("primary");
    for (const answer of answers) answer.disabled = heard.size < sounds.length;
    return isWhole;
  };
  const hearAll = async () => {
    for (const n of sounds.keys()) if (!(await hear(n))) break;
  };
  const give = (score) => heard.size === sounds.length && trial(page, { ...sitting, scores: [...scores, score] }, true);
  const players = names.map((name, n) => button(`▶ ${name}`, () => hear(n), ".player"));
  const answers = ANSWERS[kind].map(([key, label, score]) =>
    button([h("kbd", {}, key), label], () => give(score), ".answer", { disabled: true }),
  );
  panel(
    h(".progress", {}, h("span.muted", {}, `Trial ${number + 1} of ${texts.length}`), bar(number / texts.length)),
    h("h1", {}, kind === "ab" ? "Which sounds better?" : "How natural does it sound?"),
    h("p.transcript", { dir: "auto" }, texts[number]),
    h(".answers", {}, players),
    h(`.answers.${kind}`, {}, answers),
    h("p.muted", {}, `You can answer once you have heard ${kind === "ab" ? "both" : "it"} to the end.`),
    h(".answers", {}, number > 0 && [button("Back", back, ".quiet"), button("Finish early", store, ".quiet")], discard),
  );
  page.keys([
    ["play", { " ": hearAll }],
    ...(kind === "ab" ? [["play one", { a: () => hear(0), b: () => hear(1) }]] : []),
    ["answer", Object.fromEntries(ANSWERS[kind].map(([key, , score]) => [key, () => give(score)]))],
    ["back", { u: back }],
  ]);
  if (isHeard) hearAll();
}

const system = (method, version) => td(h("b", {}, method), h("span.muted", {}, ` v${version}`));
const percent = (share) => `${Math.round(100 * share)}%`;
const inSql = () => h("a", { href: address("sql", { query: "FROM ratings ORDER BY time DESC, trial" }) }, "ratings in SQL");

// All from 0 to 1.
function interval(value, low, high, ticks) {
  const x = (share) => 5 + 130 * share;
  return svg(
    "svg",
    { class: "interval", viewBox: "0 0 140 16", "aria-hidden": true },
    svg("path", { class: "rule", d: `M5 8H135${ticks.map((tick) => `M${x(tick)} 1V15`).join("")}` }),
    svg("rect", { class: "mass", x: x(low), y: 5, width: x(high) - x(low), height: 6, rx: 3 }),
    value !== null && svg("circle", { cx: x(value), cy: 8, r: 4 }),
  );
}

function preferences(results) {
  const rows = results.map(({ share, low, high, wins, losses, ties, ...own }) =>
    h(
      "tr",
      {},
      system(own.method, own.version),
      system(own.other_method, own.other_version),
      numberCell(`${wins}–${losses}–${ties}`),
      numberCell(share === null ? "–" : percent(share), h("span.muted", {}, ` ${percent(low)}–${percent(high)}`)),
      td(interval(share, low, high, [0, 0.5, 1])),
      numberCell(own.listeners),
    ),
  );
  const headings = ["System", "Against", ">Won–lost–tied", ">Preferred", "95% interval", ">Listeners"];
  const note = h("p.pad.muted", {}, "While an interval spans 50%, the test has shown no preference.");
  const none = empty("No A/B ratings yet", "Compare two methods or voices, or the versions before and after your bans.");
  return card("Preferences", inSql(), rows.length ? [h(".scroll.preferences", {}, table(headings, rows)), note] : none);
}

function opinions(results) {
  const rows = results.map(({ method, version, mean, low, high, ratings, listeners }) =>
    h(
      "tr",
      {},
      system(method, version),
      numberCell(ratings),
      numberCell(mean.toFixed(2), h("span.muted", {}, ` ${low.toFixed(2)}–${high.toFixed(2)}`)),
      td(interval(...[mean, low, high].map((score) => (score - 1) / 4), [0, 0.25, 0.5, 0.75, 1])),
      numberCell(listeners),
    ),
  );
  const headings = ["System", ">Ratings", ">Mean", "95% interval", ">Listeners"];
  return card("Opinion scores", "1 to 5", rows.length ? h(".scroll.opinions", {}, table(headings, rows)) : empty("No opinion scores yet"));
}
