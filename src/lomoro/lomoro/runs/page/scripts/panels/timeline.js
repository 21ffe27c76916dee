// The play button, the slider and the clock under the map.

import { clock, run } from "../run/run.js";
import { byId } from "../tools/dom.js";
import { goTo, on, play, view } from "../view.js";

const [button, slider] = ["play", "time"].map(byId);

function update() {
  Object.assign(slider, { min: run.start, max: run.duration, value: view.time });
  const shown = clock(view.time);
  slider.ariaValueText = shown;
  byId("clock").textContent =
    view.mode === "following" ? shown : `${shown} / ${clock(run.duration)}`;
  // "Pause" is an order to the fleet, so the picture's button has another word.
  const word = view.mode === "stopped" ? "Play" : "Freeze";
  if (button.textContent !== word) button.textContent = word;
}

export function showTimeline() {
  button.onclick = () => (view.mode === "stopped" ? play() : goTo(view.time));
  slider.oninput = () => goTo(Number(slider.value));
  byId("speed").onchange = ({ target }) => (view.speed = Number(target.value));
  on("data tick seek", update);
  update();
}
