// A stored utterance, as a signal view wants it.

import { api } from "./api.js";
import { loadSound } from "./audio.js";

const STRESS_MARKS = ["", "ˈ", "ˌ"];

export async function loadRecording(id) {
  const path = `utterances/${encodeURIComponent(id)}`;
  const utterance = await api(path);
  return { ...utterance, sound: await loadSound(`${path}/audio`, utterance.start_s) };
}

// Words and syllables take their times from the phones, so that they follow a dragged boundary.
export function withTiers(recording, isEditable = false) {
  const { phones, words, syllables } = recording;
  const over = (unit, label) => ({
    label,
    start_s: phones[unit.first_phone_id - phones[0].id].start_s,
    end_s: phones[unit.last_phone_id - phones[0].id].end_s,
  });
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
  const syllableItem = (unit) => over(unit, `${STRESS_MARKS[unit.stress] ?? ""}${unit.name}${unit.tone || ""}`);
  const tiers = [
    { name: "phone", items: phones.map(phoneItem), isEditable },
    { name: "lesseme", height: 42, items: phones.filter(({ lesseme }) => lesseme).map(lessemeItem) },
    { name: "syllable", items: syllables.map(syllableItem) },
    { name: "word", items: words.map((word) => over(word, word.word)) },
  ];
  return { ...recording, tiers };
}
