// A stored utterance, as a signal view wants it.

import { api } from "./api.js";
import { loadSound } from "./audio.js";

const STRESS_MARKS = ["", "ˈ", "ˌ"];
const SONORANTS = ["vowel", "glide", "liquid", "nasal"];

export async function loadRecording(id) {
  const path = `utterances/${encodeURIComponent(id)}`;
  const utterance = await api(path);
  return { ...utterance, sound: await loadSound(`${path}/audio`, utterance.start_s) };
}

// The stored phone whose word and syllable a phone is in. Only an unsaved one has a `home_id`.
export const homeId = (phone) => phone.home_id ?? phone.id;

// The phones in which formants mean something, as in the view `segments`.
export const sonorants = ({ phones }) => phones.filter(({ manner }) => SONORANTS.includes(manner));

// For each word or syllable, the phones that it has now.
export function membersOf(units, phones) {
  const members = units.map(() => []);
  let at = 0;
  for (const phone of phones.filter(({ is_pause }) => !is_pause)) {
    while (units[at].last_phone_id < homeId(phone)) at += 1;
    members[at].push(phone);
  }
  return members;
}

// Words and syllables take their times from the phones, so that they follow unsaved edits.
export function withTiers(recording, isEditable = false) {
  const { phones, words, syllables } = recording;
  const spans = (units, labelOf) =>
    membersOf(units, phones).flatMap((own, at) =>
      own.length ? { label: labelOf(units[at]), start_s: own[0].start_s, end_s: own.at(-1).end_s } : [],
    );
  const phoneItem = ({ start_s, end_s, phone, is_pause, flags }) => ({
    start_s,
    end_s,
    label: phone,
    faint: is_pause,
    tint: flags.length ? "bad" : null,
  });
  const lessemeItem = ({ start_s, end_s, lesseme }) => ({
    start_s,
    end_s,
    label: lesseme,
    lines: lesseme.split("/").slice(1),
  });
  const syllableLabel = ({ stress, name, tone }) => `${STRESS_MARKS[stress] ?? ""}${name}${tone || ""}`;
  const tiers = [
    { name: "phone", items: phones.map(phoneItem), isEditable },
    { name: "lesseme", height: 42, items: phones.filter(({ lesseme }) => lesseme).map(lessemeItem) },
    { name: "syllable", items: spans(syllables, syllableLabel) },
    { name: "word", items: spans(words, ({ word }) => word) },
  ];
  return { ...recording, tiers };
}
