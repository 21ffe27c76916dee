// The replay.

const TRAIL_SECONDS = 10;
const LANDED = ["idle", "queued", "charging"];
// Where a label may stand, best first: right, down, and which of its ends is there.
const LABEL_PLACES = [[12, 0, 0], [-12, 0, 1], [0, -16, 0.5], [0, 17, 0.5], [10, -12, 0], [10, 13, 0]];

const mapCanvas = byId("map");
const camera = { x: 0, y: 0, scale: 1, fitted: true, width: 1, height: 1 };
let labels = [];

function fitMap() {
  const [west, south, east, north] = run.site.focus;
  const scale = 0.9 * Math.min(camera.width / (east - west), camera.height / (north - south));
  Object.assign(camera, { x: (west + east) / 2, y: (south + north) / 2, scale, fitted: true });
}

function onScreen([x, y]) {
  return [
    camera.width / 2 + (x - camera.x) * camera.scale,
    camera.height / 2 - (y - camera.y) * camera.scale,
  ];
}

function panMap(right, down) {
  camera.x -= right / camera.scale;
  camera.y += down / camera.scale;
  camera.fitted = false;
}

/** Zoom about a point, given in pixels from the middle of the map. */
function zoomMap(factor, right = 0, down = 0) {
  panMap(-right, -down);
  camera.scale *= factor;
  panMap(right, down);
}

const placeOf = (item) => onScreen(interpolated(item.path, view.time));
const presentTargets = () => run.targets.filter((target) => isPresent(target, view.time));

function itemAt(x, y) {
  const near = (item) => Math.hypot(placeOf(item)[0] - x, placeOf(item)[1] - y) < 10;
  return [...presentTargets(), ...flown].find(near) ?? null;
}

function disc(pen, [x, y], radius, colour) {
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  pen.fillStyle = colour;
  pen.fill();
}

/** Ask for a label. Those of lower `rank` choose their places first. */
function label(place, text, colour, rank) {
  labels.push({ place, text, colour, rank });
}

/** Each label takes the first free place beside its symbol, or is left out. */
function drawLabels(pen) {
  const taken = labels.map(({ place: [x, y] }) => [x - 7, y - 7, x + 7, y + 7]);
  const overlap = (a, b) => a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3];
  Object.assign(pen, { strokeStyle: themed("card"), lineWidth: 3, textAlign: "left" });
  for (const { place: [x, y], text, colour } of labels.sort((a, b) => a.rank - b.rank)) {
    if (x < 0 || y < 0 || x > camera.width || y > camera.height) continue;
    const words = shortened(pen, text, 280);
    const { width } = pen.measureText(words);
    const box = LABEL_PLACES.map(([right, down, end]) => [x + right - end * width, y + down])
      .map(([left, middle]) => [left, middle - 7, left + width, middle + 7])
      .find((it) => it[0] > 0 && it[2] < camera.width && !taken.some((other) => overlap(it, other)));
    if (!box) continue;
    taken.push(box);
    pen.fillStyle = colour;
    pen.strokeText(words, box[0], box[1] + 7);
    pen.fillText(words, box[0], box[1] + 7);
  }
  labels = [];
}

/** UAVs on the ground are counted at the pad or the station that is nearest to them. */
function drawStations(pen) {
  const grounds = run.site.stations.map(({ name, corners, times }) => {
    stroke(pen, corners.map(onScreen), themed("charging"), 1, [3, 4]);
    const loop = corners.map((corner, k) => [times[k], ...corner]);
    const place = onScreen(interpolated(loop, view.time % (times.at(-1) || 1)));
    const [note, colour] = site.closed.has(name) ? [" (closed)", "bad"] : ["", "charging"];
    return { name: name + note, place, colour: themed(colour), counts: {} };
  });
  grounds.push({ name: "pad", place: onScreen(run.site.pad), colour: themed("faint"), counts: {} });
  for (const uav of run.uavs) {
    const state = stateAt(uav, view.time);
    if (!LANDED.includes(state)) continue;
    const [x, y] = placeOf(uav);
    const { counts } = topmost(grounds, ({ place }) => -Math.hypot(place[0] - x, place[1] - y));
    counts[state] = (counts[state] ?? 0) + 1;
  }
  for (const { name, place, colour, counts } of grounds) {
    Object.assign(pen, { strokeStyle: colour, lineWidth: 2 });
    pen.strokeRect(place[0] - 6, place[1] - 6, 12, 12);
    const here = LANDED.filter((state) => counts[state]).map((it) => `${counts[it]} ${it}`);
    label(place, here.length ? `${name}: ${here.join(", ")}` : name, colour, 2);
  }
}

function drawBelief(pen, target) {
  const { lost, places } = beliefAt(target, view.time);
  pen.globalAlpha = view.picked === target ? 0.9 : isDimmed(target, run.targets) ? 0.1 : 0.4;
  for (let k = 0; k < places.length; k += 2) {
    const place = onScreen([places[k] * run.grain, places[k + 1] * run.grain]);
    disc(pen, place, 2, themed(lost ? "bad" : "belief"));
  }
  pen.globalAlpha = 1;
}

/** A sweep is a line. The way to any other stop is dashed, as the pilot may go round something. */
function drawRoute(pen, uav) {
  let here = placeOf(uav);
  const placed = ([, x, y]) => onScreen([x * run.grain, y * run.grain]);
  pen.globalAlpha = isDimmed(uav, flown) ? 0.15 : 0.75;
  for (const { knots } of stopsAt(uav, view.time)) {
    const places = knots.filter(([time]) => time > view.time).map(placed);
    if (!places.length) continue;
    if (knots.length > 1) stroke(pen, rounded([here, ...places]), uav.colour, 2);
    else stroke(pen, [here, ...places], uav.colour, 1.2, [5, 4]);
    disc(pen, (here = places.at(-1)), 2.5, uav.colour);
  }
  pen.globalAlpha = 1;
}

