// The steps that the user has taken in an utterance, and bringing the corpus into line with them.
//
// A step is about the phone at `index`, and `apply(phones)` shows it at once. `save(stored)` gives
// the utterance as it is then stored, with an `undo()` that does the same. Requests go one at a
// time, so each step meets the ids that the one before it left.

import { api, decide, undo } from "./api.js";
import { plural, toast } from "./dom.js";
import { changed } from "./phone-edits.js";

const USER_FLAG = { kind: "manual", source: "user" };

// By utterance id, so that what is not saved outlives a visit to another page.
const histories = new Map();
addEventListener("beforeunload", (event) => {
  if ([...histories.values()].some(({ isPending }) => isPending)) event.preventDefault();
});

export function correction(index, apply) {
  async function save(stored) {
    const path = `utterances/${stored.id}`;
    const phones = apply(stored.phones).map(({ id, phone, start_s, end_s }) => ({ id, phone, start_s, end_s }));
    const { utterance, lost_notes, saved_version } = await api(`${path}/phones`, { phones, revision: stored.revision });
    if (lost_notes) toast(`${plural(lost_notes, "note")} went with the units that changed.`);
    const takeBack = async () => (await api(`${path}/undo`, { version: saved_version })).utterance;
    return { utterance, undo: saved_version === null ? () => utterance : takeBack };
  }
  return { index, apply, save };
}

export function flagging(index, isFlagged) {
  const apply = (phones) => changed(phones, index, { flags: isFlagged ? [...phones[index].flags, USER_FLAG] : [] });
  async function save(stored) {
    const ids = [stored.phones[index].id];
    const done = await (isFlagged ? decide("flag", ids, { kind: USER_FLAG.kind }) : decide("unflag", ids));
    return {
      utterance: { ...stored, phones: apply(stored.phones), version: done.saved_version },
      undo: async () => ({ ...stored, version: (await undo(done)).version }),
    };
  }
  return { index, apply, save };
}

// Sends "change" whenever `utterance`, `isPending` or `fault` may differ.
export class History extends EventTarget {
  steps = [];
  saved = [];
  fault = null;
  hasSaved = false;

  // A save may have ended while `loaded` was on its way.
  static of(loaded) {
    const kept = histories.get(loaded.id);
    return kept && (kept.isPending || kept.stored.version > loaded.version) ? kept : new History(loaded);
  }

  constructor(stored) {
    super();
    this.stored = stored;
  }

  // How many steps the page and the corpus have in common.
  get agreed() {
    const index = this.saved.findIndex(({ step }, at) => step !== this.steps[at]);
    return index < 0 ? this.saved.length : index;
  }

  get isPending() {
    return this.isSaving || this.differs;
  }

  get differs() {
    return this.agreed < Math.max(this.steps.length, this.saved.length);
  }

  // As it will be once everything is saved.
  get utterance() {
    const { agreed } = this;
    const base = this.saved[agreed]?.before ?? this.stored;
    return { ...base, phones: this.steps.slice(agreed).reduce((phones, step) => step.apply(phones), base.phones) };
  }

  add(step) {
    histories.set(this.stored.id, this);
    this.steps.push(step);
    this.save();
  }

  undo() {
    this.steps.pop();
    this.save();
  }

  // Goes back to what is stored, unless later steps build on the undos.
  giveUpUndos() {
    if (this.agreed === this.steps.length) this.steps = this.saved.map(({ step }) => step);
  }

  discard() {
    histories.delete(this.stored.id);
  }

  async save() {
    if (this.isSaving) return this.announce();
    [this.isSaving, this.fault] = [true, null];
    while (this.differs && !this.fault) {
      this.announce();
      await (this.agreed < this.saved.length ? this.undoLast() : this.saveNext());
    }
    this.isSaving = false;
    this.announce();
  }

  async saveNext() {
    const [step, before] = [this.steps[this.saved.length], this.stored];
    try {
      const { utterance, undo } = await step.save(before);
      this.saved.push({ step, before, undo });
      [this.stored, this.hasSaved] = [utterance, true];
    } catch (error) {
      // A step that was undone meanwhile is not missed.
      if (this.steps.includes(step)) this.fail("Not saved", error);
    }
  }

  async undoLast() {
    try {
      this.stored = await this.saved.at(-1).undo();
      this.saved.pop();
    } catch (error) {
      this.fail("Not undone", error);
    }
  }

  fail(outcome, { message }) {
    this.fault = { outcome, message };
    toast(`${outcome} in ${this.stored.name}: ${message}`, "bad");
  }

  announce() {
    this.dispatchEvent(new Event("change"));
  }
}
