// The form for one word: how it is said and why, and trying, saving or removing an entry.

import { api } from "./api.js";
import { decodeWav, parseWav, play } from "./audio.js";
import { button, choice, failure, field, fill, h, plural } from "./dom.js";

const WAYS = [
  ["like", "Sounds like"],
  ["phones", "Phones"],
];
const HINTS = {
  like: "Words or made-up syllables, with the stressed one in capitals: shiv AWN",
  phones: "Phones between spaces, as shown above, or IPA",
};

export class WordForm {
  constructor(parent, written, voice, onChange) {
    Object.assign(this, { voice, onChange });
    const typing = { dir: "auto", autocapitalize: "off", autocomplete: "off", spellcheck: false, required: true };
    this.word = h("input", { ...typing, name: "word", value: wordOf(written), onchange: () => this.look() });
    this.sounds = h("input", { ...typing, name: "sounds", oninput: () => fill(this.outcome) });
    this.way = choice(WAYS, "like", { name: "way", onchange: () => this.hint() });
    [this.now, this.extras, this.help] = [h(".said"), h(".options"), h("small.muted")];
    this.outcome = h(".outcome", { role: "status" });
    this.form = h(
      "form",
      { onsubmit: (event) => (event.preventDefault(), this.hear()) },
      field("Word", this.word),
      this.now,
      h(".asking", {}, field("Give it as", this.way), field("How to say it", this.sounds)),
      this.help,
      this.outcome,
      h(
        ".options",
        {},
        h("button", {}, "▶ Hear"),
        button("Save", () => this.form.reportValidity() && this.change("add", this.entry()), ".primary"),
        button("Cancel", () => this.dialog.close(), ".last"),
      ),
      this.extras,
    );
    this.dialog = h("dialog.word-form", { "aria-label": "Mend a word", onclose: () => this.dialog.remove() }, this.form);
    fill(this.now, written.said.map(line));
    this.hint();
    parent.append(this.dialog);
    this.dialog.showModal();
    this.sounds.focus();
    this.look(this.word.value.toLowerCase() === written.word.toLowerCase() ? written.said : undefined);
  }

  hint() {
    fill(this.help, HINTS[this.way.value]);
    fill(this.outcome);
  }

  entry() {
    return { word: this.word.value, [this.way.value]: this.sounds.value };
  }

  // `inContext` is what the page's text says, which a word alone may not.
  async look(inContext) {
    const word = this.word.value;
    const shown = await api(`lexicon/show?${new URLSearchParams({ word })}`).catch((error) => error);
    if (word !== this.word.value) return;
    if (shown instanceof Error) return fill(this.outcome, failure(shown));
    const { said, entries, to_realign } = shown;
    const isOther = (own) => own.word === inContext[0].word && own.phones !== inContext[0].phones;
    const others = inContext?.length === 1 ? said.filter(isOther) : [];
    const asVariant = (own) => ({ ...own, variant: 1, why: "another way" });
    fill(this.now, (inContext ? [...inContext, ...others.map(asVariant)] : said).map(line));
    const realign = () => this.change("realign", { word: entries[0] ?? word });
    fill(
      this.extras,
      entries.map((own) => button(`Remove “${own}”`, () => this.change("remove", { word: own }), ".danger")),
      to_realign.length > 0 && button(`Align ${plural(to_realign.length, "recording")} again`, realign),
    );
  }

  hear() {
    this.ask("hear", { ...this.entry(), ...this.voice }, ({ audio, said, warnings }) => {
      fill(this.outcome, said.map((own) => line({ ...own, why: "not saved yet" })), warnings.map((own) => h("p.note", {}, own)));
      play(parseWav(decodeWav(audio)));
    });
  }

  change(action, body) {
    this.ask(action, body, (report) => (this.dialog.close(), this.onChange(body.word, report)));
  }

  async ask(action, body, then) {
    if (this.isBusy) return;
    this.isBusy = true;
    fill(this.outcome, h("p.muted", {}, "Working…"));
    const answer = await api(`lexicon/${action}`, body).catch((error) => error);
    this.isBusy = false;
    if (answer instanceof Error) fill(this.outcome, failure(answer));
    else then(answer);
  }
}

const line = ({ sounds_like, phones, why, variant }) =>
  h(variant ? "p.variant" : "p", {}, h("b", {}, sounds_like), " ", h("span.symbol", {}, phones), h("small.muted", {}, why));

// What an entry should be for: "Siobhan" in "Siobhan's", and the guessed part of a longer token.
function wordOf({ word, entries, said }) {
  const guessed = said.length > 1 && said.find(({ source }) => source === "lts")?.word;
  const own = entries.find((entry) => entry !== word.toLowerCase());
  return (guessed || own || (word.includes(" ") ? said[0].word : word)).replace(/(?<=..)'s$/i, "");
}
