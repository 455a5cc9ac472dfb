// The Speak page: hear a text, find the unit that spoils it, ban it or mend its word, and hear it again.

import { api, decide, inTurn, undo } from "./api.js";
import { decodeWav, parseWav, play, playPlace, toggle, widened } from "./audio.js";
import { bar, button, card, choice, clamp, count, empty, facts, failure, field, fill } from "./dom.js";
import { h, markCurrent, numberCell, placeAddress, plural, recall, remember, table, td } from "./dom.js";
import { SignalView } from "./signal.js";
import { OWN_METHOD, WHOLE_SPEAKER } from "./voices.js";
import { Words } from "./words.js";

const CONTEXT_S = 0.3;
const BEST_LEVELS = ["diphone", "tonal-syllable", "lesseme"];
const HEADINGS = ["Word", "Unit", "Recording", "Cut from", "Back-off", ">Of", "Target cost", "Join cost", ""];

export function show(page) {
  new Desk(page);
}

class Desk {
  constructor(page) {
    Object.assign(this, { page, index: -1, rows: [], inTurn: inTurn() });
    this.bans = recall(`bans of ${page.status.name}`, []);
    this.view = new SignalView(page, { onPick: (tier, index, time) => this.pick(time) });
    [this.body, this.units, this.notes] = [h(".stage"), h(".scroll"), h(".notes", { role: "status" })];
    [this.inspector, this.banList] = [h(".scroll.pad"), h(".scroll")];
    this.summary = h("span.muted.summary");
    this.before = button("▶ Before", () => toggle(this.previous.sound), "", {
      title: "The same text before the last change",
    });
    this.download = h("a.button", { download: "speech.wav" }, "Save WAV");
    const toolbar = h(
      ".toolbar",
      {},
      button("▶ Play", () => toggle(this.take.sound), ".primary"),
      this.before,
      this.view.zoomButtons(),
      button("Worst join", () => this.nextWorstJoin(), ".for-touch"),
      this.download,
      this.summary,
      this.view.readout,
    );
    const side = h(".stack", {}, h(".card.grow", {}, this.inspector), card("Banned here", "", this.banList));
    this.words = new Words({
      voice: () => (({ method, speaker, voice }) => ({ method, speaker, voice }))(this.take.saying),
      speakAgain: () => this.inTurn(() => this.speak(this.take.saying)),
    });
    this.result = [
      this.words.element,
      h(".card.take", {}, toolbar, this.view.element),
      h(".below", {}, h(".card.grow.units", {}, this.units), side),
    ];
    const advice = "Then click the stretch that sounds wrong, ban its unit, and hear what takes its place.";
    fill(page.root, this.form(), this.notes, fill(this.body, empty("Type a text and press Enter", advice)));
    if (this.text.value) this.inTurn(() => this.speak(this.saying(), false));
    else this.text.focus();
  }

  form() {
    const { methods, speakers, voices, voice } = this.page.status;
    const asked = { ...recall("saying", {}), ...this.page.parameters };
    const submit = (event) => {
      event.preventDefault();
      if (!this.text.value.trim() || !form.reportValidity()) return;
      document.activeElement.blur();
      const saying = this.saying();
      this.inTurn(() => this.speak(saying));
    };
    this.text = h("textarea.saying", {
      rows: 1,
      dir: "auto",
      placeholder: "Text or SSML",
      value: asked.text ?? "",
      onkeydown: (event) => event.key === "Enter" && !event.shiftKey && !event.isComposing && submit(event),
    });
    const number = (value, min, max) => h("input", { type: "number", value, min, max, step: 0.05, required: true });
    this.settings = {
      method: choice(voices.length ? [OWN_METHOD, ...methods] : methods, asked.method ?? "", { name: "method", onchange: submit }),
      speaker: choice(speakers, asked.speaker, { onchange: submit }),
      voice: choice([WHOLE_SPEAKER, ...voices], asked.voice === undefined ? voice : asked.voice, {
        name: "voice",
        onchange: (event) => ((this.settings.method.value = ""), showSpeaker(), submit(event)),
      }),
      rate: number(asked.rate ?? 1, 0.5, 4),
      pitch: Object.assign(number(asked.pitch ?? 0, -6, 6), { step: 0.5 }),
    };
    const showSpeaker = () => (this.settings.speaker.disabled = Boolean(this.settings.voice.value));
    showSpeaker();
    this.submit = h("button.primary", {}, "Speak");
    const form = h(
      "form.toolbar",
      { onsubmit: submit },
      field("Text", this.text),
      voices.length > 0 && field("Voice", this.settings.voice),
      field("Method", this.settings.method),
      speakers.length > 1 && field("Speaker", this.settings.speaker),
      field("Rate", this.settings.rate),
      field("Pitch, st", this.settings.pitch),
      this.submit,
    );
    return form;
  }

  saying() {
    const { method, speaker, voice, rate, pitch } = this.settings;
    const whose = { voice: voice.value || null, speaker: (!voice.value && speaker.value) || null };
    return { text: this.text.value, method: method.value || null, ...whose, rate: Number(rate.value), pitch: Number(pitch.value) };
  }

