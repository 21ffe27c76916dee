// The pad and the stations on the map, with the UAVs that stand at each, and the zones' names.

import { run } from "../run/run.js";
import { placeAt, siteAt } from "../run/site.js";
import { LANDED, stateAt } from "../run/uavs.js";
import { topmost } from "../tools/series.js";
import { view } from "../view.js";
import { ALARM } from "./pen.js";

const MOST_ZONE_NAMES = 12;
const SQUARE = [
  [-8, -8],
  [8, -8],
  [8, 8],
  [-8, 8],
];

export function drawStations(pen, onScreen) {
  const { closed } = siteAt(view.time);
  const grounds = run.site.stations.map((station) => {
    pen.line(station.corners.map(onScreen), { stroke: "good", dashes: [3, 4] });
    const place = placeAt(station, view.time);
    return {
      name: station.tag,
      place,
      isClosed: closed.has(station.name),
      fill: "good",
      counts: {},
    };
  });
  grounds.push({ name: "pad", place: run.site.pad, fill: "faint", counts: {} });
  countLanded(grounds);
  for (const { name, place, isClosed, fill, counts } of grounds) {
    const here = onScreen(place);
    const square = SQUARE.map(([right, down]) => [here[0] + right, here[1] + down]);
    pen.polygon(square, { fill: isClosed ? "bad" : fill, stroke: "card", width: 1.5 });
    pen.letter(here, "H", "card");
    const uavs = LANDED.filter((state) => counts[state]).map((it) => `${counts[it]} ${it}`);
    const notes = [...(isClosed ? ["closed"] : []), ...uavs].join(", ");
    pen.label(here, notes ? `${name}: ${notes}` : name, 2, isClosed ? ALARM : {});
  }
}

/** UAVs on the ground are counted at the pad or the station that is nearest to them. */
function countLanded(grounds) {
  for (const uav of run.uavs) {
    const state = stateAt(uav, view.time);
    if (!LANDED.includes(state)) continue;
    const [x, y] = placeAt(uav, view.time);
    const { counts } = topmost(grounds, ({ place }) => -Math.hypot(place[0] - x, place[1] - y));
    counts[state] = (counts[state] ?? 0) + 1;
  }
}

export function nameZones(pen, onScreen) {
  const { zones } = siteAt(view.time);
  for (const { id, tag, limits, corners, holds } of zones) {
    if (zones.length > MOST_ZONE_NAMES && id !== view.picked) continue;
    const words = limits ? `${tag}: ${limits}` : tag;
    pen.label(onScreen(corners[0]), words, id === view.picked ? 0 : 5, {
      ink: holds ? "bad" : "warn",
    });
  }
}
