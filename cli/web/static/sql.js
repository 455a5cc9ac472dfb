// The SQL page: an editor, the schema, the cookbook, and results that can be heard.

import { api, request } from "./api.js";
import { playPlace, widened } from "./audio.js";
import { chart } from "./chart.js";
import { button, clamp, empty, failure, fill, h, markCurrent, placeAddress } from "./dom.js";
import { isNumeric, plural, recall, remember, table, toast } from "./dom.js";

const SHOWN_ROWS = 1000;
const CONTEXT_S = 0.3;
const MAX_CELL_CHARS = 400;
const KEPT_DOWNLOAD_MS = 60_000;
const FIRST_QUERY = `-- The longest vowels. A row with utterance_id, start_s and end_s can be played.
SELECT p.utterance_id, p.start_s, p.end_s, p.phone, w.word, p.stress, p.duration_s, p.f0
FROM phones p JOIN words w ON w.id = p.word_id
WHERE p.is_vowel
ORDER BY p.duration_s DESC
LIMIT 50`;

export async function show(page) {
  const editor = h("textarea.editor", {
    value: page.parameters.query ?? recall("query", FIRST_QUERY),
    spellcheck: false,
    autocapitalize: "off",
    autocorrect: false,
    "aria-label": "Query",
    oninput: () => remember("query", editor.value),
    onkeydown: (event) => event.key === "Enter" && (event.ctrlKey || event.metaKey) && run(),
  });
  const [outcome, results, side] = [h("span.muted", { role: "status" }), h(".scroll"), h(".list")];
  const drawing = h(".chart", { hidden: true });
  const charting = button("Chart", () => showChart(drawing.hidden), "", { disabled: true });
  const saving = button("Download CSV", download, "", { disabled: true, title: "Every row of the result" });
  const inContext = button("▶ In context", () => hear(Math.max(current, 0), CONTEXT_S), ".for-touch", { hidden: true });
  let [rows, places, current, latest, ran] = [[], [], -1, 0, null];

  async function run() {
    const [query, turn] = [editor.value, ++latest];
    remember("query", query);
    page.bookmark({ query });
    fill(outcome, "Running…");
    const answer = await api("sql", { query, limit: SHOWN_ROWS }).catch((error) => error);
    if (turn !== latest) return;
    [rows, places, current] = [[], [], -1];
    ran = answer instanceof Error ? null : { query, answer };
    inContext.hidden = true;
    saving.disabled = !ran;
    charting.disabled = !answer.rows?.length;
    showChart(!drawing.hidden && !charting.disabled);
    if (answer instanceof Error) return fill(outcome), fill(results, failure(answer));
    const size = `${answer.truncated ? "The first " : ""}${plural(answer.rows.length, "row")}`;
    fill(outcome, `${size} · ${Math.round(answer.elapsed_s * 1000)} ms`);
    const cause = page.status.speakers.length ? "nothing matched" : "the corpus has no recordings yet";
    if (!answer.rows.length) return fill(results, empty("No rows", `The query ran, but ${cause}.`));
    places = answer.rows.map((row) => locator(answer.columns, row));
    const isNumber = answer.columns.map((_, n) => answer.rows.some((row) => isNumeric(row[n])));
    const hasUnits = places.some(Boolean);
    inContext.hidden = !hasUnits;
    rows = answer.rows.map((row, index) =>
      h(
        "tr",
        { onclick: () => markCurrent(rows, (current = index)) },
        hasUnits && h("td.actions", {}, places[index] && actions(index)),
        row.map((value, n) => cell(value, isNumber[n])),
      ),
    );
    const headings = answer.columns.map((name, n) => (isNumber[n] ? `>${name}` : ` ${name}`));
    fill(results, table(hasUnits ? ["", ...headings] : headings, rows)).scrollTo(0, 0);
  }

  async function showChart(isWanted) {
    [drawing.hidden, results.hidden] = [!isWanted, isWanted];
    fill(charting, isWanted ? "Table" : "Chart");
    if (!isWanted) return;
    const own = ran;
    if (!own.chart) {
      fill(drawing);
      // A chart has room for more rows than the table shows.
      const answer = own.answer.truncated ? await api("sql", { query: own.query }).catch((error) => error) : own.answer;
      own.chart = answer instanceof Error ? failure(answer) : chart(answer);
    }
    if (own === ran) fill(drawing, own.chart);
  }

  async function download() {
    saving.disabled = true;
    try {
      const href = URL.createObjectURL(await (await request("api/sql/download", { query: ran.query })).blob());
      h("a", { href, download: "result.csv" }).click();
      setTimeout(() => URL.revokeObjectURL(href), KEPT_DOWNLOAD_MS);
    } catch (error) {
      toast(error.message, "bad");
    }
    saving.disabled = !ran;
  }

  async function hear(index, context_s = 0) {
    const place = await places[index]?.();
    if (place) playPlace(place.start_s === undefined ? place : { ...place, ...widened(place, context_s) });
  }
  const open = async (index) => places[index] && (location.hash = placeAddress(await places[index]()));
  const actions = (index) => [
    button("▶", () => hear(index), ".quiet", { title: "Play", "aria-label": "Play" }),
    button("Open", () => open(index), ".quiet", { title: "Open in its utterance" }),
  ];
  const step = (by) => {
    markCurrent(rows, (current = clamp(current + by, 0, rows.length - 1)));
    hear(current);
  };
  const insert = (text) => {
    editor.setRangeText(text, editor.selectionStart, editor.selectionEnd, "end");
    editor.focus();
  };
  const load = (query) => {
    editor.value = query;
    // On a small screen, the cookbook is far below.
    scrollTo(0, 0);
    run();
  };

  const running = [button("Run", run, ".primary"), h("kbd", {}, "Ctrl+Enter"), outcome];
  const controls = h(".toolbar", {}, running, h("span.last"), inContext, charting, saving);
  fill(
    page.root,
    h("aside.card", {}, side),
    h(".stage", {}, h(".card", {}, editor, controls), h(".card.grow.results", {}, results, drawing)),
  );
  page.keys([
    ["row", { ArrowUp: () => step(-1), ArrowDown: () => step(1) }],
    ["play", { " ": () => hear(current) }],
    ["with context", { c: () => hear(current, CONTEXT_S) }],
    ["open", { Enter: () => open(current) }],
    ["edit", { e: () => editor.focus() }],
    ["leave the editor", { Escape: () => {} }],
  ]);
  run();
  const { tables, recipes } = await api("schema");
  fill(
    side,
    h("h2", {}, "Cookbook"),
    recipes.map(({ title, sql }) => button(title, () => load(`-- ${title}\n${sql}`), ".recipe")),
    h("h2", {}, "Tables"),
    tables.map((own) => describe(own, insert, load)),
  );
}

