// A simple chart of a query's result: bars, points, a line or a histogram.

import { choice, clamp, count, empty, field, fill, h, isNumeric, plural, roundStep, svg } from "./dom.js";
import { label, plot } from "./plot.js";

const [MOST_BARS, MOST_SERIES, BINS, LABEL_CHARS] = [60, 20, 40, 9];
const NO_COLUMN = -1;
const KINDS = { bars, points, line, histogram };

export function chart(result) {
  const { columns, rows, truncated } = withJoinedLabels(result);
  const all = columns.map((_, n) => n);
  const numeric = all.filter((n) => rows.some((row) => isNumeric(row[n])));
  if (!numeric.length) return empty("Nothing to draw", "A chart needs a column of numbers.");
  const chosen = firstChoice(columns, rows, numeric);
  const [controls, picture, legend] = [h(".toolbar"), h(".picture"), h(".legend")];

  const named = (places) => places.map((n) => [n, columns[n] ?? "none"]);
  function menu(title, key, options) {
    const onchange = ({ target }) => {
      chosen[key] = key === "kind" ? target.value : Number(target.value);
      draw();
      controls.querySelector(`[name=${key}]`).focus();
    };
    return field(title, choice(options, chosen[key], { name: key, onchange }));
  }

  function draw() {
    if (chosen.kind !== "bars" && !numeric.includes(chosen.x)) chosen.x = numeric[0];
    const { kind, x, y, colour } = chosen;
    const [hasY, hasNumericX] = [kind !== "histogram", kind !== "bars"];
    const naming = namingColumn(columns, rows);
    const placed = rows
      .filter((row) => !hasNumericX || isNumeric(row[x]))
      .map((row) => ({
        x: hasNumericX ? Number(row[x]) : text(row[x]),
        y: isNumeric(row[y]) ? Number(row[y]) : null,
        name: rows.length <= MOST_BARS && naming !== NO_COLUMN ? text(row[naming]) : "",
        series: hasY && colour !== NO_COLUMN ? text(row[colour]) : "",
      }));
    const data = placed.filter((own) => !hasY || own.y !== null);
    const drawn = kind === "bars" ? data.slice(0, MOST_BARS) : data;
    const colours = coloursOf(drawn);
    const names = { x: columns[x], y: hasY ? columns[y] : "rows" };
    const colourOf = (series) => colours.get(series) ?? "var(--edge)";
    const shapes = (width, height) => {
      const area = { left: 64, right: width - 20, top: 14, bottom: height - (kind === "bars" ? 64 : 44), height };
      return KINDS[kind](area, kind === "line" ? placed : drawn, names, colourOf);
    };
    fill(picture, plot("", `${names.y} by ${names.x}`, shapes));
    const keys = [...colours].map(([name, own]) => h("span", {}, painted(h("i"), own), name));
    const hasOthers = drawn.some(({ series }) => !colours.has(series));
    fill(legend, colours.size > 1 && keys, hasOthers && h("span", {}, painted(h("i"), "var(--edge)"), "others"));
    const remarks = [
      truncated && `The first ${plural(rows.length, "row")} of the result`,
      data.length < rows.length && `${count(rows.length - data.length)} without a number left out`,
      drawn.length < data.length && `Only the first ${MOST_BARS} bars`,
    ];
    fill(
      controls,
      menu("Chart", "kind", Object.keys(KINDS)),
      menu("X", "x", named(hasNumericX ? numeric : all)),
      hasY && [menu("Y", "y", named(numeric)), menu("Colour", "colour", named([NO_COLUMN, ...all]))],
      h("span.muted", {}, remarks.filter(Boolean).join(" · ")),
    );
  }

  draw();
  return [controls, picture, legend];
}

// Columns of text or truth values that tell some rows apart.
function labelColumns(columns, rows) {
  const isLabel = (value) => typeof value === "string" || typeof value === "boolean";
  const varies = (n) => rows.length === 1 || rows.some((row) => row[n] !== rows[0][n]);
  return columns.map((_, n) => n).filter((n) => rows.some((row) => isLabel(row[n])) && varies(n));
}

const distinct = (rows, n) => new Set(rows.map((row) => row[n])).size;

// The first that gives each row a name of its own.
const namingColumn = (columns, rows) =>
  labelColumns(columns, rows).find((n) => distinct(rows, n) === rows.length) ?? NO_COLUMN;

