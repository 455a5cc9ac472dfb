// A wide-band spectrogram, computed for the columns that are on screen.

const WINDOW_S = 0.008;
const RANGE_DB = 58;
const PRE_EMPHASIS = 0.97;

// In place, for a length that is a power of two.
export function fft(real, imaginary) {
  const size = real.length;
  for (let i = 1, j = 0; i < size; i++) {
    let bit = size >> 1;
    for (; j & bit; bit >>= 1) j ^= bit;
    j ^= bit;
    if (i >= j) continue;
    [real[i], real[j]] = [real[j], real[i]];
    [imaginary[i], imaginary[j]] = [imaginary[j], imaginary[i]];
  }
  for (let half = 1; half < size; half *= 2) {
    const turnReal = Math.cos(Math.PI / half);
    const turnImaginary = -Math.sin(Math.PI / half);
    for (let k = 0, cos = 1, sin = 0; k < half; k++) {
      for (let a = k, b = k + half; b < size; a += 2 * half, b += 2 * half) {
        const x = real[b] * cos - imaginary[b] * sin;
        const y = real[b] * sin + imaginary[b] * cos;
        real[b] = real[a] - x;
        imaginary[b] = imaginary[a] - y;
        real[a] += x;
        imaginary[a] += y;
      }
      const next = cos * turnReal - sin * turnImaginary;
      sin = cos * turnImaginary + sin * turnReal;
      cos = next;
    }
  }
}

// A canvas with a row for each bin up to `topHz`. Its opacity is the level, and it has no colour.
export function spectrogram(sound, view, columns, topHz) {
  const { samples, rate } = sound;
  const length = Math.round(WINDOW_S * rate);
  const size = 2 ** Math.ceil(Math.log2(2 * length));
  const bins = Math.round((topHz / rate) * size);
  const taper = Float32Array.from({ length }, (_, n) => Math.sin((Math.PI * (n + 0.5)) / length) ** 2);
  const [real, imaginary] = [new Float64Array(size), new Float64Array(size)];
  const levels = new Float32Array(columns * bins);
  let loudest = -45;
  for (let column = 0; column < columns; column++) {
    const time = view.start_s + ((column + 0.5) / columns) * (view.end_s - view.start_s);
    const first = Math.round((time - sound.start_s) * rate - length / 2);
    real.fill(0);
    imaginary.fill(0);
    for (let n = Math.max(0, 1 - first); n < Math.min(length, samples.length - first); n++) {
      real[n] = (samples[first + n] - PRE_EMPHASIS * samples[first + n - 1]) * taper[n];
    }
    fft(real, imaginary);
    for (let bin = 0; bin < bins; bin++) {
      const level = 10 * Math.log10((real[bin] ** 2 + imaginary[bin] ** 2) / length + 1e-14);
      levels[(bins - 1 - bin) * columns + column] = level;
      loudest = Math.max(loudest, level);
    }
  }
  const image = new ImageData(columns, bins);
  levels.forEach((level, pixel) => {
    image.data[4 * pixel + 3] = 255 * Math.max(0, 1 + (level - loudest) / RANGE_DB) ** 1.4;
  });
  const canvas = new OffscreenCanvas(columns, bins);
  canvas.getContext("2d").putImageData(image, 0, 0);
  return canvas;
}
