// One sound plays at a time. A sound is {samples, rate, start_s, end_s}.

import { request } from "./api.js";

let context = null;
let playing = null;

// The server's own WAV. The browser's decoder would resample it.
export function parseWav(bytes, start_s = 0) {
  const rate = new DataView(bytes).getUint32(24, true);
  const samples = Float32Array.from(new Int16Array(bytes, 44), (sample) => sample / 32768);
  return { samples, rate, start_s, end_s: start_s + samples.length / rate };
}

export const decodeWav = (base64) => Uint8Array.from(atob(base64), (character) => character.charCodeAt(0)).buffer;

export async function loadSound(path, start_s) {
  return parseWav(await (await request(`api/${path}`)).arrayBuffer(), start_s);
}

export async function playPlace({ utterance_id, start_s, end_s }) {
  const part = start_s === undefined ? "" : `?${new URLSearchParams({ start_s, end_s })}`;
  return play(await loadSound(`utterances/${utterance_id}/audio${part}`));
}

// Resolves to whether it played to the end.
export function play(sound, { start_s, end_s } = sound) {
  stop();
  const index = (time) => Math.max(0, Math.round((time - sound.start_s) * sound.rate));
  const samples = sound.samples.subarray(index(start_s), index(end_s));
  if (!samples.length) return Promise.resolve(true);
  // A context at the sound's own rate is resampled well; a buffer at another rate is not.
  if (context?.sampleRate !== sound.rate) {
    context?.close();
    context = new AudioContext({ sampleRate: sound.rate });
    // A call or a locked screen halts a phone's sound, which would then neither go on nor end.
    context.onstatechange = ({ target }) => target === context && target.state !== "running" && stop();
  }
  context.resume();
  const buffer = context.createBuffer(1, samples.length, sound.rate);
  buffer.copyToChannel(samples, 0);
  const source = new AudioBufferSourceNode(context, { buffer });
  source.connect(context.destination);
  source.start();
  return new Promise((resolve) => {
    const zero = context.currentTime - Math.max(start_s, sound.start_s);
    playing = { sound, source, zero, resolve };
    source.onended = () => playing?.source === source && stop(true);
    dispatchEvent(new Event("playing"));
  });
}

export function stop(isWhole = false) {
  playing?.source.stop();
  playing?.resolve(isWhole === true);
  playing = null;
}

// The time that is being heard, if this sound is playing.
export const position = (sound) =>
  playing && playing.sound === sound ? context.currentTime - playing.zero : null;

export const toggle = (sound, span) => (position(sound) === null ? play(sound, span) : stop());

export const widened = ({ start_s, end_s }, by_s) => ({
  start_s: Math.max(0, start_s - by_s),
  end_s: end_s + by_s,
});
