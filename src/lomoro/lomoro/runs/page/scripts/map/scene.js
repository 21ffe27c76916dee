// All that moves, painted on one canvas over the map, so that hundreds of things stay smooth.

import { run } from "../run/run.js";
import { holdsPlace, placeAt, siteAt } from "../run/site.js";
import { targetsAt } from "../run/targets.js";
import { LANDED, stateAt } from "../run/uavs.js";
import { topmost } from "../tools/series.js";
import { onThemeChange } from "../tools/theme.js";
import { on, view } from "../view.js";
import { drawGround } from "./ground.js";
import { map, projection, resize, toPlace } from "./map.js";
import { Pen } from "./pen.js";
import { drawStations, nameZones } from "./stations.js";
import { drawBelief, drawTarget } from "./targets.js";
import { drawRoute, drawUav, drawView } from "./uavs.js";

const REACH = 18; // pixels from a symbol within which a click or a finger picks it

const canvas = L.DomUtil.create("canvas", "scene", map.getContainer());

export function pickedItem() {
  const { zones } = siteAt(view.time);
  const items = [...targetsAt(view.time), ...run.uavs, ...run.site.stations, ...zones];
  return items.find((item) => item.id === view.picked);
}

/** Return the symbol that is nearest to a click on the map, or else the zone that it is in. */
export function itemAt({ latlng, containerPoint }) {
  const onScreen = projection();
  const distance = (item) => containerPoint.distanceTo(onScreen(placeAt(item, view.time)));
  const aloft = run.uavs.filter((uav) => !LANDED.includes(stateAt(uav, view.time)));
  const symbols = [...targetsAt(view.time), ...aloft, ...run.site.stations];
  const nearest = topmost(symbols, (item) => -distance(item));
  if (nearest && distance(nearest) < REACH) return nearest;
  return siteAt(view.time).zones.findLast((zone) => holdsPlace(zone, toPlace(latlng)));
}

function paint() {
  const [pen, onScreen] = [new Pen(canvas, map.getSize()), projection()];
  const [targets, picked] = [targetsAt(view.time), pickedItem()];
  for (const uav of run.uavs) drawView(pen, onScreen, uav);
  for (const target of targets) drawBelief(pen, onScreen, target);
  for (const uav of run.uavs) drawRoute(pen, onScreen, uav);
  if (picked?.kind === "zone") {
    pen.polygon(picked.corners.map(onScreen), { stroke: "accent", width: 3 });
  } else if (picked) {
    pen.circle(onScreen(placeAt(picked, view.time)), 17, { stroke: "accent", width: 3 });
  }
  drawStations(pen, onScreen);
  nameZones(pen, onScreen);
  for (const target of targets) drawTarget(pen, onScreen, target);
  for (const uav of run.uavs) drawUav(pen, onScreen, uav);
  pen.writeLabels();
}

export function showMap() {
  drawGround();
  map.on("move zoom resize", paint);
  on("data tick seek pick", paint);
  onThemeChange(resize); // no observer hears that a page is laid out for printing
  onThemeChange(paint);
  paint();
}
