// Where the console's script starts. The page itself holds nothing of the mission.

import { get } from "./console/server.js";
import { learn } from "./run/run.js";
import { byId } from "./tools/dom.js";

const TRY_AGAIN_AFTER = 1000; // milliseconds
const SERIES = ["uavs", "targets", "active", "airborne", "replans", "changes", "misses"];

async function start() {
  const setup = await get("setup").catch((error) => {
    byId("link").textContent = document.title = error.message;
    setTimeout(start, TRY_AGAIN_AFTER);
  });
  if (!setup) return;
  const nothingYet = Object.fromEntries(SERIES.map((name) => [name, []]));
  learn({ ...setup, ...nothingYet, start: 0, duration: 0, isUnderWay: true });
  document.body.classList.remove("connecting");
  const { showConsole } = await import("./console/layout.js");
  showConsole();
}

start();
