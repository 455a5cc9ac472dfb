// The Utterance page: one recording to look at, hear and correct.

import { api } from "./api.js";
import { address, button, failure, fill, h, plural, recall, remember, reveal, toast } from "./dom.js";
import { Editor } from "./editor.js";
import { loadRecording } from "./recording.js";

const LISTED = 100;

export async function show(page) {
  const stage = h(".stage");
  const finder = new Finder();
  fill(page.root, finder.element, stage);
  const found = await finder.find();
  const id = page.parameters.id ?? found[0]?.id ?? (await api("utterances")).utterances[0]?.id;
  const formants = api(`utterances/${encodeURIComponent(id)}/formants`).catch((error) => error);
  await Promise.all([loadRecording(id), formants]).then(
    ([recording, measured]) => {
      if (measured instanceof Error) toast(`The formants cannot be shown: ${measured.message}`);
      new Editor(page, stage, { ...recording, formants: measured });
    },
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
    if (!link) return;
    link.classList.add("current");
    reveal(link, true);
  }
}
