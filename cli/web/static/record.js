// Reading sentences aloud, one take after another.

import { api, request } from "./api.js";
import { loadSound, parseWav, play, position, stop } from "./audio.js";
import { button, card, empty, field, fill, h, plural, recall, remember, toast } from "./dom.js";
import { levelMeter } from "./meter.js";
import { MicrophonePanel } from "./microphone-panel.js";
import { held, hold, release } from "./outbox.js";
import { notice, outcomeNotice, unsentNotice } from "./record-notices.js";
import { latestTakes, progress } from "./record-progress.js";

const LONGEST_S = 60;
const POLL_MS = 1000;
const IDLE_POLLS = 4;
const OTHER_SPEAKER = 409;
const HINT = "Press Record, read the sentence in your usual voice, and press Stop.";
const MORE = "Every sentence has been read or skipped. Type one of your own, or give a new pool.";

export async function show(page) {
  if (!page.status.is_recording) {
    return fill(page.root, empty("Recording is off", "Stop this server, and run `corpus record`."));
  }
  const booth = new Booth(page, await api("record"));
  booth.unsent = await held(booth.standing.folder);
  await booth.send();
}

class Booth {
  // ready, opening, recording, finishing or sending.
  state = "ready";
  unsent = [];
  // The last take, as {id, mayBeKept}, and the last sound that was played.
  last = null;
  sound = null;
  changes = 0;
  ticks = 0;

  constructor(page, standing) {
    Object.assign(this, { page, standing, text: standing.text, meter: levelMeter() });
    const parts = ["above", "sentence", "clock", "progress", "latest", "skipped"];
    this.parts = Object.fromEntries(parts.map((name) => [name, h(`.${name}`)]));
    this.parts.sentence.setAttribute("aria-live", "polite");
    this.parts.sentence.lang = page.status.lang;
    this.verdict = h(".verdict", { role: "status" }, h("p.muted", {}, HINT));
    this.keepAll = h("input", { type: "checkbox", checked: recall("keepAll", false) });
    this.keepAll.onchange = () => (remember("keepAll", this.keepAll.checked), this.keepAll.blur());
    this.saying = h("input", { placeholder: "The sentence shown", maxLength: 500 });
    this.input = new MicrophonePanel(
      () => this.state === "ready",
      (message) => {
        fill(this.verdict, notice("bad", message));
        if (this.state === "recording") this.enter("ready");
      },
    );
    this.build();
    this.draw();
    page.keys([
      ["record or stop", { " ": () => this.toggle() }],
      ["hear the take", { h: () => this.hear(this.last?.id) }],
      ["redo the last", { r: () => this.turnTo(this.lastText) }],
      ["skip", { s: () => this.skip() }],
      ["keep anyway", { k: () => this.keep() }],
      ["my voice", { v: () => this.speak() }],
      ["microphone", { m: () => this.input.toggle() }],
      ["cancel", { Escape: () => this.cancel() }],
    ]);
    this.watch();
  }

  build() {
    const { above, sentence, clock, progress, latest, skipped } = this.parts;
    const own = h("input", {
      required: true,
      maxLength: 500,
      placeholder: "A name or a saying of yours",
    });
    const form = (input, label, action, act) => {
      const onsubmit = (event) => (event.preventDefault(), document.activeElement.blur(), act());
      return h("form.toolbar", { onsubmit }, field(label, input), h("button", {}, action));
    };
    const readOwn = async () => {
      if (!this.isFree) return toast("Finish this take first.");
      this.turnTo((await api("record/sentence", { text: own.value })).text);
      own.value = "";
    };
    this.buttons = {
      record: button("Record", () => this.toggle(), ".primary"),
      cancel: button("Cancel", () => this.cancel()),
      hear: button("Hear the take", () => this.hear(this.last.id)),
      redo: button("Redo the last", () => this.turnTo(this.lastText)),
      skip: button("Skip", () => this.skip()),
    };
    const controls = h(".controls", {}, Object.values(this.buttons));
    const level = h(".level", {}, this.meter.element, clock);
    fill(
      this.page.root,
      h(
        ".stack",
        {},
        h("section.card.booth", {}, above, sentence, level, controls, this.verdict),
        latest,
      ),
      h(
        ".stack",
        {},
        progress,
        card(
          "Your voice",
          "",
          form(this.saying, "Type anything, and hear it said", "Speak", () => this.speak()),
        ),
        card(
          "Options",
          "",
          form(own, "A sentence of your own", "Show", readOwn),
          this.input.element,
          h("label.toolbar.tick", {}, this.keepAll, "Keep every take, and only warn me"),
          skipped,
        ),
      ),
    );
  }

