// Typing a phone's label, and asking about one that may be a typo.

import { api } from "./api.js";
import { button, h, toast } from "./dom.js";

const MAX_LABEL_CHARS = 40;

export class LabelField {
  // Handlers: onOpen() when typing starts; onClose(label) when it ends, with null if it was given
  // up; isInUse(label) for a label that the server need not be asked about.
  constructor(handlers) {
    this.handlers = handlers;
    this.input = h("input.symbol", {
      maxLength: MAX_LABEL_CHARS,
      spellcheck: false,
      autocapitalize: "off",
      autocorrect: false,
      enterKeyHint: "done",
      placeholder: "label",
      "aria-label": "The phone’s label",
      onfocus: () => this.open(),
      // The field stays the active element when it is the window that loses the focus.
      onblur: () => document.activeElement !== this.input && this.submit(),
      onkeydown: ({ key, isComposing }) => {
        if (key === "Escape" && !isComposing) this.close(null);
        if (key === "Enter" && !isComposing) this.submit();
      },
    });
  }

  show(label) {
    if (!this.typing) this.input.value = label;
  }

  focus() {
    this.input.focus();
    this.input.select();
    this.open();
  }

  open() {
    if (this.typing) return;
    this.typing = { old: this.input.value };
    this.handlers.onOpen();
  }

  close(label) {
    [this.typing, this.input.readOnly] = [null, false];
    this.input.blur();
    this.handlers.onClose(label);
  }

  async submit() {
    const { typing, input } = this;
    if (!typing || input.readOnly) return;
    const label = input.value.trim();
    if (!label || label === typing.old) return this.close(null);
    if (/[\s\p{C}]/u.test(label)) return this.refuse("A label is one symbol, with no space.");
    if (this.handlers.isInUse(label)) return this.close(label);
    input.readOnly = true;
    const answer = await api(`phone-labels?${new URLSearchParams({ label })}`).catch((error) => ({ error }));
    if (typing !== this.typing) return;
    if (answer.error) return this.refuse(`The label was not checked: ${answer.error.message}`);
    if (answer.known) return this.close(label);
    if (input.isConnected) this.close(await askAbout(label, answer.similar, input.parentElement));
  }

  refuse(reason) {
    toast(reason, "bad");
    this.input.readOnly = false;
    this.input.focus();
  }
}

// Resolves to the label to use, or to null.
function askAbout(label, similar, parent) {
  return new Promise((resolve) => {
    const choices = { y: label, Escape: null, ...Object.fromEntries(similar.map((own, at) => [at + 1, own])) };
    const answer = (key) => {
      dialog.remove();
      resolve(choices[key]);
    };
    const option = (key, cap, text, properties) => button([h("kbd", {}, cap), text], () => answer(key), "", properties);
    const onkeydown = (event) => {
      const key = event.key.length > 1 ? event.key : event.key.toLowerCase();
      if (!Object.hasOwn(choices, key) || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      answer(key);
    };
    const dialog = h(
      "dialog",
      { "aria-label": "A label that is new to the corpus", onkeydown, onclose: () => answer("Escape") },
      h("h2", {}, "The corpus has no phone “", h("bdi.symbol", {}, label), "”"),
      similar.length > 0 &&
        h(
          ".options",
          {},
          h("span.muted", {}, "Did you mean"),
          similar.map((own, at) => option(at + 1, at + 1, h("b.symbol", {}, own))),
        ),
      // Cancel has the focus, so that a second Enter does not let a typo in.
      h(".options", {}, option("y", "Y", "Use it as a new phone"), option("Escape", "Esc", "Cancel", { autofocus: true })),
    );
    parent.append(dialog);
    dialog.showModal();
  });
}