  async speak(saying, isHeard = true) {
    remember("saying", saying);
    this.page.bookmark({ text: saying.text, method: saying.method ?? "", voice: saying.voice ?? "" });
    const slow = setTimeout(() => {
      fill(this.notes, h(".note", {}, "Speaking… A voice trains a method’s models when it is first used."));
    }, 1500);
    const take = await api("explain", saying).catch((error) => error);
    clearTimeout(slow);
    if (this.page.signal.aborted) return;
    if (take instanceof Error) return fill(this.notes, failure(take));
    const bytes = decodeWav(take.audio);
    URL.revokeObjectURL(this.download.href);
    this.download.href = URL.createObjectURL(new Blob([bytes], { type: "audio/wav" }));
    this.previous = this.take?.saying.text === saying.text ? this.take : null;
    this.take = { ...take, saying, sound: parseWav(bytes) };
    this.render();
    if (isHeard) play(this.take.sound);
  }

  render() {
    const { take, previous } = this;
    const { units, sound } = take;
    if (!this.view.element.isConnected) fill(this.body, this.result);
    fill(this.notes, take.warnings.map((warning) => h(".note", {}, warning)));
    this.words.show(take.written);
    const isAlike = previous?.saying.method === take.saying.method && previous.saying.voice === take.saying.voice;
    const old = new Set(isAlike ? previous.units.map((unit) => unit.first_halfphone_id) : []);
    for (const unit of units) unit.isNew = isAlike && !old.has(unit.first_halfphone_id);
    const joins_s = units.filter((unit) => unit.is_join).map((unit) => unit.out_start_s);
    const tiers = [
      units.length && { name: "cut from", items: stretches(units) },
      { name: "phone", items: take.phones.map((phone) => ({ ...phone, faint: phone.label === "pau" })) },
      { name: "word", items: take.words },
    ].filter(Boolean);
    const wasZoomed = previous && this.view.view.end_s - this.view.view.start_s < previous.sound.end_s - 0.01;
    this.view.show({ sound, tiers, joins_s }, wasZoomed ? this.view.view : sound);
    this.before.disabled = !previous;
    const changed = units.filter((unit) => unit.isNew).length;
    const size = units.length ? ` · ${plural(units.length, "unit")} · ${plural(joins_s.length, "join")}` : "";
    fill(this.summary, `${sound.end_s.toFixed(2)} s${size}`, changed > 0 && h("span.tag.good", {}, `${changed} new`));
    const most = Math.max(1e-9, ...units.flatMap((unit) => [unit.target_cost, unit.join_cost]));
    this.rows = units.map((unit, index) => this.row(unit, index, most));
    const none = empty("This method selects no units", "It makes its speech from a model, so there is nothing to ban.");
    const scrolled = previous ? this.units.scrollTop : 0;
    fill(this.units, units.length ? table(HEADINGS, this.rows) : none).scrollTop = scrolled;
    this.choose(previous ? Math.min(this.index, units.length - 1) : -1);
    this.showBans();
    this.page.keys([
      ["play", { " ": () => toggle(this.take.sound) }],
      ["unit", { ArrowUp: () => this.step(-1), ArrowDown: () => this.step(1) }],
      ["", { ArrowLeft: () => this.step(-1), ArrowRight: () => this.step(1) }],
      ["worst join", { j: () => this.nextWorstJoin() }],
      ["ban", { b: () => this.ban(this.unit) }],
      ["undo", { u: () => this.unban() }],
      ["before", { p: () => this.previous && toggle(this.previous.sound) }],
      ["source", { s: () => this.hearSource(this.unit) }],
      ["open", { Enter: () => this.unit && (location.hash = placeAddress(this.unit)) }],
      ["words", { w: () => this.words.choose(this.words.index, true) }],
      ["edit", { e: () => (this.text.focus(), this.text.select()) }],
      ...this.view.zoomKeys(),
    ]);
  }

  get unit() {
    return this.take.units[this.index];
  }

  row(unit, index, most) {
    const cost = (value, kind) => h("td.cost", {}, bar(value / most, kind), value.toFixed(2));
    const isStart = unit.is_join || index === 0;
    const onclick = ({ target }) => target.closest("button, a") || this.hear(index);
    return h(
      `tr${isStart ? ".start" : ""}${unit.isNew ? ".new" : ""}`,
      { onclick, "data-phone": unit.phone_id },
      h("td.word", {}, unit.word === this.take.units[index - 1]?.word ? "" : unit.word),
      h("td.symbol", {}, unit.unit),
      td(isStart ? h("a", { href: placeAddress(unit) }, unit.utterance) : h("span.muted", {}, "continued")),
      td(unit.source_word),
      td(h(BEST_LEVELS.includes(unit.level) ? "span.muted" : "span.tag.warn", {}, unit.level)),
      numberCell(count(unit.candidates)),
      cost(unit.target_cost, ""),
      unit.is_join || unit.join_cost ? cost(unit.join_cost, ".join") : td(),
      h(
        "td.actions",
        {},
        button("▶", () => this.hearSource(unit), ".quiet", { title: "Play it in its recording" }),
        button("Ban", () => this.ban(unit, index), ".quiet.danger"),
      ),
    );
  }

