// The page that a listener's link opens. The server keeps their place, so they can go on anywhere.

import { api } from "./api.js";
import { loadSound, play, stop } from "./audio.js";
import { bar, button, failure, fill, h, plural, remember } from "./dom.js";

const scale = (...labels) => labels.map((label, n) => [`${n + 1}`, label, n + 1]);
// An answer is [key, label, score].
const KINDS = {
  naturalness: {
    task: "You will hear one sentence at a time. Say how natural each one sounds, whatever it says.",
    question: "How natural does it sound?",
    answers: scale("Completely unnatural", "Mostly unnatural", "In between", "Mostly natural", "Completely natural"),
  },
  ab: {
    task: "You will hear each sentence in two versions, A and B. Say which of them sounds better.",
    question: "Which sounds better?",
    players: ["A", "B"],
    answers: [
      ["1", "A is better", 1],
      ["0", "No preference", 0],
      ["2", "B is better", -1],
    ],
  },
  similarity: {
    task: "You will hear recordings of one speaker, and then one new sentence at a time. Say how much each sounds like that speaker.",
    question: "Does it sound like the same person?",
    answers: scale("Another person", "Probably another", "In between", "Probably the same", "The same person"),
  },
  intelligibility: {
    task: "You will hear one sentence at a time, and each only once. It may make no sense. Type the words that you heard and nothing else, and guess where you are unsure. Capitals and punctuation do not matter.",
    question: "Type what you hear",
  },
};
const ANSWERED = "That sentence had an answer already, perhaps from another window, and the first one stands.";
const KEY = location.hash.match(/^#(\w*)/)?.[1] ?? "";

let keys = {};
let hasHeardSpeaker = false;

function panel(...children) {
  stop();
  keys = {};
  fill(document.querySelector("main"), h(".card.narrow.trial", {}, children));
}

const explained = (error) =>
  failure(error.status ? error : { message: "The server does not answer. Check your connection, and try again." });

// Shows `page` of the standing that `asking` gives, or else why not.
async function go(page, asking = () => api("standing")) {
  try {
    const standing = await asking();
    await (standing.answered === standing.trials ? thanks : page)(standing);
  } catch (error) {
    if (error.status === 409) return go(page);
    const again =
      error.status !== 401 &&
      h(
        ".answers",
        {},
        button("Try again", () => go(page, asking), ".primary"),
      );
    panel(h("h1", {}, "Listening test"), explained(error), again);
  }
}

function welcome({ listener, kind, instructions, answered, trials }) {
  const start = button(answered ? "Go on" : "Begin", () => go(trial, () => api("begin", {})), ".primary.player");
  panel(
    h("h1", {}, "Listening test"),
    h("p.muted", {}, "This link is for ", h("b", { dir: "auto" }, listener), " alone."),
    instructions && h("p.instructions", { dir: "auto" }, instructions),
    h("p", {}, KINDS[kind].task),
    h(
      "p",
      {},
      answered ? `You have answered ${answered} of ${trials}. ` : `There are ${plural(trials, "sentence")}. `,
      "Use headphones if you can, in a quiet place. Each answer is saved at once: stop whenever you like, and open this link again to go on.",
    ),
    h(".answers", {}, start),
  );
  start.focus();
}

const thanks = () =>
  panel(h("h1", {}, "Thank you"), h("p", {}, "All your answers are saved. You can close this page."));

async function trial({ kind, lang, answered, trials, references, plays }, notice) {
  const { question, answers, players: names = ["Play"] } = KINDS[kind];
  const sounds = await Promise.all(names.map((_, n) => loadSound(`trials/${answered}/sounds/${n}`)));
  const heard = names.map(() => !answers && plays > 0);
  const isReady = () => heard.every(Boolean) && (hasHeardSpeaker || !references);

  const form = answers ? choices(kind, answers) : typing(lang);
  const next = h("button.primary.next", {}, answered + 1 < trials ? "Next" : "Finish");
  const [hint, fault] = [h("p.muted"), h(".fault")];
  let isSending = false;
  const refresh = () => {
    form.allow(isReady());
    next.disabled = isSending || !isReady() || form.value() === null;
    if (!answers && heard[0]) players[0].disabled = true;
    hint.textContent =
      !answers && plays
        ? "You have heard this one already. Type what you remember of it."
        : hintFor(kind, isReady(), heard.every(Boolean));
  };
  const sounding = async (player, sound) => {
    const playing = play(sound);
    await null; // The sound that this one stops has cleared its own mark by now.
    player.classList.add("primary");
    const isWhole = await playing;
    player.classList.remove("primary");
    return isWhole;
  };
  const hear = async (n) => {
    if (players[n].disabled) return false;
    if (!answers) {
      players[n].disabled = true;
      form.element.focus();
    }
    const isWhole = await sounding(players[n], sounds[n]);
    // A count that is lost must not hold the listener up.
    if (isWhole && n === sounds.length - 1) await api(`trials/${answered}/played`, {}).catch(() => {});
    heard[n] ||= isWhole;
    players[n].disabled = false;
    refresh();
    return isWhole;
  };
  const hearAll = async () => {
    for (const n of sounds.keys()) if (!(await hear(n))) break;
  };
  const hearSpeaker = async (n) => {
    const sound = await loadSound(`references/${n}`).catch((error) => void fill(fault, explained(error)));
    if (sound && (await sounding(speaker[n], sound))) hasHeardSpeaker = true;
    refresh();
  };
  const players = names.map((name, n) => button(`▶ ${name}`, () => hear(n), ".player"));
  const speaker = Array.from({ length: references }, (_, n) =>
    button(`▶ ${n + 1}`, () => hearSpeaker(n), ".reference"),
  );

  const onsubmit = async (event) => {
    event.preventDefault();
    if (next.disabled) return;
    if (form.value() === "" && !confirm("You have typed nothing. Did you catch no word at all?")) return;
    isSending = true;
    refresh();
    try {
      const standing = await api(`trials/${answered}/answer`, { answer: form.value() });
      await go(trial, async () => standing);
    } catch (error) {
      if (error.status === 409) return go((standing) => trial(standing, ANSWERED));
      fill(fault, h("p.problem", {}, "Your answer is not saved yet."), explained(error));
      isSending = false;
      refresh();
    }
  };
  const whole = h(
    "form.trial",
    { onsubmit, oninput: refresh },
    h(".progress", {}, h("span.muted", {}, `${answered + 1} of ${trials}`), bar(answered / trials)),
    notice && h("p.note", {}, notice),
    h("h1", {}, question),
    references > 0 && h(".answers.speaker", {}, h("span.muted", {}, "The speaker"), speaker),
    h(".answers", {}, players),
    form.element,
    hint,
    fault,
    h(".answers", {}, next),
    answers && keyHints(kind),
  );
  panel(whole);
  refresh();
  if (!answers) return (heard[0] ? form.element : players[0]).focus();
  let reference = 0;
  const hearNextReference = () => hearSpeaker(reference++ % references);
  const hearWhatIsDue = () => (references && !hasHeardSpeaker ? hearNextReference() : hearAll());
  keys = { " ": hearWhatIsDue, Enter: () => whole.requestSubmit(), ...form.keys };
  if (kind === "ab") Object.assign(keys, { a: () => hear(0), b: () => hear(1) });
  if (references) keys.s = hearNextReference;
  hearWhatIsDue();
}

function keyHints(kind) {
  const own =
    {
      ab: [
        ["A", "play A"],
        ["B", "play B"],
      ],
      similarity: [["S", "the speaker"]],
    }[kind] ?? [];
  const hint = ([key, label]) => h("span", {}, h("kbd", {}, key), ` ${label}`);
  return h("small.answers.muted.for-mouse", {}, [["Space", "play"], ...own, ["Enter", "next"]].map(hint));
}

function hintFor(kind, isReady, isHeard) {
  if (kind === "intelligibility") return isHeard ? "Type what you heard, and press Enter." : "It plays only once.";
  if (isReady) return "You may listen again before you answer.";
  if (isHeard) return "Hear a recording of the speaker to the end, and then you can answer.";
  return `You can answer once you have heard ${kind === "ab" ? "both" : "the new sentence"} to the end.`;
}

function choices(kind, answers) {
  let chosen = null;
  const choose = (n) => {
    if (buttons[n].disabled) return;
    document.activeElement.blur(); // So that Enter goes on, whichever button had the focus.
    chosen = answers[n][2];
    buttons.forEach((own, place) => own.setAttribute("aria-pressed", place === n));
    element.dispatchEvent(new Event("input", { bubbles: true }));
  };
  const buttons = answers.map(([key, label], n) => button([h("kbd", {}, key), label], () => choose(n), ".answer"));
  const element = h(`.answers.${kind === "ab" ? "ab" : "mos"}`, { role: "group" }, buttons);
  return {
    element,
    keys: Object.fromEntries(answers.map(([key], n) => [key, () => choose(n)])),
    allow: (isAllowed) => buttons.forEach((own) => (own.disabled = !isAllowed)),
    value: () => chosen,
  };
}

function typing(lang) {
  // A spelling checker would put words into the listener's ear.
  const plain = { autocomplete: "off", autocapitalize: "none", autocorrect: false, spellcheck: false };
  const element = h("input.typed", { lang, dir: "auto", maxLength: 1000, "aria-label": "What you heard", ...plain });
  return { element, allow() {}, value: () => element.value.trim() };
}

addEventListener("keydown", (event) => {
  const { key, target } = event;
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  if (target.matches("button") && [" ", "Enter"].includes(key)) return;
  const action = keys[key.length > 1 ? key : key.toLowerCase()];
  if (!action) return;
  event.preventDefault();
  if (!event.repeat) action();
});
// After a click, Enter should go on, not press that button again.
addEventListener("click", ({ detail, target }) => detail && target.closest("button")?.blur());
addEventListener("hashchange", () => location.reload());
// Else an iPhone that is set to silent plays nothing, and a sentence to be typed is spent unheard.
if (navigator.audioSession) navigator.audioSession.type = "playback";
remember("token", KEY);
go(welcome);
