// The Utterance page: one recording to look at, hear and correct.

import { api, decide, inTurn, undo } from "./api.js";
import { play, widened } from "./audio.js";
import { address, button, clamp, count, empty, failure, fill, h, milliseconds } from "./dom.js";
import { plural, recall, remember, toast } from "./dom.js";
import { loadRecording, withTiers } from "./recording.js";
import { SignalView } from "./signal.js";

const STEP_S = 0.005;
const CONTEXT_S = 0.7;
const FIRST_VIEW_S = 12;
const NUDGE_SAVE_MS = 600;
const LISTED = 100;

export async function show(page) {
  const stage = h(".stage");
  const finder = new Finder();
  fill(page.root, finder.element, stage);
  const found = await finder.find();
  const id = page.parameters.id ?? found[0]?.id ?? (await api("utterances")).utterances[0]?.id;
  if (id === undefined) {
    return fill(stage, empty("No utterances yet", "Add some with ", h("code", {}, "corpus ingest")));
  }
  await loadRecording(id).then(
    (recording) => new Editor(page, stage, recording),
    (error) => fill(stage, failure(error)),
  );
  finder.mark(id);
}

class Finder {
  constructor() {
    this.input = h("input", {
      type: "search",
      placeholder: "Find a name or words",
      "aria-label": "Find an utterance",
      value: recall("search", ""),
      oninput: () => this.find(),
      onkeydown: ({ key }) => key === "Enter" && this.list.querySelector("a")?.click(),
    });
    [this.list, this.total] = [h(".list"), h("small.muted")];
    this.element = h("aside.card", {}, h(".pad", {}, this.input, this.total), this.list);
  }

  async find(offset) {
    const search = this.input.value;
    remember("search", search);
    const query = new URLSearchParams({ search, limit: LISTED, offset: offset ?? 0 });
    const { total, utterances } = await api(`utterances?${query}`);
    if (search !== this.input.value) return [];
    const link = ({ id, name, text }) =>
      h("a", { href: address("utterance", { id }), "data-id": id }, h("b", {}, name), h("span", {}, text));
    const shown = (offset ?? 0) + utterances.length;
    const more = shown < total && button("Show more", () => this.find(shown), ".quiet");
    fill(this.list, offset ? [...this.list.querySelectorAll("a")] : [], utterances.map(link), more);
    fill(this.total, plural(total, "utterance"));
    return utterances;
  }

  mark(id) {
    const link = this.list.querySelector(`[data-id="${Number(id)}"]`);
    link?.classList.add("current");
    link?.scrollIntoView({ block: "center" });
  }
}

const labelling = (phones) => phones.map(({ phone, start_s, end_s }) => ({ phone, start_s, end_s }));
const isSame = (a, b) => JSON.stringify(a) === JSON.stringify(b);

class Editor {
  constructor(page, stage, recording) {
    Object.assign(this, { page, recording, index: -1, undos: [], inTurn: inTurn() });
    this.saved = this.settled = labelling(recording.phones);
    this.view = new SignalView(page, {
      onPick: (tier, index) => this.choose(tier.isEditable ? index : -1),
      onOpen: (tier) => tier.isEditable && this.rename(),
      onDrag: (index, time) => this.moveBoundary(index, time),
      onDrop: () => this.settle(),
    });
    [this.state, this.inspector] = [h("span.state.muted", { role: "status" }), h(".inspector")];
    this.undoButton = button("Undo", () => this.undo());
    const { name, speaker, sample_rate, text, previous_id, next_id } = recording;
    const go = (id) => id !== null && (location.hash = address("utterance", { id }));
    const toolbar = h(
      ".toolbar",
      {},
      button("▶ Play", () => this.view.playView(), ".primary"),
      this.view.zoomButtons(),
      this.undoButton,
      this.state,
      this.view.readout,
    );
    fill(
      stage,
      h(
        ".heading",
        {},
        h("h1", {}, name),
        h("span.muted", {}, `${speaker} · ${count(sample_rate)} Hz`),
        h(
          ".group",
          {},
          button("Previous", () => go(previous_id), "", { disabled: previous_id === null }),
          button("Next", () => go(next_id), "", { disabled: next_id === null }),
        ),
      ),
      h("p.transcript", { dir: "auto" }, text),
      h(".card.grow", {}, toolbar, this.view.element, this.inspector),
    );
    this.open();
    page.keys([
      ["play", { " ": () => this.view.playView() }],
      ["phone", { ArrowLeft: () => this.step(-1), ArrowRight: () => this.step(1) }],
      ["move its start", { ",": () => this.nudge(-STEP_S), ".": () => this.nudge(STEP_S) }],
      ["relabel", { Enter: () => this.rename() }],
      ["flag", { f: () => this.toggleFlag() }],
      ["undo", { u: () => this.undo() }],
      ...this.view.zoomKeys(),
      ["utterance", { p: () => go(previous_id), n: () => go(next_id) }],
    ]);
    const warn = (event) => !isSame(labelling(this.phones), this.saved) && event.preventDefault();
    addEventListener("beforeunload", warn, { signal: page.signal });
  }

  get phones() {
    return this.recording.phones;
  }