// The rows of a GROUP BY on several columns are named by all of them together.
function withJoinedLabels({ columns, rows, truncated }) {
  const labels = labelColumns(columns, rows);
  if (labels.length < 2 || rows.length > MOST_BARS) return { columns, rows, truncated };
  const joined = (row) => [...row, labels.map((n) => text(row[n])).join(" ")];
  return { columns: joined(columns), rows: rows.map(joined), truncated };
}

// Ids, the edges of units and the sizes of groups are seldom what a query is about.
function firstChoice(columns, rows, numeric) {
  const without = (pattern) => numeric.filter((n) => !pattern.test(columns[n]));
  const measures = [/(^|_)id$|^(start_s|end_s|sample_rate|count)$/, /(^|_)id$|^(start|end)_s$/, /^$/]
    .map(without)
    .find((own) => own.length);
  const named = (name) => numeric.find((n) => columns[n] === name);
  const [time, f1, f2] = [named("time_s") ?? named("point"), named("f1"), named("f2")];
  const [others, naming] = [measures.filter((n) => n !== time), namingColumn(columns, rows)];
  const colour = labelColumns(columns, rows).find((n) => distinct(rows, n) <= MOST_SERIES) ?? NO_COLUMN;
  if (f1 !== undefined && f2 !== undefined) return { kind: "points", x: f2, y: f1, colour };
  if (time !== undefined && others.length) return { kind: "line", x: time, y: others[0], colour };
  if (naming !== NO_COLUMN) return { kind: "bars", x: naming, y: measures[0], colour: NO_COLUMN };
  if (measures.length === 1) return { kind: "histogram", x: measures[0], y: measures[0], colour };
  return { kind: "points", x: measures.at(-2), y: measures.at(-1), colour };
}

function bars(area, data, names, colourOf) {
  const y = scale([0, ...data.map((own) => own.y)], area.bottom, area.top);
  const width = (area.right - area.left) / data.length;
  // Where not all names have room, every second or third is written.
  const named = Math.ceil(13 / width);
  const marks = data.map((own, place) => {
    const [middle, half] = [area.left + (place + 0.5) * width, Math.min(0.4 * width, 40)];
    const name = own.x.length > LABEL_CHARS && width < 150 ? `${own.x.slice(0, LABEL_CHARS - 1)}…` : own.x;
    const isCrowded = data.some(({ x }) => 7 * Math.min(x.length, LABEL_CHARS) > width);
    const turned = { transform: `rotate(-45 ${middle} ${area.bottom + 10})` };
    return [
      mark(bar(middle - half, middle + half, y(0), y(own.y)), colourOf(own.series), `${own.x}: ${short(own.y)}`),
      place % named === 0 && label(middle, area.bottom + 15, name, ...(isCrowded ? ["end", turned] : [])),
    ];
  });
  return [axes(area, null, y, names), marks];
}

function points(area, data, names, colourOf) {
  // A vowel chart has its origin at the top right.
  const isVowels = names.x === "f2" && names.y === "f1";
  const [x, y] = scales(area, data, isVowels);
  const radius = data.length > 1000 ? 2 : 3.5;
  const marks = data.map((own) => {
    const circle = svg("circle", { cx: x(own.x), cy: y(own.y), r: radius });
    const hint = `${own.name || own.series} ${short(own.x)}, ${short(own.y)}`.trim();
    const isNamed = own.name !== "" && data.every(({ name }) => name.length <= LABEL_CHARS);
    return [mark(circle, colourOf(own.series), hint), isNamed && label(x(own.x), y(own.y) - 7, own.name)];
  });
  return [axes(area, x, y, names), marks];
}

// It breaks where a value is missing, as F0 is in a voiceless sound.
function line(area, data, names, colourOf) {
  const [x, y] = scales(area, data.filter((own) => own.y !== null), false);
  const [paths, unbroken] = [new Map(), new Set()];
  for (const own of [...data].sort((a, b) => a.x - b.x)) {
    if (own.y === null) {
      unbroken.delete(own.series);
      continue;
    }
    const point = `${x(own.x)} ${y(own.y)}`;
    const step = unbroken.has(own.series) ? `L${point}` : `M${point}h0`;
    paths.set(own.series, (paths.get(own.series) ?? "") + step);
    unbroken.add(own.series);
  }
  const marks = [...paths].map(([series, d]) =>
    mark(svg("path", { d, "stroke-linecap": "round" }), colourOf(series), series),
  );
  return [axes(area, x, y, names), marks];
}

