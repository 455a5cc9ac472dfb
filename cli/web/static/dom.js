// Building elements. Strings only ever become text nodes, never markup.

export function h(tag = "div", properties = {}, ...children) {
  const [name, ...classes] = tag.split(".");
  const element = document.createElement(name || "div");
  element.classList.add(...classes);
  for (const [key, value] of Object.entries(properties)) {
    if (key === "style") Object.assign(element.style, value);
    else if (value === undefined) continue;
    // As a property, a handler that returns false would cancel its event.
    else if (key.startsWith("on")) element.addEventListener(key.slice(2), value);
    else if (key.includes("-") || key === "list" || key === "role") element.setAttribute(key, value);
    else element[key] = value;
  }
  return fill(element, ...children);
}

export function svg(name, attributes = {}, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  return fill(element, ...children);
}

export function fill(element, ...children) {
  const isShown = (child) => child !== null && child !== undefined && child !== false;
  element.replaceChildren(...children.flat(Infinity).filter(isShown));
  return element;
}

export const button = (label, onclick, kind = "", properties = {}) =>
  h(`button${kind}`, { type: "button", onclick, ...properties }, label);

// For `onStep(-1)` and `onStep(1)`.
export const stepButtons = (noun, onStep) =>
  h(
    ".group",
    {},
    button("‹", () => onStep(-1), ".step", { "aria-label": `Previous ${noun}` }),
    button("›", () => onStep(1), ".step", { "aria-label": `Next ${noun}` }),
  );

export const field = (label, ...controls) => h("label.field", {}, h("span", {}, label), controls);

// An option is a value, or [value, label].
export function choice(options, value, properties = {}) {
  const pairs = options.map((option) => (Array.isArray(option) ? option : [option, option]));
  const option = ([own, label]) => h("option", { value: own, selected: own === value }, label);
  return h("select", properties, pairs.map(option));
}

export const card = (title, aside, ...children) =>
  h("section.card", {}, h(".title", {}, h("h2", {}, title), h("span.muted", {}, aside)), children);

export const empty = (title, ...advice) => h(".empty", {}, h("h3", {}, title), h("p", {}, advice));

export function noRecordings() {
  const canRecord = document.querySelector(`nav a[href="${address("record")}"]`);
  const record = canRecord
    ? ["Read a few sentences on the ", h("a", { href: address("record") }, "Record page")]
    : ["Make some with ", h("code", {}, "corpus record")];
  return empty("No recordings yet", record, ", or add your own files with ", h("code", {}, "corpus ingest"), ".");
}

// The same advice in the words for each, of which the style sheet shows one.
export const byDevice = (mouse, touch) => [h("span.for-mouse", {}, mouse), h("span.for-touch", {}, touch)];

export const failure = (error) => h("pre.error", { role: "alert" }, error.message);

export const facts = (pairs) =>
  h("dl.facts", {}, pairs.map(([name, value]) => [h("dt", {}, name), h("dd", {}, value)]));

// A heading that starts with ">" is over numbers.
export function table(headings, rows) {
  const cell = (text) => h(text[0] === ">" ? "th.number" : "th", {}, text.replace(/^>/, ""));
  return h("table", {}, h("thead", {}, h("tr", {}, headings.map(cell))), h("tbody", {}, rows));
}

export const td = (...children) => h("td", {}, children);
export const numberCell = (...children) => h("td.number", {}, children);

export function bar(share, kind = "") {
  return h(`span.bar${kind}`, {}, h("i", { style: { width: `${clamp(share, 0, 1) * 100}%` } }));
}

export function markCurrent(rows, index) {
  rows.forEach((row, place) => row.classList.toggle("current", place === index));
  if (rows[index]) reveal(rows[index]);
}

// Scrolls the row's own list alone: on a small screen, scrollIntoView would move the whole page.
export function reveal(row, isCentred = false) {
  const list = row.closest(".list, .scroll");
  if (!list) return;
  const { top, height } = row.getBoundingClientRect();
  const above = top - list.getBoundingClientRect().top;
  const [least, most] = [list.querySelector("thead")?.offsetHeight ?? 0, list.clientHeight - height];
  list.scrollTop += above - (isCentred ? most / 2 : clamp(above, least, most));
}

let toastTimer;
export function toast(message, kind = "") {
  const element = document.getElementById("toast");
  Object.assign(element, { textContent: message, className: kind, hidden: false });
  element.onclick = () => (element.hidden = true);
  clearTimeout(toastTimer);
  toastTimer = setTimeout(element.onclick, kind === "bad" ? 10000 : 3000);
}

export const clamp = (value, low, high) => Math.max(low, Math.min(high, value));
export const isNumeric = (value) => ["number", "bigint"].includes(typeof value);
export const count = (number) => number.toLocaleString("en-US");
export const plural = (number, noun) => `${count(number)} ${noun}${number === 1 ? "" : "s"}`;
export const milliseconds = (span) => `${Math.round((span.end_s - span.start_s) * 1000)} ms`;
export const literal = (text) => `'${text.replaceAll("'", "''")}'`;

// 1, 2 or 5 times a power of ten.
export function roundStep(atLeast) {
  const power = 10 ** Math.floor(Math.log10(atLeast));
  return [1, 2, 5, 10].find((factor) => factor * power >= atLeast) * power;
}

export function address(page, parameters = {}) {
  const given = Object.entries(parameters).filter(([, value]) => (value ?? "") !== "");
  return `#/${page}${given.length ? `?${new URLSearchParams(given)}` : ""}`;
}

export const placeAddress = ({ utterance_id, start_s, end_s }) =>
  address("utterance", { id: utterance_id, start_s, end_s });

// What a page keeps for this tab, across visits and reloads.
export const recall = (key, otherwise) => JSON.parse(sessionStorage.getItem(key)) ?? otherwise;
export const remember = (key, value) => sessionStorage.setItem(key, JSON.stringify(value));