  watch() {
    const { signal } = this.page;
    const timer = setInterval(() => this.poll(), POLL_MS);
    const frame = () => {
      if (signal.aborted) return;
      const seconds = this.state === "recording" ? this.microphone.seconds : 0;
      this.meter.show(this.microphone?.takePeak() ?? 0);
      const words = seconds ? `Recording ${seconds.toFixed(0)} s` : "Aim for the green";
      this.parts.clock.textContent = this.microphone ? words : "Microphone off";
      requestAnimationFrame(frame);
    };
    frame();
    const isAtRisk = () =>
      ["recording", "finishing"].includes(this.state) || this.unsent.some((take) => !take.isHeld);
    addEventListener("beforeunload", (event) => isAtRisk() && event.preventDefault(), { signal });
    signal.addEventListener("abort", async () => {
      clearInterval(timer);
      if (this.state === "recording") {
        await this.finish();
        toast(`The take that was under way: ${this.verdict.querySelector("strong").textContent}`);
      }
      if (this.state !== "finishing") this.input.close();
    });
  }

  async poll() {
    if (this.state === "recording" && this.microphone.seconds > LONGEST_S - 1) return this.finish();
    if (this.state !== "ready" || this.isPolling) return;
    if (this.unsent.length) return this.isRefused || this.send();
    if (!this.standing.waiting && (++this.ticks % IDLE_POLLS || document.hidden)) return;
    const { changes } = this;
    this.isPolling = true;
    const standing = await api("record").catch(() => null);
    this.isPolling = false;
    if (!standing || changes !== this.changes) return;
    // Someone may be about to read the sentence. It goes only if another tab has recorded it, or
    // the server now records someone else.
    const isRead = standing.takes[0]?.text === this.text && this.lastText !== this.text;
    if (standing.folder !== this.standing.folder) {
      this.moveOn(standing);
      this.unsent = await held(standing.folder);
    } else if (isRead && this.isFree) this.moveOn(standing);
    else this.update(standing);
  }

  update(standing) {
    const isNews = JSON.stringify(standing) !== JSON.stringify(this.standing);
    Object.assign(this, { standing, changes: this.changes + 1 });
    if (isNews) this.draw();
  }

  moveOn(standing) {
    this.text = standing.text;
    this.update(standing);
    this.draw();
  }

  get lastText() {
    return this.standing.takes[0]?.text;
  }

  get microphone() {
    return this.input.microphone;
  }

  get isFree() {
    return this.state === "ready" && !this.unsent.length;
  }

  enter(state) {
    this.state = state;
    this.draw();
  }

  draw() {
    const { standing, text, state, last, parts, isFree } = this;
    const gain = standing.new_types
      ? `It adds ${plural(standing.new_types, "new sound pair")}`
      : "";
    fill(parts.above, text && ["Read aloud", h("span", {}, text === standing.text && gain)]);
    if (parts.sentence.textContent !== (text ?? MORE)) fill(parts.sentence, text ?? MORE);
    parts.sentence.classList.toggle("muted", !text);
    this.page.root.dataset.state = state;
    const isRecording = state === "recording";
    const { record, cancel, hear, redo, skip } = this.buttons;
    const checking = ["finishing", "sending"].includes(state) && "Checking…";
    record.textContent = checking || (isRecording ? "Stop" : "Record");
    record.disabled = !isRecording && !(isFree && text);
    cancel.hidden = !isRecording;
    Object.assign(hear, { hidden: isRecording, disabled: state !== "ready" || !last });
    redo.disabled = !isFree || (this.lastText ?? text) === text;
    skip.disabled = !isFree || !text;
    const stuck = "Your takes are saved, but cannot join the voice yet: ";
    fill(
      parts.progress,
      standing.problem && h("p.error", {}, stuck, standing.problem),
      progress(standing),
    );
    fill(
      parts.latest,
      latestTakes(
        standing,
        (id) => this.hear(id),
        (own) => this.turnTo(own),
      ),
    );
    const unskip = async () => this.isFree && this.moveOn(await api("record/skip", { text: null }));
    const back = `Bring back ${plural(standing.skipped, "skipped sentence")}`;
    fill(parts.skipped, standing.skipped > 0 && h(".toolbar", {}, button(back, unskip)));
  }

