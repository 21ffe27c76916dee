// The replay.

const TRAIL_SECONDS = 30;
const MOST_LABELS = 30;

const mapCanvas = byId("map");
const camera = { x: 0, y: 0, scale: 1, fitted: true };
const roadShape = new Path2D();
for (const [first, ...rest] of run.site.roads) {
  roadShape.moveTo(...first);
  for (const point of rest) roadShape.lineTo(...point);
}

function fitMap() {
  const { roads, stations, zones, pad } = run.site;
  const points = [...roads.flat(), ...[...stations, ...zones].flatMap((it) => it.corners), pad];
  const [[west, east], [south, north]] = [0, 1].map((axis) =>
    [Math.min, Math.max].map((most) => points.map((p) => p[axis]).reduce((a, b) => most(a, b))),
  );
  const { clientWidth: width, clientHeight: height } = mapCanvas;
  const scale = 0.88 * Math.min((width || 1) / (east - west), (height || 1) / (north - south));
  Object.assign(camera, { x: (west + east) / 2, y: (south + north) / 2, scale, fitted: true });
}

function onScreen([x, y]) {
  return [
    mapCanvas.clientWidth / 2 + (x - camera.x) * camera.scale,
    mapCanvas.clientHeight / 2 - (y - camera.y) * camera.scale,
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

function itemAt(x, y) {
  const shown = [...run.targets.filter((target) => isPresent(target, view.time)), ...flown];
  return shown.find((item) => Math.hypot(placeOf(item)[0] - x, placeOf(item)[1] - y) < 10) ?? null;
}

function disc(pen, [x, y], radius, colour) {
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  pen.fillStyle = colour;
  pen.fill();
}

function drawSite(pen) {
  pen.save();
  pen.translate(...onScreen([0, 0]));
  pen.scale(camera.scale, -camera.scale);
  const width = run.site.roads.length < 100 ? 5 : 2.5;
  Object.assign(pen, { strokeStyle: themed("road"), lineWidth: width / camera.scale });
  pen.lineCap = "round";
  pen.stroke(roadShape);
  pen.restore();
  for (const { name, corners } of run.site.zones) {
    const outline = [...corners, corners[0]].map(onScreen);
    stroke(pen, outline, themed("bad"));
    Object.assign(pen, { fillStyle: themed("bad"), globalAlpha: 0.15 });
    pen.fill();
    pen.globalAlpha = 1;
    write(pen, name, outline[0][0] + 4, outline[0][1] + 10, themed("bad"));
  }
  for (const { name, corners, times } of run.site.stations) {
    stroke(pen, corners.map(onScreen), themed("charging"), 1, [3, 4]);
    const loop = [times, ...[0, 1].map((axis) => corners.map((corner) => corner[axis]))];
    drawGround(pen, interpolated(loop, view.time % (times.at(-1) || 1)), name, "charging");
  }
  drawGround(pen, run.site.pad, "pad", "faint");
}

function drawGround(pen, place, name, colour) {
  const [x, y] = onScreen(place);
  Object.assign(pen, { strokeStyle: themed(colour), lineWidth: 2 });
  pen.strokeRect(x - 7, y - 7, 14, 14);
  write(pen, name, x, y + 17, themed(colour), "center");
}

function drawUav(pen, uav) {
  const [x, y] = placeOf(uav);
  const state = stateAt(uav, view.time);
  if (state === "failed") return write(pen, `✕ ${uav.name}`, x - 5, y, themed("bad"));
  const colour = uav.colour ?? themed("faint");
  if (["idle", "queued", "charging"].includes(state)) return disc(pen, [x, y], 2.5, colour);
  const [times, xs, ys] = uav.path;
  const since = view.time - TRAIL_SECONDS;
  const trail = [onScreen(interpolated(uav.path, since))];
  for (let k = indexAt(times, since) + 1; times[k] < view.time; k++) {
    trail.push(onScreen([xs[k], ys[k]]));
  }
  pen.globalAlpha = 0.5;
  stroke(pen, [...trail, [x, y]], colour, 1.5);
  pen.globalAlpha = 0.16;
  if (run.seeing[held(uav.state, view.time)]) disc(pen, [x, y], uav.range * camera.scale, colour);
  pen.globalAlpha = 1;
  stroke(pen, [[x - 5, y - 5], [x + 5, y + 5]], colour, 2);
  stroke(pen, [[x - 5, y + 5], [x + 5, y - 5]], colour, 2);
  for (const dx of [-5, 5]) for (const dy of [-5, 5]) disc(pen, [x + dx, y + dy], 2.8, colour);
  if (flown.length <= MOST_LABELS || view.picked === uav) write(pen, uav.name, x + 11, y - 9, colour);
}

function drawTarget(pen, target) {
  const [x, y] = placeOf(target);
  const used = unwatchedFor(target, view.time) / (target.limit ?? Infinity);
  const watched = watchersAt(target, view.time).length > 0;
  disc(pen, [x, y], 5.5, themed("card"));
  disc(pen, [x, y], 4, themed(used > 1 ? "bad" : watched ? "good" : "ink"));
  // The ring closes as the gap nears its limit.
  pen.beginPath();
  pen.arc(x, y, 8, -Math.PI / 2, 2 * Math.PI * (Math.min(used, 1) - 0.25));
  Object.assign(pen, { strokeStyle: themed(used > 1 ? "bad" : "warn"), lineWidth: 2 });
  pen.stroke();
  if (run.targets.length <= MOST_LABELS || view.picked === target) {
    write(pen, target.name, x + 11, y + 9, themed("ink"));
  }
}

function drawMap() {
  if (camera.fitted) fitMap();
  const { pen, height } = blank(mapCanvas);
  drawSite(pen);
  if (view.picked && isPresent(view.picked, view.time)) {
    pen.globalAlpha = 0.35;
    disc(pen, placeOf(view.picked), 18, themed("queued"));
    pen.globalAlpha = 1;
  }
  for (const uav of run.uavs) drawUav(pen, uav);
  for (const target of run.targets) if (isPresent(target, view.time)) drawTarget(pen, target);
  const metres = Number(roundedUp(50 / camera.scale).toPrecision(1));
  const end = 4 + metres * camera.scale;
  stroke(pen, [[4, height - 8], [end, height - 8]], themed("faint"), 2);
  write(pen, `${metres} m`, end + 6, height - 8, themed("faint"));
}