function describe({ name, columns }, insert, load) {
  const column = (own) =>
    button(
      [own.name, h("small.muted", {}, own.type.toLowerCase()), own.doc && h("small.muted.for-touch", {}, own.doc)],
      () => insert(own.name),
      ".column",
      { title: own.doc ?? "" },
    );
  const sample = button("Show rows", () => load(`FROM ${name} LIMIT 100`), ".quiet");
  return h("details", {}, h("summary", {}, name), sample, columns.map(column));
}

function cell(value, isNumber) {
  if (value === null) return h(isNumber ? "td.number.null" : "td.null", {}, "NULL");
  const text = shown(value);
  const cut = text.length > MAX_CELL_CHARS && !text.includes("\n");
  return h(isNumber ? "td.number" : "td.value", {}, cut ? `${text.slice(0, MAX_CELL_CHARS)}…` : text);
}

function shown(value) {
  if (Array.isArray(value)) return `[${value.map(shown).join(", ")}]`;
  if (value && typeof value === "object") {
    return `{${Object.entries(value).map(([key, own]) => `${key}: ${shown(own)}`).join(", ")}}`;
  }
  const isFraction = typeof value === "number" && !Number.isInteger(value);
  return String(isFraction ? Number(value.toPrecision(7)) : value);
}

// A function that finds where a row's unit is, or null if the row names none.
function locator(columns, values) {
  const row = Object.fromEntries(columns.map((name, n) => [name, values[n]]).reverse());
  const has = (...names) => names.every((name) => typeof row[name] === "number");
  const times = has("start_s", "end_s") ? { start_s: row.start_s, end_s: row.end_s } : null;
  const instant = has("time_s") && widened({ start_s: row.time_s, end_s: row.time_s }, 0.05);
  if (has("utterance_id") && (times || instant)) {
    return async () => ({ utterance_id: row.utterance_id, ...(times ?? instant) });
  }
  // A bare `id` is trusted only beside columns that show which table it is from.
  const isOnly = (own, others) => has("id") && own in row && !others.some((name) => name in row);
  const isPhone = ["phone", "base_phone"].some((own) => isOnly(own, ["text", "word", "name"]));
  if (has("phone_id") || isPhone) {
    return async () => ({ ...(await api(`phones/${row.phone_id ?? row.id}`)), ...times });
  }
  if (has("utterance_id")) return async () => ({ utterance_id: row.utterance_id });
  if (isOnly("text", ["phone", "base_phone", "word"])) return async () => ({ utterance_id: row.id });
  return null;
}