function histogram(area, data, names, colourOf) {
  const values = data.map((own) => own.x);
  const [low, high] = extent(values);
  const width = Math.max(roundStep((high - low) / BINS), values.every(Number.isInteger) ? 1 : 0);
  const counts = new Map();
  for (const value of values) {
    // A value on an edge must not fall below it by rounding.
    const bin = Math.floor(value / width + 1e-6);
    counts.set(bin, (counts.get(bin) ?? 0) + 1);
  }
  const edges = [...counts.keys()].flatMap((bin) => [bin * width, (bin + 1) * width]);
  const [x, y] = [scale(edges, area.left, area.right), scale([0, ...counts.values()], area.bottom, area.top)];
  const marks = [...counts].map(([bin, number]) => {
    const [from, to] = [bin * width, (bin + 1) * width];
    const hint = `${short(from)}–${short(to)}: ${count(number)}`;
    return mark(bar(x(from), x(to) - 1, y(0), y(number)), colourOf(""), hint);
  });
  return [axes(area, x, y, names), marks];
}

function scales(area, data, isReversed) {
  const ends = (from, to) => (isReversed ? [to, from] : [from, to]);
  return [
    scale(data.map((own) => own.x), ...ends(area.left, area.right)),
    scale(data.map((own) => own.y), ...ends(area.bottom, area.top)),
  ];
}

// A function from values to places between two ends, with its round `ticks`.
function scale(values, from, to) {
  const [low, high] = extent(values);
  const step = roundStep((high - low) / clamp(Math.abs(to - from) / 50, 3, 10));
  const [first, last] = [Math.floor(low / step), Math.ceil(high / step)];
  const place = (value) => from + ((value / step - first) / (last - first)) * (to - from);
  return Object.assign(place, { ticks: Array.from({ length: last - first + 1 }, (_, n) => (first + n) * step) });
}

// Never of no width.
function extent(values) {
  const [low, high] = values.length ? [Math.min(...values), Math.max(...values)] : [0, 0];
  const margin = Math.abs(low) / 10 || 1;
  return high - low > Math.abs(low) * 1e-9 ? [low, high] : [low - margin, high + margin];
}

function axes(area, x, y, names) {
  const { left, right, top, bottom } = area;
  const rule = (d) => svg("path", { class: "rule", d });
  return [
    x?.ticks.map((tick) => [rule(`M${x(tick)} ${top}V${bottom}`), label(x(tick), bottom + 15, short(tick))]),
    y.ticks.map((tick) => [
      rule(`M${left} ${y(tick)}H${right}`),
      label(left - 6, y(tick) + 4, short(tick), "end"),
    ]),
    label((left + right) / 2, area.height - 8, names.x, "middle", { class: "name" }),
    label(-(top + bottom) / 2, 14, names.y, "middle", { class: "name", transform: "rotate(-90)" }),
  ];
}

// The commonest series get a colour each, in the order of their names.
function coloursOf(data) {
  const sizes = new Map();
  for (const { series } of data) sizes.set(series, (sizes.get(series) ?? 0) + 1);
  const kept = [...sizes.keys()].sort((a, b) => sizes.get(b) - sizes.get(a)).slice(0, MOST_SERIES);
  const hue = (place) => `oklch(${place % 2 ? 0.72 : 0.55} 0.15 ${220 + (place * 360) / kept.length})`;
  return new Map(kept.sort().map((name, place) => [name, kept.length > 1 ? hue(place) : "var(--accent)"]));
}

function painted(element, colour) {
  element.style.setProperty("--series", colour);
  return element;
}

function mark(shape, colour, hint) {
  shape.classList.add("mark");
  return fill(painted(shape, colour), svg("title", {}, hint));
}

const bar = (left, right, base, end) =>
  svg("rect", { x: left, y: Math.min(base, end), width: right - left, height: Math.abs(end - base) });
const text = (value) => String(value ?? "NULL");
const short = (value) => String(Number(value.toPrecision(7)));
