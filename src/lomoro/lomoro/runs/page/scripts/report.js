// Where a report's script starts. What draws is loaded once there is a run to draw.

import { learn } from "./run/run.js";
import { byId } from "./tools/dom.js";

async function start() {
  learn(JSON.parse(byId("data").textContent));
  const { showReplay } = await import("./replay.js");
  const { map } = await import("./map/map.js");
  const { itemAt } = await import("./map/scene.js");
  const { pick } = await import("./view.js");
  showReplay();
  map.on("click", (click) => pick(itemAt(click)));
  // The wheel scrolls a report past its map, unless the reader is using that.
  map.scrollWheelZoom.disable();
  map.on({ focus: () => map.scrollWheelZoom.enable(), blur: () => map.scrollWheelZoom.disable() });
}

start();
