// Edits to an utterance's phones. Each gives a new list and leaves the old one as it was.

import { clamp } from "./dom.js";
import { homeId } from "./recording.js";

export const SHORTEST_S = 0.005;
const SAME_TIME_S = 1e-9;
const UNMEASURED = { id: null, lesseme: null, f0: null, energy: null, score: null, flags: [] };

export const holdsTwo = (start_s, end_s) => end_s - start_s >= 2 * SHORTEST_S - SAME_TIME_S;
export const hasSpeech = (phones) => phones.some(({ is_pause }) => !is_pause);

// The nearest time that leaves room for a phone on each side.
export const boundaryNear = (time, start_s, end_s) =>
  Number(clamp(Number(time.toFixed(4)), start_s + SHORTEST_S, end_s - SHORTEST_S).toFixed(9));

export const changed = (phones, index, fields) => phones.with(index, { ...phones[index], ...fields });

export const withStart = (phones, index, time) =>
  changed(changed(phones, index - 1, { end_s: time }), index, { start_s: time });

// Until the server has spoken, a label is a pause if it is one elsewhere in the utterance, and
// what was a pause joins the word on its nearer side.
export function relabelled(phones, index, label) {
  const own = phones[index];
  const is_pause = phones.some((other) => other.is_pause && other.phone === label);
  const before = phones.findLast((other, at) => at < index && !other.is_pause);
  const after = phones.find((other, at) => at > index && !other.is_pause);
  const isAfterNearer = !before || (after && after.start_s - own.end_s < own.start_s - before.end_s);
  const home = own.is_pause ? (isAfterNearer ? after : before) : own;
  return changed(phones, index, { phone: label, is_pause, home_id: homeId(home) });
}

// Cuts a phone in two. The part at `newIndex`, which is `index` or the next, is a new phone.
export function split(phones, index, time, newIndex) {
  const twice = withStart(phones.toSpliced(index, 0, phones[index]), index + 1, time);
  return changed(twice, newIndex, { ...UNMEASURED, home_id: homeId(phones[index]) });
}

// The neighbour at `heir` gets the phone's time.
export function without(phones, index, heir) {
  const { start_s, end_s } = phones[index];
  return changed(phones, heir, heir < index ? { end_s } : { start_s }).toSpliced(index, 1);
}
