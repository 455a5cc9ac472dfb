// Samples straight from the microphone: no codec, and none of the browser's clean-up.

const UNTOUCHED = { autoGainControl: false, echoCancellation: false, noiseSuppression: false };
// People begin and end right on the key.
const BEFORE_S = 0.25;
const AFTER_S = 0.35;
const REFUSALS = {
  NotAllowedError: "The microphone is blocked for this page. Allow it beside the address bar.",
  NotFoundError: "No microphone was found. Plug one in, and try again.",
  NotReadableError: "The microphone cannot be opened. Is another program using it?",
};

// Kept, so that the microphone can be opened again while the server is away.
const contexts = new Map();

// At any other rate than the device's, the browser would resample.
async function contextAt(sampleRate) {
  if (!contexts.has(sampleRate)) {
    const context = new AudioContext({ sampleRate });
    await context.audioWorklet.addModule("static/capture.js");
    contexts.set(sampleRate, context);
  }
  return contexts.get(sampleRate);
}

export class Microphone {
  static async open(deviceId) {
    if (!navigator.mediaDevices) {
      throw new Error(
        "Browsers give the microphone only to pages at localhost or over HTTPS. " +
          "Open this page on the machine that runs `corpus record`, or through an SSH tunnel.",
      );
    }
    const stream = await navigator.mediaDevices
      .getUserMedia({ audio: { ...UNTOUCHED, deviceId: deviceId && { exact: deviceId } } })
      .catch((error) => {
        if (deviceId && error.name === "OverconstrainedError") return null;
        throw new Error(REFUSALS[error.name] ?? error.message);
      });
    if (!stream) return Microphone.open();
    const [track] = stream.getAudioTracks();
    const context = await contextAt(track.getSettings().sampleRate).catch((error) => {
      track.stop();
      throw error;
    });
    const node = new AudioWorkletNode(context, "capture", { numberOfOutputs: 0 });
    const microphone = new Microphone(track, context, context.createMediaStreamSource(stream));
    node.port.onmessage = ({ data }) => microphone.#add(data);
    microphone.source.connect(node);
    context.resume();
    return microphone;
  }

  static async devices() {
    const all = await navigator.mediaDevices.enumerateDevices();
    return all.filter(({ kind }) => kind === "audioinput");
  }

  #blocks = [];
  #peak = 0;
  #isKeeping = false;

  constructor(track, context, source) {
    Object.assign(this, { track, context, source, rate: context.sampleRate });
  }

  // What the browser does to the sound although it was asked not to.
  get processing() {
    return Object.keys(UNTOUCHED).filter((name) => this.track.getSettings()[name]);
  }

  get seconds() {
    return (this.#blocks.length * (this.#blocks[0]?.[0].length ?? 0)) / this.rate;
  }

  // The largest sample since this was last called.
  takePeak() {
    const peak = this.#peak;
    this.#peak = 0;
    return peak;
  }

  start(afresh) {
    if (afresh) this.#blocks = [];
    this.#isKeeping = true;
  }

  cancel() {
    this.#isKeeping = false;
  }

  // Gives the loudest channel: an interface often has the microphone on one input of two.
  async finish() {
    await new Promise((resolve) => setTimeout(resolve, AFTER_S * 1000));
    const blocks = this.#blocks.splice(0);
    this.#isKeeping = false;
    const channels = (blocks[0] ?? [[]]).map((first, channel) => {
      const samples = new Float32Array(blocks.length * first.length);
      blocks.forEach((block, n) => samples.set(block[channel] ?? block[0], n * first.length));
      return [samples.reduce((sum, sample) => sum + sample * sample, 0), samples];
    });
    // The first of two that are about as loud, so that all takes come from the same one.
    return channels.reduce((best, own) => (own[0] > 4 * best[0] ? own : best))[1];
  }

  close() {
    this.track.stop();
    this.source.disconnect();
    this.context.suspend();
  }

  #add(channels) {
    this.#blocks.push(channels);
    while (!this.#isKeeping && this.seconds > BEFORE_S) this.#blocks.shift();
    for (const samples of channels) this.#peak = Math.max(this.#peak, ...samples.map(Math.abs));
  }
}