  open() {
    const { start_s } = this.recording;
    this.view.show(withTiers(this.recording, true), { start_s, end_s: start_s + FIRST_VIEW_S });
    const asked = { start_s: +this.page.parameters.start_s, end_s: +this.page.parameters.end_s };
    if (asked.end_s > asked.start_s) {
      const middle = (asked.start_s + asked.end_s) / 2;
      this.index = this.phones.findIndex(({ end_s }) => end_s > middle);
      this.view.look(widened(asked, CONTEXT_S));
    }
    this.render();
    if (asked.end_s > asked.start_s) this.view.select(asked);
  }

  render() {
    this.view.show(withTiers(this.recording, true));
    this.undoButton.disabled = !this.undos.length;
    const phone = this.phones[this.index];
    if (phone) this.view.select(phone);
    if (document.activeElement === this.label) return;
    if (!phone) {
      const advice = "Click a label to hear it. Drag a phone’s boundary to move it; double-click a phone to relabel it.";
      return fill(this.inspector, h("span.muted", {}, advice));
    }
    this.label = h("input.symbol", {
      value: phone.phone,
      maxLength: 40,
      spellcheck: false,
      autocapitalize: "off",
      "aria-label": "The phone’s label",
      onkeydown: ({ key, target }) => {
        if (key === "Escape") target.value = phone.phone;
        if (key === "Enter") target.blur();
      },
      onchange: ({ target }) => this.relabel(index, target.value.trim()),
    });
    const { index } = this;
    const fact = (name, value) => h("span", {}, h("small.muted", {}, name), value);
    fill(
      this.inspector,
      this.label,
      fact("id", String(phone.id)),
      fact("duration", milliseconds(phone)),
      fact("F0", phone.f0 ? `${Math.round(phone.f0)} Hz` : "unvoiced"),
      phone.lesseme && fact("lesseme", phone.lesseme),
      fact("energy", `${phone.energy.toFixed(1)} dB`),
      phone.score !== null && fact("fit", phone.score.toFixed(2)),
      phone.flags.map(({ kind, source }) => h("span.tag.bad", { title: `Set by: ${source}` }, kind)),
      button(phone.flags.length ? "Unflag" : "Flag", () => this.toggleFlag(), ".last"),
    );
  }

  choose(index) {
    this.index = index;
    this.render();
  }

  step(by) {
    const visible = this.phones.findIndex(({ end_s }) => end_s > this.view.view.start_s);
    this.choose(this.index < 0 ? visible : clamp(this.index + by, 0, this.phones.length - 1));
    play(this.recording.sound, this.phones[this.index]);
  }

  rename() {
    if (this.index < 0) return;
    this.label.focus();
    this.label.select();
  }

  relabel(index, label) {
    if (label) this.phones[index].phone = label;
    this.label.blur();
    this.settle();
  }

  moveBoundary(index, time) {
    const [before, after] = this.phones.slice(index - 1, index + 1);
    if (after.end_s - before.start_s < 2 * STEP_S) return;
    const allowed = clamp(Number(time.toFixed(4)), before.start_s + STEP_S, after.end_s - STEP_S);
    before.end_s = after.start_s = Number(allowed.toFixed(9));
    this.choose(index);
  }

  nudge(by) {
    if (this.index < 1) return;
    this.moveBoundary(this.index, this.phones[this.index].start_s + by);
    clearTimeout(this.nudged);
    this.nudged = setTimeout(() => this.settle(), NUDGE_SAVE_MS);
  }

  // Ends an edit: it can be undone from now on, and is saved.
  settle() {
    const [before, now] = [this.settled, labelling(this.phones)];
    if (!isSame(before, now)) {
      this.undos.push(() => this.apply(before));
      this.apply(now);
    } else this.render();
  }

  apply(labels) {
    this.settled = labels;
    labels.forEach((label, index) => Object.assign(this.phones[index], label));
    this.render();
    this.inTurn(() => this.save());
  }

  undo() {
    this.settle();
    this.undos.pop()?.();
    this.render();
  }

  // The page stays editable meanwhile, and later edits are saved with the ids that come back.
  async save() {
    const sent = this.settled;
    if (isSame(sent, this.saved)) return fill(this.state);
    fill(this.state, "Saving…");
    const phones = sent.map((label, index) => ({ id: this.phones[index].id, ...label }));
    try {
      const { utterance, lost_notes } = await api(`utterances/${this.recording.id}/phones`, { phones });
      this.saved = sent;
      this.adopt(utterance);
      fill(this.state, `Saved as version ${utterance.version}`);
      if (lost_notes) toast(`${plural(lost_notes, "note")} went with the units that changed.`);
    } catch (error) {
      const again = button("Try again", () => this.inTurn(() => this.save()));
      const reload = button("Discard and reload", () => dispatchEvent(new Event("hashchange")));
      fill(this.state, h("b.problem", {}, "Not saved"), again, reload);
      toast(error.message, "bad");
    }
  }

  adopt(utterance) {
    const shown = labelling(this.phones);
    utterance.phones.forEach((phone, index) => Object.assign(phone, shown[index]));
    Object.assign(this.recording, utterance);
    this.render();
  }

  toggleFlag() {
    const { index } = this;
    if (index < 0) return;
    const refresh = async () => {
      const utterance = await api(`utterances/${this.recording.id}`);
      if (utterance.phones[0].id === this.phones[0].id) this.adopt(utterance);
    };
    this.inTurn(async () => {
      const { id, flags } = this.phones[index];
      const done = await decide(flags.length ? "unflag" : "flag", [id]);
      this.undos.push(() => this.inTurn(() => undo(done).then(refresh)));
      await refresh();
    });
  }
}
