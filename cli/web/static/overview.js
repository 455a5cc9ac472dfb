// The Overview page: size, distributions, the vowel space, faults and diphone coverage.

import { api } from "./api.js";
import { commonest, coverage } from "./diphone-matrix.js";
import { address, bar, card, choice, count, empty, field, fill, h, literal } from "./dom.js";
import { numberCell, plural, roundStep, svg, table, td } from "./dom.js";
import { label, plot } from "./plot.js";

export async function show(page) {
  const { speaker, voice } = page.parameters;
  const whose = String(new URLSearchParams(voice ? { voice } : speaker ? { speaker } : {}));
  const survey = await api(`overview?${whose}`);
  const { summary, histograms, phones } = survey;
  if (!summary.utterances) return page.awaitRecordings(survey.rejects.length > 0 && rejects(survey));
  const own = voice ? `t.id IN (${survey.voice_phones})` : speaker && `speaker = ${literal(speaker)}`;
  const only = own ? `\n  AND ${own}` : "";
  const units = (name, condition, columns) =>
    address("sql", {
      query:
        `SELECT t.id, t.utterance_id, t.start_s, t.end_s, ${columns}, t.duration_s, t.f0, u.text\n` +
        `FROM ${name} t JOIN utterances u ON u.id = t.utterance_id\n` +
        `WHERE ${condition}${only}\nORDER BY t.duration_s DESC`,
    });
  const diphones = (left, right) =>
    units("diphones", `left_phone = ${literal(left)} AND right_phone = ${literal(right)}`, "t.name");
  const ofPhone = (phone) => units("phones", `base_phone = ${literal(phone)}`, "t.phone, t.stress");
  const ofVowel = (phone) =>
    address("sql", {
      query:
        "SELECT phone_id, phone, word, stress, f1, f2, f3, duration_s, utterance_id, start_s, end_s\n" +
        `FROM segments t WHERE base_phone = ${literal(phone)}${only}`,
    });
  const vowels = vowelSpace(survey.vowels, !whose && summary.speakers > 1, ofVowel);
  const option = (key, name, shown) => [String(new URLSearchParams({ [key]: name })), shown];
  const options = [
    ["", "All"],
    ...(summary.speakers > 1 ? page.status.speakers : []).map((name) => option("speaker", name, name)),
    ...page.status.voices.map((name) => option("voice", name, `Voice ${name}`)),
  ];
  const onchange = ({ target }) =>
    (location.hash = address("overview", Object.fromEntries(new URLSearchParams(target.value))));
  fill(
    page.root,
    tiles(summary),
    options.length > 1 && field("Plots and flags of", choice(options, whose, { name: "whose", onchange })),
    h(
      ".thirds",
      {},
      histogram("Phone duration", histograms.phone_duration_s, "ms", 1000),
      histogram("Vowel F0", histograms.vowel_f0, "Hz", 1),
      histogram("Utterance length", histograms.utterance_duration_s, "s", 1),
    ),
    h(
      ".halves",
      {},
      coverage(phones, survey.diphones, diphones),
      h(".stack", {}, vowels, durations(phones, ofPhone), flags(survey.flags), rejects(survey)),
    ),
  );
}

function tiles(summary) {
  const share = ((100 * summary.flagged_phones) / (summary.phones + summary.pauses || 1)).toFixed(1);
  const length = summary.minutes < 120 ? `${summary.minutes} min` : `${(summary.minutes / 60).toFixed(1)} h`;
  const tile = ([value, name, detail]) =>
    h(".tile", {}, h("span", {}, name), h("b", {}, value), h("small.muted", {}, detail));
  const all = [
    [length, "Speech", `${plural(summary.speakers, "speaker")} · ${summary.lang}`],
    [count(summary.utterances), "Utterances", `${count(summary.rejects)} rejected`],
    [count(summary.words), "Words", `${count(summary.word_types)} different`],
    [count(summary.phones), "Phones", plural(summary.phone_types, "type")],
    [count(summary.diphones), "Diphones", plural(summary.diphone_types, "type")],
    [count(summary.flagged_phones), "Flagged", `${share}% of phones`],
    [`${count(Math.round(summary.megabytes))} MB`, "On disk", `${summary.sample_rates} Hz`],
  ];
  return h(".tiles.card", {}, all.map(tile));
}

const short = (number) => String(Number(number.toPrecision(3)));

function histogram(title, bins, unit, scale) {
  if (!bins) return card(title, "", empty("Nothing to plot"));
  const [start, width, most] = [bins.start * scale, bins.width * scale, Math.max(...bins.counts)];
  const range = width * bins.counts.length;
  const draw = (across) => {
    const x = (value) => 16 + ((value - start) / range) * (across - 32);
    const bars = bins.counts.map((number, bin) => {
      const [from, height] = [start + bin * width, (number / most) * 88];
      const size = { x: x(from), y: 96 - height, width: x(from + width) - x(from) - 1, height };
      const hint = `${short(from)}–${short(from + width)} ${unit}: ${count(number)}`;
      return svg("rect", { class: "mass", ...size }, svg("title", {}, hint));
    });
    const [step, ticks] = [roundStep((range * 55) / across), []];
    for (let n = Math.ceil(start / step); n * step <= start + range; n++) {
      ticks.push(label(x(n * step), 112, short(n * step)));
    }
    return [bars, ticks];
  };
  return card(title, `median ${short(bins.median * scale)} ${unit}`, plot(".histogram", title, draw));
}

