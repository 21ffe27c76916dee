// The sound of a new alert. It is off until the operator asks for it, which the browser remembers.

import { byId } from "../tools/dom.js";

const TUNES = { grave: [988, 740, 988, 740], mild: [660, 880] }; // hertz
const NOTE = 0.16; // seconds

const toggle = byId("sound");
let audio;

export function chime(isGrave) {
  if (!toggle.checked) return;
  audio ??= new AudioContext();
  audio.resume();
  TUNES[isGrave ? "grave" : "mild"].forEach((frequency, k) => {
    const start = audio.currentTime + k * NOTE;
    const [tone, volume] = [new OscillatorNode(audio, { frequency }), new GainNode(audio)];
    volume.gain.setValueAtTime(0.25, start).exponentialRampToValueAtTime(0.01, start + NOTE);
    tone.connect(volume).connect(audio.destination);
    tone.start(start);
    tone.stop(start + NOTE);
  });
}

toggle.checked = localStorage.getItem("sound") === "true";
toggle.onchange = () => {
  localStorage.setItem("sound", toggle.checked);
  chime(false);
};
