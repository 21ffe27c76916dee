// UAVs on the map, with their routes and views.

import { inMetres } from "../run/run.js";
import { LANDED, isSeeing, pictureAt, stateAt, stopsAt } from "../run/uavs.js";
import { indexAt, interpolated } from "../tools/series.js";
import { isDimmed, view } from "../view.js";
import { ALARM } from "./pen.js";

const TRAIL_SECONDS = 10;
const ARROW = [
  [11, 0],
  [-8, 8],
  [-4, 0],
  [-8, -8],
]; // pixels ahead and to the side

/** A sweep is a line. The way to any other stop is dashed, as the pilot may go round something. */
export function drawRoute(pen, onScreen, uav) {
  let here = onScreen(interpolated(uav.path, view.time));
  const opacity = isDimmed(uav) ? 0.15 : 0.75;
  for (const { knots } of stopsAt(uav, view.time)) {
    const ahead = knots.filter(([time]) => time > view.time);
    const points = ahead.map(([, x, y]) => onScreen(inMetres(x, y)));
    if (!points.length) continue;
    const look = knots.length > 1 ? { width: 2 } : { width: 1.2, dashes: [5, 4] };
    pen.line(rounded([here, ...points]), { stroke: uav.colour, opacity, ...look });
    here = points.at(-1);
    pen.circle(here, 2.5, { fill: uav.colour, opacity });
  }
}

/** Cut the corners of a line, by Chaikin's method. */
function rounded(points) {
  const between = (a, b, share) => a.map((value, k) => value + share * (b[k] - value));
  const cuts = (to, k) => [0.25, 0.75].map((share) => between(points[k], to, share));
  return [points[0], ...points.slice(1).flatMap(cuts), points.at(-1)];
}

export function drawView(pen, onScreen, uav) {
  if (!isSeeing(uav, view.time)) return;
  const [east, north] = interpolated(uav.path, view.time);
  const here = onScreen([east, north]);
  const wash = { fill: uav.colour, opacity: 0.2 };
  if (!uav.view.length) {
    return pen.circle(here, onScreen([east + uav.range, north])[0] - here[0], wash);
  }
  const corners = pictureAt(uav, view.time).map(onScreen);
  pen.polygon(corners, wash);
  pen.polygon(corners, { stroke: uav.colour, width: 1.2, opacity: 0.9 });
  pen.line(
    corners.flatMap((it) => [here, it]),
    { stroke: uav.colour, width: 0.7, opacity: 0.45 },
  );
}

export function drawUav(pen, onScreen, uav) {
  const state = stateAt(uav, view.time);
  if (LANDED.includes(state)) return;
  const here = onScreen(interpolated(uav.path, view.time));
  if (state === "failed") {
    pen.circle(here, 9, { fill: "bad", stroke: "card", width: 1.5 });
    pen.letter(here, "✕", "card");
    return pen.label(here, `${uav.tag} failed`, 1, ALARM);
  }
  pen.line([...trailOf(uav).map(onScreen), here], { stroke: uav.colour, opacity: 0.35 });
  const [east, north] = headingOf(uav);
  const arrow = ARROW.map(([ahead, side]) => [
    here[0] + ahead * east + side * north,
    here[1] - ahead * north + side * east,
  ]);
  pen.polygon(arrow, { fill: uav.colour, stroke: "card", width: 1.5 });
  pen.label(here, uav.tag, view.picked === uav.id ? 0 : 3);
}

function trailOf({ path }) {
  const since = view.time - TRAIL_SECONDS;
  const recent = path.slice(indexAt(path, since) + 1, indexAt(path, view.time) + 1);
  return [interpolated(path, since), ...recent.map((row) => row.slice(1))];
}

/** Return the direction in which a UAV last moved, or north. */
function headingOf({ path }) {
  for (let k = Math.min(indexAt(path, view.time) + 1, path.length - 1); k > 0; k--) {
    const [east, north] = [path[k][1] - path[k - 1][1], path[k][2] - path[k - 1][2]];
    const length = Math.hypot(east, north);
    if (length > 0.01) return [east / length, north / length];
  }
  return [0, 1];
}
