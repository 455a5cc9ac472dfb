// The Review page: flagged phones, worst first, to keep or to drop.

import { api, decide, inTurn, undo } from "./api.js";
import { play, widened } from "./audio.js";
import { address, button, choice, clamp, count, empty, failure, field, fill, h } from "./dom.js";
import { markCurrent, milliseconds, placeAddress, plural, stepButtons } from "./dom.js";
import { loadRecording, withTiers } from "./recording.js";
import { SignalView } from "./signal.js";

const [VIEW_S, HEARD_S] = [0.6, 0.25];
const SOURCES = [
  ["auto", "To review"],
  ["user", "Dropped or banned"],
];

const scored = ({ kind, score }) => `${kind}\u00a0${Number(score.toFixed(1))}`;

export async function show(page) {
  const { kind = "", source = "auto" } = page.parameters;
  const { total, kinds, phones } = await api(`flags?${new URLSearchParams({ kind, source })}`);
  const view = new SignalView(page);
  const [stage, about, progress] = [h(".stage"), h(), h("small.muted", { role: "status" })];
  const [write, history] = [inTurn(), []];
  let [index, recording] = [0, null];

  const rows = phones.map((phone, place) =>
    h(
      ".flagged",
      { onclick: () => (scrollTo(0, 0), visit(place)), "data-phone": phone.phone_id },
      h("b.symbol", {}, phone.phone),
      h("span", {}, phone.word ?? "pause", h("small.muted", {}, phone.flags.map(scored).join(", "))),
      h("span.verdict"),
    ),
  );
  const filter = (name) => ({
    onchange: ({ target }) => (location.hash = address("review", { source, [name]: target.value })),
  });
  const filters = h(
    ".toolbar",
    {},
    field("Show", choice(SOURCES, source, filter("source"))),
    field("Kind", choice([["", "All"], ...kinds], kind, filter("kind"))),
  );
  fill(page.root, h("aside.card", {}, filters, h(".pad", {}, progress), h(".list", {}, rows)), stage);
  tally();
  if (!phones.length) {
    const advice = ["Ingest and ", h("code", {}, "corpus outliers"), " flag the phones that look faulty."];
    return fill(stage, source === "auto" ? empty("Nothing to review", advice) : empty("You have dropped nothing"));
  }

  async function visit(place, isHeard = true) {
    markCurrent(rows, (index = clamp(place, 0, phones.length - 1)));
    const phone = phones[index];
    const loaded = await loadRecording(phone.utterance_id).catch((error) => error);
    if (phone !== phones[index] || page.signal.aborted) return;
    if (loaded instanceof Error) return fill(about, failure(loaded));
    recording = loaded;
    view.show(withTiers(recording), widened(phone, VIEW_S));
    view.select(phone);
    const tag = (flag) => h("span.tag.bad", {}, scored(flag));
    fill(
      about,
      h(
        ".heading",
        {},
        h("h1", {}, h("span.symbol", {}, phone.phone), phone.word ? ` in “${phone.word}”` : ""),
        phone.flags.map(tag),
        h("span.muted", {}, `${milliseconds(phone)}; the median is ${Math.round(phone.median_duration_s * 1000)} ms`),
        h("a.last", { href: placeAddress(phone) }, `Mend it in ${recording.name}`),
      ),
      h("p.transcript", { dir: "auto" }, recording.text),
    );
    if (isHeard) hear(HEARD_S);
  }

  function hear(context_s) {
    if (recording?.id === phones[index].utterance_id) play(recording.sound, widened(phones[index], context_s));
  }

  function tally() {
    const decided = phones.filter((phone) => phone.verdict).length;
    const listed = phones.length < total ? `, the worst ${count(phones.length)} listed` : "";
    const more = decided === phones.length && decided < total;
    const reload = button("List the next", () => write(() => dispatchEvent(new Event("hashchange"))), ".quiet");
    fill(progress, `${plural(total, "phone")}${listed} · ${decided} decided`, more && reload);
  }

  function mark(place, verdict) {
    phones[place].verdict = verdict;
    const tag = verdict && h(`span.tag.${verdict === "kept" ? "good" : "bad"}`, {}, verdict);
    fill(rows[place].querySelector(".verdict"), tag);
    tally();
  }

  // The next phone is heard at once, while the decision is being stored.
  function judge(verdict) {
    const [place, before] = [index, phones[index].verdict];
    const ids = [phones[place].phone_id];
    mark(place, verdict);
    if (place + 1 < phones.length) visit(place + 1);
    write(async () => {
      try {
        const done = await (verdict === "kept" ? decide("unflag", ids) : decide("flag", ids, { kind: "dropped" }));
        history.push({ place, before, done });
      } catch (error) {
        mark(place, before);
        throw error;
      }
    });
  }

  const takeBack = () =>
    write(async () => {
      if (!history.length) return;
      const { place, before, done } = history.at(-1);
      await undo(done);
      history.pop();
      mark(place, before);
      visit(place);
    });

  const toolbar = h(
    ".toolbar",
    {},
    button("▶ In context", () => hear(HEARD_S), ".primary"),
    button("▶ Alone", () => hear(0)),
    view.zoomButtons(),
    view.readout,
  );
  const verdicts = h(
    ".inspector.verdicts",
    {},
    button("Keep", () => judge("kept"), ".agree"),
    button("Drop", () => judge("dropped"), ".danger"),
    button("Undo", takeBack),
    h(".for-touch", {}, stepButtons("flagged phone", (by) => visit(index + by))),
    h("span.muted", {}, "A kept phone is used again. A dropped one stays out, whatever later detection finds."),
  );
  fill(stage, about, h(".card.grow", {}, toolbar, view.element, verdicts));
  page.keys([
    ["keep", { k: () => judge("kept") }],
    ["drop", { d: () => judge("dropped") }],
    ["undo", { u: takeBack }],
    ["phone", { ArrowUp: () => visit(index - 1), ArrowDown: () => visit(index + 1) }],
    ["play", { " ": () => hear(HEARD_S) }],
    ["alone", { a: () => hear(0) }],
    ["mend", { Enter: () => (location.hash = placeAddress(phones[index])) }],
    ["", { z: () => view.zoomToSelection() }],
  ]);
  await visit(0, false);
}
