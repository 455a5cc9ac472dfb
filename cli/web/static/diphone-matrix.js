// The matrix of how many units each pair of phones has.

import { byDevice, card, clamp, count, fill, h, plural, svg } from "./dom.js";
import { label } from "./plot.js";
import { isFirstTap } from "./touch.js";

const MATRIX_PHONES = 150;
const CELL = 15;
const SHADES = [1, 2, 5, 20, 100];

export function commonest(phones, most) {
  const kept = new Set([...phones].sort((a, b) => b.count - a.count).slice(0, most));
  return phones.filter((phone) => kept.has(phone));
}

export function coverage(allPhones, diphones, link) {
  const phones = commonest(allPhones, MATRIX_PHONES);
  const places = new Map(phones.map(({ phone }, place) => [phone, place]));
  const margin = 12 + 6 * Math.min(8, Math.max(...phones.map(({ phone }) => phone.length)));
  const at = (place) => margin + place * CELL;
  const [size, counts] = [at(phones.length), new Map()];
  const square = (row, column, more) =>
    svg("rect", { x: at(column), y: at(row), width: CELL - 1, height: CELL - 1, rx: 2, ...more });
  const shade = (number) => `shade${SHADES.findLastIndex((least) => number >= least)}`;
  const cells = diphones.map(({ left_phone, right_phone, count: number }) => {
    const [row, column] = [places.get(left_phone), places.get(right_phone)];
    if (row === undefined || column === undefined) return null;
    counts.set(`${row} ${column}`, number);
    return square(row, column, { class: shade(number), "data-name": `${left_phone}-${right_phone}` });
  });
  const axes = phones.map(({ phone, manner }, place) => [
    label(0, 0, phone, "start", { transform: `translate(${at(place) + 11} ${margin - 5}) rotate(-90)` }),
    manner !== phones[place - 1]?.manner &&
      svg("path", { class: "rule", d: `M0 ${at(place) - 0.5}H${size}M${at(place) - 0.5} 0V${size}` }),
  ]);
  const rowNames = svg(
    "g",
    {},
    svg("rect", { class: "margin", x: -1, width: margin, height: size }),
    phones.map(({ phone }, place) => label(margin - 5, at(place) + 11, phone, "end")),
  );
  const cursor = square(0, 0, { class: "cursor" });
  const hint = ["Rows are the first phone. ", byDevice("A cell leads to its units.", "Tap a cell.")];
  const readout = h("span.muted", { role: "status" }, hint);
  const plot = svg("svg", { class: "matrix", viewBox: `0 0 ${size} ${size}`, tabindex: 0 });
  plot.style.setProperty("--size", `${size}px`);
  let [row, column] = [0, 0];
  const point = (...place) => {
    [row, column] = place.map((value) => clamp(Math.floor(value), 0, phones.length - 1));
    cursor.setAttribute("transform", `translate(${column * CELL} ${row * CELL})`);
    const number = counts.get(`${row} ${column}`);
    const name = h("b.symbol", {}, `${phones[row].phone}-${phones[column].phone}`);
    const units = h("a", { href: link(phones[row].phone, phones[column].phone) }, plural(number ?? 0, "unit"));
    fill(readout, name, " ", number ? units : "is not in the corpus");
    plot.classList.add("pointed");
  };
  const open = () => (location.hash = link(phones[row].phone, phones[column].phone));
  const pointAt = ({ clientX, clientY }) => {
    const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(plot.getScreenCTM().inverse());
    point((y - margin) / CELL, (x - margin) / CELL);
  };
  plot.onpointermove = (event) => event.pointerType !== "touch" && pointAt(event);
  plot.onclick = (event) => {
    pointAt(event);
    if (!isFirstTap(`${row} ${column}`)) open();
  };
  // The rows keep their names in sight.
  const onscroll = ({ target }) =>
    rowNames.setAttribute("transform", `translate(${(target.scrollLeft * size) / plot.clientWidth})`);
  plot.onkeydown = (event) => {
    const move = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] }[event.key];
    if (event.key === "Enter") open();
    if (!move) return;
    event.preventDefault();
    point(row + move[0], column + move[1]);
  };
  const key = SHADES.map((least) => h("span", {}, h(`i.${shade(least)}`), least > 1 ? `${least}+` : "1"));
  const part = phones.length < allPhones.length ? ` of the ${phones.length} commonest phones` : "";
  return card(
    "Diphone coverage",
    `${count(counts.size)} of ${count(phones.length ** 2)} pairs${part}`,
    h(".legend.pointed-cell", {}, readout, key),
    h(".scroll.cells", { onscroll }, fill(plot, cells, axes, cursor, rowNames)),
  );
}
