// The words of the Speak page: which were guessed, and a button on each to mend it.

import { api } from "./api.js";
import { button, clamp, fill, h, plural } from "./dom.js";
import { WordForm } from "./word-form.js";

const isGuessed = (written) => written.said.some(({ source }) => source === "lts" || !source);

export class Words {
  // `voice()` gives the method, speaker and voice to try an entry with.
  constructor({ voice, speakAgain }) {
    Object.assign(this, { voice, speakAgain, written: [], buttons: [], index: 0 });
    this.line = h(".words", { role: "toolbar", "aria-label": "Words: choose one to mend it", dir: "auto" });
    this.line.addEventListener("keydown", (event) => this.move(event));
    [this.legend, this.news] = [h("small.muted"), h(".word-news", { role: "status" })];
    this.element = h(".card.spoken", {}, h(".spoken-line", {}, this.line, this.legend), this.news);
  }

  show(written) {
    const spelling = (words) => words.map(({ text }) => text).join(" ");
    const hadFocus = this.line.contains(document.activeElement);
    if (spelling(written) !== spelling(this.written)) {
      this.index = Math.max(0, written.findIndex(isGuessed));
      fill(this.news);
    }
    this.written = written;
    fill(this.line, (this.buttons = written.map((own, index) => this.button(own, index))));
    this.choose(this.index, hadFocus);
    const marks = [written.some(isGuessed) && "? guessed", written.some((own) => own.entries.length) && "✓ yours"];
    fill(this.legend, [...marks.filter(Boolean), "Choose a word to mend it"].join(" · "));
  }

  button(written, index) {
    const [kind, mark, meaning] = isGuessed(written)
      ? [".guessed", "?", "guessed from its spelling"]
      : written.entries.length
        ? [".yours", "✓", "from your lexicon"]
        : [""];
    const label = [h("span", {}, written.text), mark && h("sup", { "aria-hidden": "true" }, mark)];
    const sounds = written.said.map((said) => said.sounds_like).join(" ");
    const properties = { title: sounds, tabIndex: -1, "aria-label": mark && `${written.text}, ${meaning}` };
    return button(label, () => this.open(index), kind, properties);
  }

  // Tab stops at one word, and the arrows move among them.
  choose(index, takesFocus) {
    this.index = clamp(index, 0, this.buttons.length - 1);
    this.buttons.forEach((own, place) => (own.tabIndex = place === this.index ? 0 : -1));
    if (takesFocus) this.buttons[this.index]?.focus();
  }

  move(event) {
    const index = { ArrowLeft: this.index - 1, ArrowRight: this.index + 1, Home: 0, End: Infinity }[event.key];
    if (index === undefined) return;
    event.preventDefault();
    this.choose(index, true);
  }

  open(index) {
    this.choose(index, false);
    const onChange = (word, report) => (this.tell(word, report), this.speakAgain());
    new WordForm(this.element, this.written[index], this.voice(), onChange);
  }

  tell(word, { summary, count, warnings, to_realign, realigned, left_alone }) {
    const realign = async ({ target }) => {
      Object.assign(target, { disabled: true, textContent: "Aligning…" });
      try {
        this.tell(word, await api("lexicon/realign", { word }));
        this.speakAgain();
      } finally {
        Object.assign(target, { disabled: false, textContent: "Align again" });
      }
    };
    const stale = to_realign.length;
    fill(
      this.news,
      count > 0 && h("p", {}, `${summary[0].toUpperCase()}${summary.slice(1)}.`),
      warnings.map((warning) => h("p.note", {}, warning)),
      stale > 0 &&
        !realigned.length &&
        h(
          "p",
          { title: to_realign.slice(0, 20).join(", ") },
          `${plural(stale, "recording")} with “${word}” can be aligned again, if the speaker said it this way. `,
          button("Align again", realign),
        ),
      left_alone.length > 0 &&
        h("p.muted", {}, `Left alone, as their labels were supplied or corrected: ${left_alone.slice(0, 5).join(", ")}`, left_alone.length > 5 && "…"),
    );
  }
}
