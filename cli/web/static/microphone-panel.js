// Choosing a microphone, and turning it on and off.

import { button, choice, field, fill, h } from "./dom.js";
import { Microphone } from "./microphone.js";

const ALTERED = "This browser alters the sound although it was asked not to. Try another.";

export class MicrophonePanel {
  element = h();
  microphone = null;
  #opening = null;

  constructor(mayChange, onFault) {
    Object.assign(this, { mayChange, onFault });
    this.#draw();
  }

  open() {
    return (this.#opening ??= this.#open());
  }

  close() {
    this.microphone?.close();
    this.microphone = this.#opening = null;
    this.#draw();
  }

  toggle() {
    if (this.mayChange()) this.microphone ? this.close() : this.open();
  }

  async #open() {
    try {
      const microphone = await Microphone.open(localStorage.microphone);
      // The page may have been left while the browser asked for leave.
      if (!this.element.isConnected) return microphone.close();
      this.microphone = microphone;
      microphone.track.onended = () => this.#fail("The microphone has gone. Is it plugged in?");
      this.#draw();
    } catch (error) {
      this.#fail(error.message);
    }
  }

  #fail(message) {
    this.close();
    this.onFault(message);
  }

  async #draw() {
    const { microphone } = this;
    const change = button(microphone ? "Turn off" : "Test the microphone", () => this.toggle());
    if (!microphone) return fill(this.element, h(".toolbar", {}, change));
    const devices = (await Microphone.devices()).map(({ deviceId, label }) => [deviceId, label]);
    const onchange = ({ target }) => {
      if (!this.mayChange()) return this.#draw();
      localStorage.microphone = target.value;
      this.close();
      this.open();
    };
    const menu = choice(devices, microphone.track.getSettings().deviceId, { onchange });
    if (microphone !== this.microphone) return;
    fill(
      this.element,
      h(".toolbar", {}, field(`Microphone, at ${microphone.rate / 1000} kHz`, menu), change),
      microphone.processing.length > 0 && h("p.note", {}, ALTERED),
    );
  }
}
