// What lies under the mission on the map: the terrain, buildings, roads and zones.

const MOST_ZONE_NAMES = 12;
const BUILDING_SHADES = [[0, 0.3], [15, 0.5], [40, 0.8]]; // from so many metres tall, an opacity

const { terrain, buildings } = run.site;
const roadShape = shapeOf(run.site.roads);
const contourShape = shapeOf(terrain?.contours ?? []);
const buildingShapes = BUILDING_SHADES.map(([least], k) => {
  const fits = ([height]) => height >= least && !(height >= BUILDING_SHADES[k + 1]?.[0]);
  return shapeOf(buildings.filter(fits).flatMap(([, rings]) => rings));
});
const shading = new Image();
if (terrain) Object.assign(shading, { onload: () => drawMap(), src: terrain.shading });
if (buildings.length) {
  element("i", byId("ground-key"), { className: "building" });
  byId("ground-key").append("building; taller is stronger");
}
if (terrain) byId("ground-key").append(` · contours ${terrain.interval} m apart`);
const backdrop = { canvas: document.createElement("canvas"), key: "" };
let site = {};

function shapeOf(lines) {
  const shape = new Path2D();
  for (const [first, ...rest] of lines) {
    shape.moveTo(...first);
    for (const point of rest) shape.lineTo(...point);
  }
  return shape;
}

/** Bring `site` to the moment that is shown: its zones, and the stations that are closed. */
function updateSite() {
  const changes = run.changes.filter(([time]) => time <= view.time);
  const zones = new Map(run.site.zones.map((zone) => [zone.name, zone]));
  const closed = new Set();
  for (const [, kind, name, zone] of changes) {
    if (kind === "add_zone") zones.set(name, { name, ...zone });
    if (kind === "lift_zone") zones.delete(name);
    if (kind === "close_station") closed.add(name);
    if (kind === "open_station") closed.delete(name);
  }
  const left = [...zones.values()].filter(({ times }) => !(view.time > times?.[1]));
  const coming = left.filter(({ times }) => view.time < times?.[0]);
  const holding = left.filter(({ times }) => !(view.time < times?.[0]));
  const key = `${changes.length} ${left.length} ${coming.length}`;
  if (key === site.key) return;
  const outlines = (some) => shapeOf(some.map(({ corners }) => [...corners, corners[0]]));
  const shapes = { holdingShape: outlines(holding), comingShape: outlines(coming) };
  site = { key, holding, coming, closed, ...shapes };
}

/** `pen` takes metres here. */
function drawGround(pen) {
  const line = (shape, colour, pixels) => {
    Object.assign(pen, { strokeStyle: themed(colour), lineWidth: pixels / camera.scale });
    pen.stroke(shape);
  };
  const fill = (shape, colour, opacity) => {
    Object.assign(pen, { fillStyle: themed(colour), globalAlpha: opacity });
    pen.fill(shape);
    pen.globalAlpha = 1;
  };
  if (terrain && shading.complete) pen.drawImage(shading, ...terrain.box);
  line(contourShape, "contour", 0.7);
  buildingShapes.forEach((shape, k) => fill(shape, "building", BUILDING_SHADES[k][1]));
  pen.lineCap = "round";
  const width = run.site.roads.length < 100 ? 5 : clamp(4 * camera.scale, 1.2, 5);
  line(roadShape, terrain || buildings.length ? "street" : "road", width);
  line(site.holdingShape, "bad", 1);
  fill(site.holdingShape, "bad", 0.15);
  pen.setLineDash([4 / camera.scale, 4 / camera.scale]);
  line(site.comingShape, "warn", 1);
}

/** A town takes long to draw, so its picture is kept until the camera, theme or zones change. */
function drawSite(pen) {
  updateSite();
  const { width, height } = mapCanvas;
  const key = JSON.stringify([camera, width, site.key, shading.complete, themed("card")]);
  if (key !== backdrop.key) {
    const own = Object.assign(backdrop.canvas, { width, height }).getContext("2d");
    own.setTransform(pen.getTransform());
    own.translate(...onScreen([0, 0]));
    own.scale(camera.scale, -camera.scale);
    own.lineJoin = "round";
    drawGround(own);
    backdrop.key = key;
  }
  pen.save();
  pen.resetTransform();
  if (width && height) pen.drawImage(backdrop.canvas, 0, 0);
  pen.restore();
  const [{ keepIn }, zones] = [run.site, [...site.holding, ...site.coming]];
  if (keepIn) stroke(pen, [...keepIn, keepIn[0]].map(onScreen), themed("warn"), 1.5, [8, 5]);
  for (const zone of zones.length <= MOST_ZONE_NAMES ? zones : []) {
    const words = zone.limits ? `${zone.name}: ${zone.limits}` : zone.name;
    label(onScreen(zone.corners[0]), words, themed(site.coming.includes(zone) ? "warn" : "bad"), 5);
  }
}