function durations(phones, link) {
  const spoken = commonest(phones.filter(({ manner }) => manner !== "pause"), 60);
  const top = Math.max(...spoken.map((phone) => phone.duration_quantiles_s[4])) * 1000;
  const y = (ms) => 178 - (ms / top) * 168;
  const draw = (across) => {
    const [step, width, rules] = [roundStep(top / 5), (across - 50) / spoken.length, []];
    for (let ms = 0; ms <= top; ms += step) {
      rules.push(svg("path", { class: "rule", d: `M38 ${y(ms)}H${across - 10}` }), label(32, y(ms) + 4, ms, "end"));
    }
    const labelRows = Math.min(3, Math.ceil(24 / width));
    const boxes = spoken.map(({ phone, count: number, duration_quantiles_s: quantiles }, place) => {
      const [low, lower, median, upper, high] = quantiles.map((seconds) => y(seconds * 1000));
      const [x, half] = [40 + (place + 0.5) * width, Math.min(width * 0.32, 8)];
      return svg(
        "a",
        { href: link(phone), tabindex: -1 },
        svg("title", {}, `${phone}: ${count(number)}, median ${short(quantiles[2] * 1000)} ms`),
        svg("path", { class: "whisker", d: `M${x} ${low}V${high}` }),
        svg("rect", { class: "mass", x: x - half, y: upper, width: 2 * half, height: lower - upper }),
        svg("path", { class: "median", d: `M${x - half} ${median}h${2 * half}` }),
        label(x, 194 + 12 * (place % labelRows), phone),
      );
    });
    return [rules, boxes];
  };
  const title = "Duration by phone";
  return card(title, "ms: median, quartiles, 5% and 95%", plot(".durations", title, draw));
}

function vowelSpace(vowels, isPooled, link) {
  if (!vowels.length) {
    return card("Vowel space", "", empty("No formants yet", h("code", {}, "corpus measure"), " finds them."));
  }
  const about = `Hz: F2 across, F1 down; medians and quartiles${isPooled ? " of all measured speakers" : ""}`;
  return card("Vowel space", about, plot(".vowels", "Vowel space", (...size) => drawVowels(vowels, link, ...size)));
}

// As phoneticians draw it: F2 falls to the right, and F1 rises downward.
function drawVowels(vowels, link, width, height) {
  const [edge, floor] = [width - 14, height - 26];
  const axis = (key, from, to) => {
    const values = vowels.flatMap((vowel) => vowel[key]);
    const [low, high] = [Math.min(...values) * 0.94, Math.max(...values) * 1.03];
    const [step, ticks] = [roundStep(((high - low) * 38) / Math.abs(to - from)), []];
    for (let hz = Math.ceil(low / step) * step; hz <= high; hz += step) ticks.push(hz);
    return [(hz) => from + ((hz - low) / (high - low)) * (to - from), ticks];
  };
  const [[x, across], [y, down]] = [axis("f2_quartiles", edge, 44), axis("f1_quartiles", 6, floor)];
  const rules = [
    across.map((hz) => [svg("path", { class: "rule", d: `M${x(hz)} 6V${floor}` }), label(x(hz), floor + 16, hz)]),
    down.map((hz) => [svg("path", { class: "rule", d: `M44 ${y(hz)}H${edge}` }), label(38, y(hz) + 4, hz, "end")]),
  ];
  const written = [];
  const apart = (across, down) => {
    while (written.some(([x, y]) => Math.abs(x - across) < 20 && Math.abs(y - down) < 13)) down += 2;
    written.push([across, down]);
    return [across, down];
  };
  const marks = vowels.map(({ phone, count: number, f1_quartiles: f1, f2_quartiles: f2 }) => {
    const [[right, midX, left], [top, midY, bottom]] = [f2.map(x), f1.map(y)];
    return svg(
      "a",
      { class: "vowel", href: link(phone), tabindex: -1 },
      svg("title", {}, `${phone}: ${count(number)}, median F1 ${Math.round(f1[1])} Hz, F2 ${Math.round(f2[1])} Hz`),
      svg("ellipse", { cx: (left + right) / 2, cy: (top + bottom) / 2, rx: (right - left) / 2, ry: (bottom - top) / 2 }),
      label(...apart(midX, midY + 5), phone),
    );
  });
  return [rules, marks];
}

function flags(kinds) {
  if (!kinds.length) {
    return card("Flags", "", empty("No flags", h("code", {}, "corpus outliers"), " looks for faulty phones."));
  }
  const rows = kinds.map(({ kind, source, count: number }) => {
    const link = h("a", { href: address("review", { kind, source }) }, kind);
    return h("tr", {}, td(link), td(source), numberCell(count(number)), td(bar(number / kinds[0].count)));
  });
  return card("Flags", "left out of synthesis", h(".scroll.flags", {}, table(["Kind", "Set by", ">Phones", ""], rows)));
}

function rejects({ rejects: listed, summary }) {
  if (!listed.length) return card("Rejects", "none: every recording was taken in");
  const rows = listed.map(({ name, reason }) => h("tr", {}, h("td.name", {}, name), h("td.prose", {}, reason)));
  const all = h("a", { href: address("sql", { query: "FROM rejects" }) }, `all ${count(summary.rejects)} in SQL`);
  return card("Rejects", all, h(".scroll.short", {}, table(["Name", "Reason"], rows)));
}
