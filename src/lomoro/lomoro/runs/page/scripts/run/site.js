// The zones and the stations at a moment.

import { interpolated } from "../tools/series.js";
import { enrol, run } from "./run.js";

let latest = {};

/** Return the zones not yet over and the closed stations, as one object until they change. */
export function siteAt(time) {
  const changes = run.changes.filter(([at]) => at <= time);
  const known = new Map(run.site.zones.map((zone) => [zone.name, zone]));
  const closed = new Set();
  for (const [, kind, name, zone] of changes) {
    if (kind === "add_zone") known.set(name, { name, ...zone });
    if (kind === "lift_zone") known.delete(name);
    if (kind === "close_station") closed.add(name);
    if (kind === "open_station") closed.delete(name);
  }
  // A zone that was just ordered holds only once the UAVs have had time to leave it.
  const ordered = (run.orderedZones ?? []).filter((it) => it.since <= time && !known.has(it.name));
  const zones = [...known.values(), ...ordered]
    .filter(({ times }) => !(time > times?.[1]))
    .map((zone) => ({ ...zone, holds: known.has(zone.name) && !(time < zone.times?.[0]) }));
  const key = JSON.stringify([changes.length, zones.map(({ name, holds }) => [name, holds])]);
  if (key !== latest.key) {
    enrol("zone", zones);
    latest = { key, zones, closed };
  }
  return latest;
}

/** Return where a UAV, a target, a station or a zone is, in metres east and north. */
export function placeAt({ kind, path, corners, times }, time) {
  if (path) return interpolated(path, time);
  if (kind === "zone") return corners[0];
  const loop = corners.map((corner, k) => [times[k], ...corner]);
  return interpolated(loop, time % (times.at(-1) || 1));
}

export function holdsPlace({ corners }, [x, y]) {
  const crossings = corners.filter(([x1, y1], k) => {
    const [x2, y2] = corners.at(k - 1);
    return y1 > y !== y2 > y && x < x1 + ((x2 - x1) * (y - y1)) / (y2 - y1);
  });
  return crossings.length % 2 === 1;
}
