// One recording with its tiers: choosing a phone, and turning clicks and keys into steps.

import { play, widened } from "./audio.js";
import { address, button, clamp, count, fill, h, toast } from "./dom.js";
import { History, correction, flagging } from "./history.js";
import { Inspector } from "./inspector.js";
import { LabelField } from "./label-field.js";
import { SHORTEST_S, boundaryNear, changed, hasSpeech, holdsTwo } from "./phone-edits.js";
import { relabelled, split, withStart, without } from "./phone-edits.js";
import { membersOf, withTiers } from "./recording.js";
import { SignalView } from "./signal.js";

const CONTEXT_S = 0.7;
const FIRST_VIEW_S = 12;
const NUDGE_S = 0.005;
const NUDGE_SAVE_MS = 600;
const NEEDS_SPEECH = "An utterance must keep one phone that is not a pause.";

export class Editor {
  // A boundary on its way, which is no step yet: {index, time}.
  moving = null;
  // The phone whose label is being typed: its `index`, and the index `from` before that began.
  // One that is being inserted exists only in `preview(phones)`.
  naming = null;

  constructor(page, stage, { sound, formants, ...utterance }) {
    Object.assign(this, { page, sound, index: -1, history: History.of(utterance) });
    this.formants = formants.tracks;
    const measured = formants.ceiling_hz ? `formants below ${count(formants.ceiling_hz)} Hz` : ["for formants, run ", h("code", {}, "corpus measure")];
    this.view = new SignalView(page, {
      onPick: (tier, index, time) => (tier.isEditable ? this.choose(index, time) : this.choose(-1)),
      onPoint: (time) => this.choose(this.indexAt(time), time),
      onOpen: (tier) => tier.isEditable && this.rename(),
      onDrag: (index, time) => this.moveBoundary(index, time),
      onDrop: () => this.settle(),
    });
    this.labelField = new LabelField({
      onOpen: () => this.startNaming(),
      onClose: (label) => this.endNaming(label),
      isInUse: (label) => this.phones.some(({ phone }) => phone === label),
    });
    const commands = this.commands();
    const toggleFlag = () => this.attempt(() => this.toggleFlag());
    this.inspector = new Inspector(this.labelField, commands, {
      onFlag: toggleFlag,
      onStep: (by) => (this.chooseNext(by), this.view.magnify()),
      onNudge: (by) => this.nudge(by * NUDGE_S),
    });
    this.state = h("span.state.muted", { role: "status" });
    this.undoButton = button("Undo", () => this.undo());
    const { name, speaker, sample_rate, text, previous_id, next_id } = utterance;
    const go = (id) => id !== null && (location.hash = address("utterance", { id }));
    const toolbar = h(
      ".toolbar",
      {},
      button("▶ Play", () => this.view.playView(), ".primary"),
      this.view.zoomButtons(),
      this.undoButton,
      h(".remarks", {}, this.state, this.view.readout),
    );
    fill(
      stage,
      h(
        ".heading",
        {},
        h("h1", {}, name),
        h("span.muted", {}, `${speaker} · ${count(sample_rate)} Hz · `, measured),
        h(
          ".group",
          {},
          button("Previous", () => go(previous_id), "", { disabled: previous_id === null }),
          button("Next", () => go(next_id), "", { disabled: next_id === null }),
        ),
      ),
      h("p.transcript", { dir: "auto" }, text),
      h(".card.grow", {}, toolbar, this.view.element, this.inspector.element),
    );
    this.open();
    page.keys([
      ["play", { " ": () => this.view.playView() }],
      ["phone", { ArrowLeft: () => this.chooseNext(-1), ArrowRight: () => this.chooseNext(1) }],
      ["move its start", { ",": () => this.nudge(-NUDGE_S), ".": () => this.nudge(NUDGE_S) }],
      ["relabel", { Enter: () => this.rename() }],
      ...commands.map(({ name, key, run }) => [name.toLowerCase(), { [key]: run }]),
      ["flag", { f: toggleFlag }],
      ["undo", { u: () => this.undo() }],
      ...this.view.zoomKeys(),
      ["utterance", { p: () => go(previous_id), n: () => go(next_id) }],
    ]);
    const { signal } = page;
    this.history.addEventListener("change", () => this.showHistory(), { signal });
    addEventListener("beforeunload", (event) => this.moving && event.preventDefault(), { signal });
    signal.addEventListener("abort", () => this.settle());
  }

