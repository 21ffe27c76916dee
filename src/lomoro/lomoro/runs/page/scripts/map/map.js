// The Leaflet map. It is flat, and its unit is the metre: at zoom z, a metre is 2 ** z pixels.

import { run } from "../run/run.js";
import { placeAt } from "../run/site.js";
import { byId } from "../tools/dom.js";
import { view } from "../view.js";

const MARGIN = [30, 44]; // pixels that are left round the mission's area

export const toLatLng = ([east, north]) => L.latLng(north, east);
export const toPlace = ({ lat, lng }) => [lng, lat];
export const toBounds = ([west, south, east, north]) =>
  L.latLngBounds([south, west], [north, east]);

export const map = L.map("map", {
  crs: L.CRS.Simple,
  renderer: L.canvas({ padding: 0.4 }),
  minZoom: -9,
  maxZoom: 7,
  zoomSnap: 0,
  zoomDelta: 0.75,
  wheelPxPerZoomLevel: 90,
  keyboardPanDelta: 40,
  // What moves is painted on a canvas of its own, which an animated zoom would leave behind.
  zoomAnimation: false,
  zoomControl: false,
  attributionControl: false,
  trackResize: false,
});

let isFitted = true;

function fit() {
  map.fitBounds(toBounds(run.site.focus), { padding: MARGIN, animate: false });
  isFitted = true;
}

/** Return a function from metres to pixels in the map's box. Leaflet's own rounds them. */
export function projection() {
  const scale = 2 ** map.getZoom();
  const corner = map.getPixelOrigin().add(map.containerPointToLayerPoint([0, 0]));
  return ([east, north]) => [east * scale - corner.x, -north * scale - corner.y];
}

export function bringIntoView(item) {
  const place = toLatLng(placeAt(item, view.time));
  if (!map.getBounds().pad(-0.1).contains(place)) map.panTo(place, { animate: false });
}

/** The map keeps to the mission's area as its box changes, until the reader moves it. */
export function resize() {
  const wasFitted = isFitted;
  map.invalidateSize({ animate: false });
  if (wasFitted) fit();
}

fit();
map.on("movestart", () => (isFitted = false));
new ResizeObserver(resize).observe(map.getContainer());
L.control.scale({ imperial: false }).addTo(map);
byId("zoom-in").onclick = () => map.zoomIn();
byId("zoom-out").onclick = () => map.zoomOut();
byId("zoom-fit").onclick = fit;
byId("credit").textContent = run.credit ?? "";
