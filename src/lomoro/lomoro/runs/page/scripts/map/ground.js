// What lies under the mission: the user's picture, the terrain, buildings, roads and zones.

import { run } from "../run/run.js";
import { siteAt } from "../run/site.js";
import { byId, h, render } from "../tools/dom.js";
import { clamp } from "../tools/series.js";
import { colour, onThemeChange } from "../tools/theme.js";
import { on, view } from "../view.js";
import { map, toBounds, toLatLng } from "./map.js";

const BUILDING_SHADES = [
  [0, 0.35],
  [15, 0.6],
  [40, 0.85],
]; // from so many metres tall, an opacity
const FEW_ROADS = 100;

const { terrain, buildings, roads, keepIn } = run.site;
const styles = new Map();
const inLatLng = (points) => points.map(toLatLng);

/** Return a Leaflet shape whose `style` is worked out again when the theme or the zoom changes. */
function shape(kind, lines, style) {
  const layer = kind(lines, { interactive: false });
  layer.on("add", () => styles.set(layer.setStyle(style()), style));
  return layer.on("remove", () => styles.delete(layer));
}

function restyle() {
  for (const [layer, style] of styles) layer.setStyle(style());
}

/** A report holds one picture, and the console asks its server for tiles. */
function underlay({ picture, bounds, url, max_zoom: maxNativeZoom }) {
  if (picture) return L.imageOverlay(picture, toBounds(bounds), { pane: "tilePane" });
  return L.tileLayer(url, { minZoom: map.getMinZoom(), maxNativeZoom, bounds: toBounds(bounds) });
}

function relief({ shading, bounds, contours }) {
  return L.layerGroup([
    L.imageOverlay(shading, toBounds(bounds), { pane: "tilePane", zIndex: 2 }),
    shape(L.polyline, contours.map(inLatLng), () => ({ color: colour("contour"), weight: 0.7 })),
  ]);
}

function town() {
  const shades = BUILDING_SHADES.map(([least, fillOpacity], k) => {
    const fits = ([height]) => height >= least && !(height >= BUILDING_SHADES[k + 1]?.[0]);
    const outlines = buildings.filter(fits).map(([, rings]) => rings.map(inLatLng));
    const style = () => ({ stroke: false, color: colour("building"), fillOpacity });
    return shape(L.polygon, outlines, style);
  });
  return L.layerGroup(shades);
}

function streets() {
  const weight = () => (roads.length < FEW_ROADS ? 5 : clamp(4 * 2 ** map.getZoom(), 1.2, 5));
  return shape(L.polyline, roads.map(inLatLng), () => ({
    color: colour("road"),
    weight: weight(),
  }));
}

function zoneShape({ corners, holds }) {
  const look = { weight: 1.5, fill: holds, fillOpacity: 0.16, dashArray: holds ? null : "5 5" };
  const style = () => ({ ...look, color: colour(holds ? "bad" : "warn") });
  return shape(L.polygon, inLatLng(corners), style);
}

function drawAirspace() {
  const zones = L.layerGroup().addTo(map);
  let drawn;
  function update() {
    const site = siteAt(view.time);
    if (site === drawn) return;
    drawn = site;
    zones.clearLayers();
    for (const zone of site.zones) zones.addLayer(zoneShape(zone));
  }
  on("data tick seek", update);
  update();
  if (!keepIn) return;
  const style = () => ({ color: colour("warn"), weight: 1.5, fill: false, dashArray: "8 5" });
  shape(L.polygon, inLatLng(keepIn), style).addTo(map);
}

/** A user's picture shows the ground better than our drawing, so it starts without that. */
export function drawGround() {
  const layers = [
    run.underlay && ["Your picture", underlay(run.underlay), true],
    terrain && [`Terrain; contours ${terrain.interval} m apart`, relief(terrain), !run.underlay],
    buildings.length && ["Buildings", town(), !run.underlay],
    ["Roads", streets(), true],
  ];
  const switches = layers.filter(Boolean).map(([name, layer, isOn]) => {
    if (isOn) layer.addTo(map);
    const onchange = ({ target }) => (target.checked ? layer.addTo(map) : layer.remove());
    return h("label", {}, h("input", { type: "checkbox", checked: isOn || null, onchange }), name);
  });
  render(byId("layers"), switches);
  drawAirspace();
  map.on("zoomend", restyle);
  onThemeChange(restyle);
}