/** Cut the corners of a line, by Chaikin's method. */
function rounded(points) {
  const between = (a, b, share) => a.map((value, k) => value + share * (b[k] - value));
  const cuts = points.slice(1).flatMap((to, k) => [0.25, 0.75].map((it) => between(points[k], to, it)));
  return [points[0], ...cuts, points.at(-1)];
}

/** Return the corners of a camera's picture, on a level plane through its middle. */
function pictureOf(uav) {
  const [x, y] = interpolated(uav.path, view.time);
  const [east, north, drop, width] = interpolated(uav.view, view.time);
  const away = Math.hypot(east - x, north - y);
  const isAimed = uav.gimbal && away > 0.05 * drop;
  const yaw = isAimed ? Math.atan2(north - y, east - x) : Math.PI / 2;
  const pitch = Math.atan2(drop, isAimed ? away : 0);
  const half = width / 2 / Math.hypot(away, drop);
  return [[-1, -1], [1, -1], [1, 1], [-1, 1]].map(([right, up]) => {
    const ahead = Math.cos(pitch) + up * half * uav.aspect * Math.sin(pitch);
    const down = Math.sin(pitch) - up * half * uav.aspect * Math.cos(pitch);
    const farthest = Math.max(run.farthest * drop, away) / Math.hypot(ahead, half);
    const reach = down > 0 && drop > 0 ? Math.min(drop / down, farthest) : farthest;
    const [a, b] = [reach * ahead, reach * right * half];
    return [x + a * Math.cos(yaw) + b * Math.sin(yaw), y + a * Math.sin(yaw) - b * Math.cos(yaw)];
  });
}

function drawView(pen, uav, place) {
  pen.globalAlpha = 0.2;
  if (!uav.view.length) return disc(pen, place, uav.range * camera.scale, uav.colour);
  const corners = pictureOf(uav).map(onScreen);
  trace(pen, corners);
  pen.fillStyle = uav.colour;
  pen.fill();
  pen.globalAlpha = 0.45;
  for (const corner of corners) stroke(pen, [place, corner], uav.colour, 0.7);
  pen.globalAlpha = 0.9;
  stroke(pen, [...corners, corners[0]], uav.colour, 1.2);
}

function drawUav(pen, uav) {
  const [x, y] = placeOf(uav);
  const state = stateAt(uav, view.time);
  if (LANDED.includes(state)) return;
  const failed = state === "failed";
  const colour = failed ? themed("bad") : uav.colour;
  const since = view.time - TRAIL_SECONDS;
  const recent = uav.path.slice(indexAt(uav.path, since) + 1, indexAt(uav.path, view.time) + 1);
  const trail = [interpolated(uav.path, since), ...recent.map((row) => row.slice(1))];
  pen.globalAlpha = 0.3;
  stroke(pen, [...trail.map(onScreen), [x, y]], colour, 1);
  if (run.seeing[held(uav.state, view.time)]) drawView(pen, uav, [x, y]);
  pen.globalAlpha = 1;
  stroke(pen, [[x - 4, y - 4], [x + 4, y + 4]], colour, 2);
  stroke(pen, [[x - 4, y + 4], [x + 4, y - 4]], colour, 2);
  for (const dx of [-4, 4]) for (const dy of [-4, 4]) disc(pen, [x + dx, y + dy], 2.4, colour);
  label([x, y], failed ? `${uav.name} failed` : uav.name, colour, view.picked === uav ? 0 : 3);
}

function drawTarget(pen, target) {
  const [x, y] = placeOf(target);
  const used = usedShare(target, view.time);
  const watched = watchersAt(target, view.time).length > 0;
  const { lost } = beliefAt(target, view.time);
  disc(pen, [x, y], 5, themed("card"));
  disc(pen, [x, y], 3.5, themed(used > 1 ? "bad" : watched ? "good" : "ink"));
  // The ring closes as the gap nears its limit.
  pen.beginPath();
  pen.arc(x, y, 7, -Math.PI / 2, 2 * Math.PI * (Math.min(used, 1) - 0.25));
  Object.assign(pen, { strokeStyle: themed(used > 1 ? "bad" : "warn"), lineWidth: 2 });
  pen.stroke();
  const rank = view.picked === target ? 0 : lost || used > 1 ? 1 : 4;
  label([x, y], lost ? `${target.name} lost` : target.name, themed(lost ? "bad" : "ink"), rank);
}

function drawMap() {
  const { pen, width, height } = blank(mapCanvas);
  Object.assign(camera, { width: width || 1, height: height || 1 });
  if (camera.fitted) fitMap();
  drawSite(pen);
  const targets = presentTargets();
  for (const target of targets) drawBelief(pen, target);
  for (const uav of flown) drawRoute(pen, uav);
  drawStations(pen);
  if (view.picked && isPresent(view.picked, view.time)) {
    pen.globalAlpha = 0.35;
    disc(pen, placeOf(view.picked), 18, themed("queued"));
    pen.globalAlpha = 1;
  }
  for (const uav of run.uavs) drawUav(pen, uav);
  for (const target of targets) drawTarget(pen, target);
  drawLabels(pen);
  const metres = Number(roundedUp(50 / camera.scale).toPrecision(1));
  const end = 4 + metres * camera.scale;
  stroke(pen, [[4, height - 8], [end, height - 8]], themed("faint"), 2);
  write(pen, `${metres} m`, end + 6, height - 8, themed("faint"));
  write(pen, run.credit ?? "", width - 4, height - 8, themed("faint"), "right", width / 2);
}