  choose(index) {
    markCurrent(this.rows, (this.index = index));
    const { unit } = this;
    this.view.select(unit ? spoken(unit) : null);
    if (!unit) {
      const advice = this.rows.length ? "Click a row or a label to see where it is from and what it cost." : "";
      return fill(this.inspector, empty("No unit chosen", advice));
    }
    const parts = Object.keys(unit).filter((name) => name.startsWith("cost_") && unit[name] >= 0.005);
    const costs = [...parts.map((name) => [name.slice(5), unit[name]]), ["join", unit.join_cost]];
    const most = Math.max(1e-9, ...costs.map(([, value]) => value));
    const line = ([name, value]) => [
      name.replaceAll("_", " "),
      h("span.cost", {}, bar(value / most, name === "join" ? ".join" : ""), value.toFixed(2)),
    ];
    fill(
      this.inspector,
      h(".heading", {}, h("h2.symbol", {}, unit.unit), button("Ban", () => this.ban(unit), ".danger.last")),
      h(
        "p.muted",
        {},
        unit.source_word ? `From “${unit.source_word}” in ` : "From a pause in ",
        h("a", { href: placeAddress(unit) }, unit.utterance),
        ` at ${unit.start_s.toFixed(2)} s`,
      ),
      facts(costs.sort((a, b) => b[1] - a[1]).map(line)),
    );
  }

  pick(time) {
    const { selection } = this.view;
    this.choose(this.take.units.findLastIndex((unit) => unit.out_start_s <= time));
    this.view.select(selection);
  }

  hear(index) {
    this.choose(index);
    if (this.unit) play(this.take.sound, widened(spoken(this.unit), CONTEXT_S / 2));
  }

  step(by) {
    this.hear(clamp(this.index + by, 0, this.rows.length - 1));
  }

  nextWorstJoin() {
    const { units } = this.take;
    const joins = units.filter((unit) => unit.is_join).sort((a, b) => b.join_cost - a.join_cost);
    if (joins.length) this.hear(units.indexOf(joins[(joins.indexOf(this.unit) + 1) % joins.length]));
  }

  hearSource(unit) {
    if (unit) playPlace({ ...unit, ...widened(unit, CONTEXT_S) });
  }

  ban(unit, index = this.index) {
    if (!unit) return;
    this.choose(index);
    this.rows[index].classList.add("banned");
    const [first, last] = [unit.first_halfphone_id, unit.last_halfphone_id].map((id) => Math.floor(id / 2));
    const phones = Array.from({ length: last - first + 1 }, (_, n) => first + n);
    this.inTurn(async () => {
      try {
        if (!this.take.units.includes(unit)) return;
        const done = await decide("flag", phones, { kind: "banned" });
        const { unit: name, utterance, source_word, utterance_id, start_s, end_s } = unit;
        const place = { utterance_id, start_s, end_s };
        this.bans.unshift({ ...done, ...place, name: name.replace(/_[LR]$/, ""), utterance, source_word });
        this.showBans();
        await this.speak(this.take.saying);
      } finally {
        this.rows[index]?.classList.remove("banned");
      }
    });
  }

  unban(chosen) {
    this.inTurn(async () => {
      const ban = chosen ?? this.bans[0];
      if (!this.bans.includes(ban)) return;
      // Only a busy corpus is worth another try: phones that are gone stay gone.
      const fault = await undo(ban).then(() => null, (error) => error);
      if (!fault || fault.status === 400) this.bans.splice(this.bans.indexOf(ban), 1);
      this.showBans();
      if (fault) throw fault;
      await this.speak(this.take.saying);
    });
  }

  showBans() {
    remember(`bans of ${this.page.status.name}`, this.bans);
    const line = (ban) =>
      h(
        ".ban",
        {},
        h("b.symbol", {}, ban.name),
        h("a", { href: placeAddress(ban) }, ban.utterance),
        h("span.muted", {}, ban.source_word),
        button("Undo", () => this.unban(ban), ".quiet.last"),
      );
    const none = h("p.pad.muted", {}, "A ban flags the phone, for every text. It can be undone.");
    fill(this.banList, this.bans.length ? this.bans.map(line) : none);
  }
}

const spoken = (unit) => ({ start_s: unit.out_start_s, end_s: unit.out_end_s });

// The runs of units that were recorded in one piece.
function stretches(units) {
  const runs = [];
  for (const unit of units) {
    if (unit.is_join || !runs.length) runs.push([]);
    runs.at(-1).push(unit);
  }
  return runs.map((run, place) => ({
    start_s: run[0].out_start_s,
    end_s: run.at(-1).out_end_s,
    label: [...new Set(run.map((unit) => unit.source_word))].join(" ").trim(),
    tint: run.some((unit) => unit.isNew) ? "good" : place % 2 ? "edge" : null,
  }));
}