  commands() {
    const command = (name, key, hint, act, check) => ({
      name,
      key,
      hint,
      obstacle: () => this.obstacle(check),
      run: () => this.attempt(act, check),
    });
    const cutting = ({ start_s, end_s }) =>
      !holdsTwo(start_s, end_s) && `This phone is too short to cut: each part must last ${SHORTEST_S * 1000} ms.`;
    const losing = (index) => !hasSpeech(this.phones.toSpliced(index, 1)) && NEEDS_SPEECH;
    const merging = () => (this.index + 1 < this.phones.length ? losing(this.index + 1) : "No phone follows this one.");
    const place = "the clicked time, or the middle";
    return [
      command("Insert before", "b", `A new phone takes the part before ${place}`, () => this.insert(0), cutting),
      command("Insert after", "i", `A new phone takes the part after ${place}`, () => this.insert(1), cutting),
      command("Split", "s", `Cut it in two at ${place}`, () => this.split(), cutting),
      command("Merge with next", "m", "Both become one phone with this label", () => this.merge(), merging),
      command("Delete", "d", "Its time goes to a neighbour", () => this.delete(), () => losing(this.index)),
    ];
  }

  // Why the chosen phone cannot be edited, if there is a reason.
  obstacle(check) {
    return this.index < 0 ? "Choose a phone first." : check?.(this.phones[this.index]);
  }

  attempt(act, check) {
    if (this.naming) return;
    this.settle();
    const obstacle = this.obstacle(check);
    if (obstacle) toast(obstacle);
    else act();
  }

  open() {
    const { start_s } = this.sound;
    this.showHistory();
    this.view.look({ start_s, end_s: start_s + FIRST_VIEW_S });
    const asked = { start_s: +this.page.parameters.start_s, end_s: +this.page.parameters.end_s };
    if (!(asked.end_s > asked.start_s)) return;
    this.choose(this.indexAt((asked.start_s + asked.end_s) / 2));
    this.view.look(widened(asked, CONTEXT_S));
    this.view.select(asked);
  }

  showHistory() {
    const { history } = this;
    // An undo that is refused for good would hold up every later edit.
    if (history.fault && !this.moving && !this.naming) history.giveUpUndos();
    const { fault, isPending } = history;
    this.undoButton.disabled = !history.steps.length;
    this.render();
    if (!fault) {
      return fill(this.state, isPending ? "Saving…" : history.hasSaved && `Saved as version ${history.stored.version}`);
    }
    const reload = () => {
      this.moving = null;
      history.discard();
      dispatchEvent(new Event("hashchange"));
    };
    fill(
      this.state,
      h("b.problem", { title: fault.message }, fault.outcome),
      isPending && button("Try again", () => history.save()),
      button(isPending ? "Discard and reload" : "Reload", reload),
    );
  }

  render() {
    const { utterance } = this.history;
    const { moving, naming } = this;
    let { phones } = utterance;
    if (moving) phones = withStart(phones, moving.index, moving.time);
    if (naming?.preview) phones = naming.preview(phones);
    this.phones = phones;
    this.index = Math.min(this.index, phones.length - 1);
    this.view.show(withTiers({ ...utterance, phones, sound: this.sound, formants: this.formants }, true));
    const phone = phones[naming?.index ?? this.index];
    if (phone) this.view.select(phone);
    this.inspector.show(phone, this.index > 0);
  }