  async toggle() {
    if (this.state === "recording") return this.finish();
    if (!this.isFree || !this.text) return;
    const wasPlaying = position(this.sound) !== null;
    stop();
    this.enter("opening");
    await this.input.open();
    if (!this.microphone) return this.enter("ready");
    this.microphone.start(wasPlaying);
    fill(this.verdict);
    this.enter("recording");
  }

  cancel() {
    stop();
    if (this.state !== "recording") return;
    this.microphone.cancel();
    fill(this.verdict, h("p.muted", {}, "Cancelled. Nothing was saved."));
    this.enter("ready");
  }

  async finish() {
    const { microphone, text } = this;
    this.enter("finishing");
    const take = { time: Date.now(), folder: this.standing.folder, text, rate: microphone.rate };
    Object.assign(take, { keep: this.keepAll.checked, samples: await microphone.finish() });
    this.unsent.push({ ...take, isHeld: await hold({ ...take, isHeld: true }) });
    if (this.page.signal.aborted) this.input.close();
    await this.send();
  }

  // The page stays at a take's sentence until the server has the take on its disk.
  async send() {
    this.isRefused = false;
    for (const take of [...this.unsent]) {
      const { text, rate, keep, folder, samples } = take;
      this.text = text;
      this.enter("sending");
      try {
        const query = new URLSearchParams({ text, rate, keep, folder });
        const { outcome, standing } = await api(`record/takes?${query}`, samples);
        await release(this.unsent.shift());
        this.last = { id: outcome.id, mayBeKept: outcome.may_be_kept && !outcome.is_kept };
        fill(
          this.verdict,
          outcomeNotice(outcome, () => this.keep()),
        );
        outcome.is_kept ? this.moveOn(standing) : this.update(standing);
      } catch (error) {
        if (error.status !== OTHER_SPEAKER || !take.isHeld) {
          this.showUnsent(error, take);
          break;
        }
        this.unsent.shift();
        fill(this.verdict, notice("warn", error.message, " This browser keeps the take for then."));
      }
    }
    this.enter("ready");
  }

  showUnsent(error, take) {
    this.isRefused = error.status !== undefined;
    const ifReady = (act) => () => this.state === "ready" && act();
    const discard = async () => {
      await release(this.unsent.shift());
      fill(this.verdict);
      await this.send();
    };
    const news = unsentNotice(
      error,
      take,
      ifReady(() => this.send()),
      ifReady(discard),
    );
    if (news.textContent !== this.verdict.textContent) fill(this.verdict, news);
  }

  async keep() {
    if (!this.isFree || !this.last?.mayBeKept) return;
    this.last.mayBeKept = false;
    const standing = await api("record/keep", { id: this.last.id });
    this.last.id = standing.takes[0].id;
    fill(this.verdict, notice("warn", "Kept as it is."));
    if (this.isFree) this.moveOn(standing);
  }

  async skip() {
    if (!this.isFree || !this.text) return;
    // A redo or a sentence of one's own is only left.
    const isRead = this.standing.takes.some(
      ({ text, status }) => text === this.text && status !== "rejected",
    );
    const standing = await (isRead ? api("record") : api("record/skip", { text: this.text }));
    if (!this.isFree) return;
    if (this.last) this.last.mayBeKept = false;
    fill(this.verdict, h("p.muted", {}, "Skipped."));
    this.moveOn(standing);
  }

  turnTo(text) {
    if (!this.isFree || !text) return;
    this.text = text;
    fill(this.verdict, h("p.muted", {}, "A good take replaces any earlier one of these words."));
    this.draw();
    this.parts.sentence.scrollIntoView({ block: "nearest" });
  }

  // Nothing plays into a take.
  async sounding(loading) {
    const sound = await loading;
    if (this.state === "ready") play((this.sound = sound));
  }

  hear(id) {
    if (id) return this.sounding(loadSound(`record/audio?${new URLSearchParams({ id })}`));
  }

  async speak() {
    const { sentences, waiting, speaker, takes } = this.standing;
    if (sentences <= waiting && !this.page.status.speakers.includes(speaker)) {
      return toast(
        waiting ? "Your first take is on its way into the voice." : "Record a sentence first.",
      );
    }
    const text = this.saying.value.trim() || (this.text ?? takes[0]?.text ?? "");
    const response = await request("api/synth", { text, speaker });
    return this.sounding(response.arrayBuffer().then(parseWav));
  }
}
