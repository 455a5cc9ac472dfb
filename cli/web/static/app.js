// Routing, the header and the keyboard. A page is a module with `show(page)`.

import { api } from "./api.js";
import { stop } from "./audio.js";
import { address, empty, failure, field, fill, h, noRecordings, remember, toast } from "./dom.js";
import "./touch.js";

const PAGES = {
  record: "Record",
  overview: "Overview",
  sql: "SQL",
  utterance: "Utterance",
  review: "Review",
  speak: "Speak",
  listen: "Listen",
  reference: "API",
};
const NEED_RECORDINGS = ["utterance", "review", "speak", "listen"];
const KEY_NAMES = { " ": "Space", ArrowLeft: "←", ArrowRight: "→", ArrowUp: "↑", ArrowDown: "↓" };
const POLL_MS = 4000;

let current = null;
let shownStatus = null;

class Page {
  constructor(name, parameters) {
    Object.assign(this, { name, parameters, root: h(`.page.${name}`), actions: {} });
    this.leaving = new AbortController();
    this.signal = this.leaving.signal;
  }

  // Each entry is [label, {key: action}].
  keys(entries) {
    if (this.signal.aborted) return;
    this.actions = Object.assign({}, ...entries.map(([, actions]) => actions));
    const cap = (key) => h("kbd", {}, KEY_NAMES[key] ?? (key.length > 1 ? key : key.toUpperCase()));
    const hints = [...entries, ["page", { "[": null, "]": null }]].filter(([label]) => label);
    fill(
      document.getElementById("keys"),
      hints.map(([label, actions]) => h("span", {}, Object.keys(actions).map(cap), label)),
    );
  }

  // Says that there are none, until the corpus changes.
  awaitRecordings(...more) {
    fill(this.root, h(".card.narrow", {}, noRecordings()), more).className = "page";
    const { signal, status } = this;
    addEventListener("version", ({ detail }) => detail > status.version && route(), { signal });
  }

  // Puts the page's state in the address, without showing the page anew.
  bookmark(parameters) {
    if (!this.signal.aborted) history.replaceState(null, "", address(this.name, parameters));
  }
}

async function route() {
  if (location.hash.startsWith("#token=")) {
    const given = new URLSearchParams(location.hash.slice(1));
    remember("token", given.get("token"));
    history.replaceState(null, "", address(given.get("page") ?? "overview"));
  }
  const [, asked, query] = location.hash.match(/^#\/(\w*)\??(.*)/) ?? [];
  const name = Object.hasOwn(PAGES, asked) ? asked : "overview";
  current?.leaving.abort();
  stop();
  const page = (current = new Page(name, Object.fromEntries(new URLSearchParams(query))));
  showTabs();
  fill(document.querySelector("main"), page.root);
  page.keys([]);
  try {
    const [module, status] = await Promise.all([import(`./${name}.js`), api("status")]);
    showStatus((page.status = status));
    showTabs();
    document.title = `${PAGES[name]} · ${status.name}`;
    if (NEED_RECORDINGS.includes(name) && !status.speakers.length) page.awaitRecordings();
    else if (!page.signal.aborted) await module.show(page);
  } catch (error) {
    fill(page.root, error.status === 401 ? tokenForm() : failure(error));
  }
}

const tabs = () =>
  Object.keys(PAGES).filter((name) => name !== "record" || shownStatus?.is_recording);

function showTabs() {
  const mark = (name) => (name === current.name ? "page" : undefined);
  const link = (name) => h("a", { href: address(name), "aria-current": mark(name) }, PAGES[name]);
  fill(document.querySelector("nav"), tabs().map(link));
}

function showStatus(status) {
  shownStatus = status;
  const { name, version } = status;
  fill(document.getElementById("corpus"), h("span", {}, name), h("b", {}, `version ${version}`));
}

function tokenForm() {
  const input = h("input", { type: "password", required: true, pattern: "\\s*[!-~]+\\s*" });
  const onsubmit = (event) => {
    event.preventDefault();
    remember("token", input.value.trim());
    route();
  };
  return h(
    "form.card.narrow",
    { onsubmit },
    empty("This server asks for a token", "It printed one when it started, after “#token=”."),
    h(".toolbar.token", {}, field("Token", input), h("button.primary", {}, "Open")),
  );
}

function turnPage(step) {
  const names = tabs();
  location.hash = address(names.at((names.indexOf(current.name) + step) % names.length));
}

addEventListener("keydown", (event) => {
  const { key, target } = event;
  if (event.ctrlKey || event.metaKey || event.altKey || event.defaultPrevented) return;
  if (document.querySelector("dialog[open]")) return;
  if (target.matches("input, textarea, select")) return key === "Escape" && target.blur();
  if (target.matches("button, a, summary") && [" ", "Enter"].includes(key)) return;
  const actions = { "[": () => turnPage(-1), "]": () => turnPage(1), Escape: stop };
  const action = { ...actions, ...current.actions }[key.length > 1 ? key : key.toLowerCase()];
  // A key that is held down must not decide about one phone after another.
  if (!action || (event.repeat && /^[a-z0-9 ]$/i.test(key))) return;
  event.preventDefault();
  action(event);
});

// After a click, Space should play, not press that button again.
addEventListener("click", ({ detail, target }) => detail && target.closest("button, a")?.blur());
addEventListener("unhandledrejection", ({ reason }) => toast(reason.message, "bad"));
addEventListener("version", ({ detail }) => {
  if (detail > shownStatus?.version) showStatus({ ...shownStatus, version: detail });
});
addEventListener("hashchange", route);
setInterval(() => shownStatus && !document.hidden && api("status").catch(() => {}), POLL_MS);
route();
