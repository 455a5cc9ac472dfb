// One stored listening test: its box plots, its comparisons and its listeners.

import { api } from "./api.js";
import { address, button, card, empty, field, fill, h, literal, numberCell, plural } from "./dom.js";
import { recall, remember, svg, table, td, toast } from "./dom.js";
import { label, plot } from "./plot.js";

const LISTENERS_PORT = 8766;
const [ROW, MARGIN, AXIS] = [50, 22, 26];

export async function showReport(page, test) {
  const [results, people] = [h(".stack"), h()];
  const url = h("input", {
    name: "url",
    value: recall("listeners' url", `http://${location.hostname}:${LISTENERS_PORT}/`),
  });
  const who = h("input", { name: "who", required: true, placeholder: "6, or names with commas" });
  let shown;
  const show = (found) => {
    shown = found;
    const { report, summary, listeners } = found;
    const notes = [...recall(`warnings of ${test}`, []), ...report.cautions];
    fill(
      results,
      h(".heading", {}, h("h1", {}, report.name), h("span.muted", {}, plural(summary.sentences, "sentence")), back),
      notes.map((note) => h("p.note", {}, `${note[0].toUpperCase()}${note.slice(1)}.`)),
      scores(report),
      comparisons(report),
    );
    const rows = listeners.map(listenerRow);
    fill(
      people,
      rows.length ? h(".scroll.listeners", {}, table(["Listener", "Link", ""], rows)) : empty("No listeners yet"),
    );
  };
  const refresh = async () => show(await api(`listening/test?${new URLSearchParams({ test })}`));
  const back = h(
    ".heading.last",
    {},
    button("Refresh", refresh, ".quiet"),
    h("a", { href: address("listen") }, "All tests"),
  );
  const listenerRow = ({ listener, status, key }) => {
    const is_excluded = status !== "excluded";
    const toggle = async () => show(await api("listening/exclusions", { test, listener, is_excluded }));
    const value = `${url.value.trim().replace(/\/?$/, "/")}#${key}`;
    const link = h("input", {
      readOnly: true,
      value,
      "aria-label": `Link of ${listener}`,
      onfocus: () => link.select(),
    });
    return h(
      "tr",
      {},
      h("td.prose", {}, listener, h(".muted", {}, status)),
      td(link),
      h("td.actions", {}, button(is_excluded ? "Exclude" : "Include", toggle, ".quiet")),
    );
  };
  const onsubmit = async (event) => {
    event.preventDefault();
    const names = who.value.split(",").filter((name) => name.trim());
    const before = shown.listeners.length;
    show(
      await api("listening/listeners", { test, listeners: /^\s*\d+\s*$/.test(who.value) ? Number(who.value) : names }),
    );
    toast(`${plural(shown.listeners.length - before, "new link")}.`);
    who.value = "";
  };
  url.addEventListener("input", () => (remember("listeners' url", url.value), show(shown)));
  const inviting = h(
    "form.stack.pad",
    { onsubmit },
    h(
      "p.muted",
      {},
      "The links work while ",
      h("code", {}, "corpus listen serve"),
      " runs. That server has nothing of this workbench.",
    ),
    field("Its address", url),
    field("Whom to invite", who),
    h("button.primary", {}, "Invite"),
  );
  await refresh();
  fill(page.root, h(".halves.report", {}, results, card("Listeners", "", inviting, people)));
  page.keys([["refresh", { r: refresh }]]);
}

const inSql = (view, name) =>
  h("a", { href: address("sql", { query: `FROM ${view} WHERE test = ${literal(name)}` }) }, "in SQL");
const fixed = (value, digits) => value?.toFixed(digits) ?? "–";
const chance = (p) => p?.toPrecision(2) ?? "–";

function scores({ name, measure, scale, scores }) {
  const digits = scale[1] > 10 ? 1 : 2;
  const rows = scores.map(({ system, listeners, answers, mean, mean_low, mean_high, median }) =>
    h(
      "tr",
      {},
      h("td.prose", {}, h("b", {}, system)),
      numberCell(
        fixed(mean, digits),
        listeners > 1 && h("span.muted", {}, ` ${fixed(mean_low, digits)}–${fixed(mean_high, digits)}`),
      ),
      numberCell(fixed(median, digits)),
      numberCell(listeners),
      numberCell(answers),
    ),
  );
  const heard = scores.filter(({ answers }) => answers);
  const boxes = plot(".boxes", "Box plots", (width) => boxPlots(heard, scale, width));
  boxes.style.height = `${heard.length * ROW + AXIS}px`;
  const legend = h("p.pad.muted", {}, "A box spans the quartiles, the bar is the median, and the diamond the mean.");
  const headings = ["System", ">Mean, 95% interval", ">Median", ">Listeners", ">Answers"];
  return card(
    measure,
    inSql("listening_scores", name),
    heard.length > 0 && [boxes, legend],
    h(".scroll.scores", {}, table(headings, rows)),
  );
}

function boxPlots(scores, [low, high], width) {
  const x = (value) => MARGIN + ((width - 2 * MARGIN) * (value - low)) / (high - low);
  const bottom = scores.length * ROW + 4;
  const ticks = [0, 1, 2, 3, 4].map((step) => low + ((high - low) * step) / 4);
  const box = ({ system, whisker_low, q1, median, q3, whisker_high, mean, outliers }, n) => {
    const y = n * ROW + 34;
    return svg(
      "g",
      { class: "box" },
      label(MARGIN + 4, y - 16, system, "start"),
      svg("path", { class: "whisker", d: `M${x(whisker_low)} ${y - 5}v10m0 -5H${x(whisker_high)}m0 -5v10` }),
      svg("rect", { class: "mass", x: x(q1), y: y - 9, width: x(q3) - x(q1), height: 18, rx: 2 }),
      svg("path", { class: "median", d: `M${x(median)} ${y - 11}v22` }),
      outliers.map((value) => svg("circle", { cx: x(value), cy: y, r: 3 })),
      svg("path", { class: "mean", d: `M${x(mean) - 5} ${y}l5 -5l5 5l-5 5z` }),
    );
  };
  const axis = (tick) => [
    svg("path", { class: "rule", d: `M${x(tick)} 4V${bottom}` }),
    label(x(tick), bottom + 14, `${tick}`),
  ];
  return [ticks.map(axis), scores.map(box)];
}

function comparisons({ name, comparisons }) {
  const rows = comparisons.map(({ system, other_system, difference, higher, lower, p, p_corrected, is_significant }) =>
    h(
      "tr",
      {},
      h("td.prose", {}, h("b", {}, system), " against ", h("b", {}, other_system)),
      numberCell(difference > 0 && "+", fixed(difference, 2)),
      numberCell(is_significant ? h("span.tag.good", {}, chance(p_corrected)) : chance(p_corrected)),
      numberCell(chance(p)),
      numberCell(`${higher}–${lower}`),
    ),
  );
  const headings = ["Pair", ">Difference", ">Corrected p", ">p", ">Higher–lower"];
  const method =
    "Wilcoxon signed-rank tests of each listener’s means, with Holm’s correction. A pair differs significantly where the corrected p is green, below 0.05.";
  return card(
    "Comparisons",
    inSql("listening_comparisons", name),
    h(".scroll.comparisons", {}, table(headings, rows)),
    h("p.pad.muted", {}, method),
  );
}
