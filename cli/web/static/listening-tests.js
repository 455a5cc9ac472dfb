// The stored listening tests: their list, and the form for a new one.

import { api } from "./api.js";
import {
  address,
  button,
  card,
  choice,
  empty,
  failure,
  field,
  fill,
  h,
  numberCell,
  remember,
  table,
  td,
} from "./dom.js";
import { systemFields } from "./system-fields.js";

const KINDS = [
  ["naturalness", "Naturalness, from 1 to 5"],
  ["ab", "A/B: which of two is better?"],
  ["similarity", "Similarity to the speaker, from 1 to 5"],
  ["intelligibility", "Intelligibility: listeners type the words"],
];

export async function listedTests() {
  const { tests, warnings } = await api("listening/tests");
  const rows = tests.map(({ test, kind, systems, invited, finished }) =>
    h(
      "tr",
      {},
      h("td.prose", {}, h("a", { href: address("listen", { test }) }, test)),
      td(kind),
      h("td.prose", {}, systems.join(", ")),
      numberCell(`${finished} of ${invited}`),
    ),
  );
  const none = empty("No stored tests yet", "Compare any number of systems. Each listener gets a link of their own.");
  return card(
    "Tests for other listeners",
    h("a", { href: address("listen", { new: "test" }) }, "Define a test"),
    warnings.map((warning) => h("p.note", {}, warning)),
    rows.length ? h(".scroll.tests", {}, table(["Test", "Kind", "Systems", ">Finished"], rows)) : none,
  );
}

export async function defineTest(page) {
  const fieldsOf = await systemFields(page.status);
  const [systems, rows, fault] = [[], h(".stack"), h()];
  const resize = (count) => {
    while (systems.length < count) systems.push(fieldsOf(systems.length));
    systems.length = count;
    fill(
      rows,
      systems.map(({ element }) => element),
    );
    fewer.disabled = count < 2;
  };
  const fewer = button("One system fewer", () => resize(systems.length - 1));
  const name = h("input", { name: "test", required: true, maxLength: 100 });
  const [kind, speaker] = [choice(KINDS, null, { name: "kind" }), choice(page.status.speakers)];
  const texts = h("textarea", { name: "texts", rows: 9, dir: "auto" });
  const instructions = h("textarea", { name: "instructions", rows: 2, dir: "auto" });
  const telephone = h("input", { type: "checkbox", name: "telephone" });
  const store = h("button.primary", {}, "Store the test");
  const onsubmit = async (event) => {
    event.preventDefault();
    const lines = texts.value.split("\n").filter((line) => line.trim());
    Object.assign(store, { disabled: true, textContent: "Speaking the texts…" });
    try {
      const { warnings } = await api("listening/tests", {
        test: name.value,
        kind: kind.value,
        systems: systems.map((own) => own.value()),
        speaker: systems.every((own) => own.value().voice) ? null : speaker.value,
        texts: lines.length ? lines : null,
        telephone: telephone.checked,
        instructions: instructions.value.trim() || null,
      });
      remember(`warnings of ${name.value}`, warnings);
      if (!page.signal.aborted) location.hash = address("listen", { test: name.value });
    } catch (error) {
      Object.assign(store, { disabled: false, textContent: "Store the test" });
      fill(fault, failure(error));
    }
  };
  const form = h(
    "form.stack.pad",
    { onsubmit },
    h(".pair", {}, field("Name", name), field("Question", kind)),
    rows,
    h(
      ".heading",
      {},
      button("One system more", () => resize(systems.length + 1)),
      fewer,
    ),
    page.status.speakers.length > 1 && field("Speaker", speaker),
    field("Texts, one a line", texts),
    h(
      "p.muted",
      {},
      "With no texts, recordings are held out from the voices, and are a system too. ",
      h("code", {}, "corpus sentences"),
      " prints texts, and ",
      h("code", {}, "corpus listen create"),
      " also takes folders of files.",
    ),
    field("Your own words on the listeners’ first page", instructions),
    h("label.heading", {}, telephone, "Through a telephone channel"),
    fault,
    store,
  );
  resize(2);
  fill(page.root, h(".define", {}, card("New test", h("a", { href: address("listen") }, "All tests"), form)));
}