  indexAt(time) {
    return this.phones.findIndex(({ end_s }) => end_s > time);
  }

  choose(index, cursor_s = null) {
    [this.index, this.view.cursor_s] = [index, cursor_s];
    this.render();
  }

  chooseNext(by) {
    const visible = this.indexAt(this.view.view.start_s);
    this.choose(this.index < 0 ? visible : clamp(this.index + by, 0, this.phones.length - 1));
    play(this.sound, this.phones[this.index]);
  }

  moveBoundary(index, time) {
    if (this.naming) return;
    if (this.moving?.index !== index) this.settle();
    const [before, after] = this.phones.slice(index - 1, index + 1);
    if (!after || !holdsTwo(before.start_s, after.end_s)) return;
    this.moving = { index, time: boundaryNear(time, before.start_s, after.end_s) };
    this.choose(index);
  }

  nudge(by) {
    if (this.index < 1) return;
    this.moveBoundary(this.index, this.phones[this.index].start_s + by);
    clearTimeout(this.nudged);
    this.nudged = setTimeout(() => this.settle(), NUDGE_SAVE_MS);
  }

  // Makes a step of the boundary's move.
  settle() {
    clearTimeout(this.nudged);
    if (!this.moving) return;
    const { index, time } = this.moving;
    this.moving = null;
    if (time === this.history.utterance.phones[index].start_s) return;
    this.history.add(correction(index, (phones) => withStart(phones, index, time)));
  }

  rename() {
    if (this.index >= 0) this.labelField.focus();
  }

  startNaming() {
    this.settle();
    this.naming ??= { index: this.index, from: this.index };
  }

  endNaming(label) {
    const { index, from, preview } = this.naming;
    const apply = (phones) => relabelled(preview?.(phones) ?? phones, index, label);
    this.naming = null;
    if (label !== null && hasSpeech(apply(this.history.utterance.phones))) {
      // The marked time has become a boundary.
      if (preview && this.index === index) this.view.cursor_s = null;
      return this.history.add(correction(from, apply));
    }
    if (label !== null) toast(NEEDS_SPEECH);
    if (preview && this.index > from) this.index -= 1;
    this.render();
  }

  cutTime() {
    const { start_s, end_s } = this.phones[this.index];
    const { cursor_s } = this.view;
    const isInside = cursor_s !== null && start_s < cursor_s && cursor_s < end_s;
    return boundaryNear(isInside ? cursor_s : (start_s + end_s) / 2, start_s, end_s);
  }

  // The new phone is the first part of the chosen one (side 0) or the second (side 1).
  insert(side) {
    const [from, index, time] = [this.index, this.index + side, this.cutTime()];
    const preview = (phones) => changed(split(phones, from, time, index), index, { phone: "" });
    this.naming = { index, from, preview };
    this.choose(index, this.view.cursor_s);
    this.labelField.focus();
  }

  split() {
    const [index, time] = [this.index, this.cutTime()];
    this.history.add(correction(index, (phones) => split(phones, index, time, index + 1)));
    this.choose(index + 1);
  }

  merge() {
    const { index } = this;
    this.history.add(correction(index, (phones) => without(phones, index + 1, index)));
    this.choose(index);
  }

  // The time stays in the phone's word if it can, so that no other word grows.
  delete() {
    const { index, phones } = this;
    const words = membersOf(this.history.utterance.words, phones);
    const beginsWord = words.some(([first, second]) => second && first === phones[index]);
    const heir = index === 0 || beginsWord ? index + 1 : index - 1;
    this.history.add(correction(index, (own) => without(own, index, heir)));
    this.choose(Math.min(index, heir));
  }

  toggleFlag() {
    this.history.add(flagging(this.index, !this.phones[this.index].flags.length));
  }

  undo() {
    if (this.naming) return;
    this.settle();
    const step = this.history.steps.at(-1);
    if (!step) return;
    this.history.undo();
    this.choose(step.index);
  }
}
