// What orients the reader without a base map: sea, outlines, names, landmarks, stations and the earthquake.
const MOST_NAMES = { district: 120, town: 30, landmark: 60 };
const CLICK_PIXELS = 7;
const nameMarkers = L.layerGroup(), stationMarkers = L.layerGroup(), sourceMarkers = L.layerGroup(), land = L.layerGroup();
const ownPoints = L.featureGroup();
let shownPoints;

// Lines that show on dark colours too.
function cased(lines, color, weight, more = {}) {
  const under = L.polyline(lines, { color: "#fff", weight: weight + 1.4, opacity: 0.5, interactive: false });
  return L.layerGroup([under, L.polyline(lines, { color, weight, interactive: false, ...more })]);
}

function addBackdrop() {
  map.createPane("beneath").style.zIndex = 150;
  const area = (rings, fillColor, more) => L.polygon(rings, { stroke: false, fillColor, fillOpacity: 1, fillRule: "nonzero", interactive: false, ...more });
  const renderer = L.canvas({ pane: "beneath" });
  land.addLayer(area(backdrop.frame, colours.land, { renderer })).addLayer(area(backdrop.water, colours.sea, { renderer }));
  area(backdrop.veil, colours.sea).addTo(map);
  cased(backdrop.shore, colours.shore, 1.2).addTo(map);
  cased(backdrop.districts, colours.ink, 0.7).addTo(map);
  cased(backdrop.boundary, colours.ink, 1.6).addTo(map);
  for (const { lines, points, colour } of backdrop.landmarks) {
    if (lines) cased(lines, colour, 1.6).addTo(map);
    const look = { radius: points?.length < 300 ? 4.5 : 2.5, color: "#fff", weight: 1, fillColor: colour, fillOpacity: 1, interactive: false };
    points?.forEach((at) => L.circleMarker(at, look).addTo(ownPoints));
  }
  for (const group of [nameMarkers, stationMarkers, sourceMarkers, ownPoints]) group.addTo(map);
}

// In their order, none over another, and none cut by the map's edge.
function placeNames() {
  nameMarkers.clearLayers();
  const taken = [], view = L.bounds([0, 10], map.getSize()), left = { ...MOST_NAMES };
  for (const { name, at, kind } of backdrop.names) {
    if (!left[kind] || (kind === "town" && !map.hasLayer(land))) continue;
    const centre = map.latLngToContainerPoint(at), gap = kind === "town" ? 16 : 0;
    const reach = L.point(Math.min([...name].reduce((sum, letter) => sum + (letter > "\u2e7f" ? 6.5 : 3.6), 8), 84), 14);
    const box = L.bounds(centre.subtract(reach), centre.add(reach)), wide = L.bounds(box.min.subtract([gap, gap]), box.max.add([gap, gap]));
    if (!view.contains(box) || taken.some((other) => other.intersects(wide))) continue;
    taken.push(box);
    left[kind]--;
    const icon = L.divIcon({ className: `name ${kind}`, html: element("span", {}, name), iconSize: null });
    L.marker(at, { icon, interactive: false, keyboard: false }).addTo(nameMarkers);
  }
}

function showSource(layer) {
  const source = content.sources.find(({ event }) => event === layer.event);
  sourceMarkers.clearLayers();
  if (!source) return;
  const corners = Array.from({ length: 10 }, (_, i) => [Math.sin, Math.cos].map((part) => 15 - (i % 2 ? 5.6 : 13) * part((Math.PI * i) / 5)));
  const star = element("path", { d: `M${corners.join("L")}Z`, fill: "#fff", stroke: colours.ink, "stroke-width": 1.6 });
  const icon = L.divIcon({ className: "epicentre", html: element("svg", { viewBox: "0 0 30 30" }, star), iconSize: [30, 30] });
  sourceMarkers.addLayer(cased(source.outline, colours.ink, 1.6, { dashArray: "7 5" })).addLayer(cased(source.trace, colours.ink, 4));
  sourceMarkers.addLayer(L.marker(source.at, { icon, interactive: false, keyboard: false, zIndexOffset: 500 }));
}

// Liquefaction shows its holes, and an event's other maps its observations. The rest show the stations.
const pointsOf = (layer) => (layer.isLiquefaction ? content.holes : content.points).find(({ event }) => event === layer.event);

// On the map of PL itself, the holes share its steps, which may be finer.
function holeStyle(layer) {
  const pl = layerNamed.get(`${layer.group}/pl`);
  return layer === pl ? pl.style : pl.scale;
}

function pointLook(layer, set, index) {
  const few = set.ids.length < 500, edge = { color: colours.ink, weight: few ? 1 : 0.5, fillOpacity: 1, interactive: false };
  if (set.leftOut?.[index]) return { ...edge, radius: 4, color: "#fff", weight: 1, fillColor: colours.ink };
  if (!set.pl) return { ...edge, radius: few ? 3.5 : 1.6, fillColor: "#fff" };
  const style = holeStyle(layer);
  return { ...edge, radius: few ? 5 : 3, fillColor: style.colours[stepOf(style, set.pl[index])] };
}

function showStations(layer, wanted) {
  showFacilities(layer);
  const set = pointsOf(layer);
  byId("stations").parentElement.hidden = !set;
  if (shownPoints === (wanted ? set : undefined) && !layer.isLiquefaction) return;
  shownPoints = wanted ? set : undefined;
  stationMarkers.clearLayers();
  shownPoints?.lat.forEach((lat, index) => L.circleMarker([lat, set.lon[index]], pointLook(layer, set, index)).addTo(stationMarkers));
  ownPoints.bringToFront();
}

function stationNear(latlng) {
  const point = map.project(latlng);
  let nearest = null, least = CLICK_PIXELS;
  shownPoints?.lat.forEach((lat, index) => {
    const pixels = map.project([lat, shownPoints.lon[index]]).distanceTo(point);
    if (pixels < least) [nearest, least] = [{ set: shownPoints, index }, pixels];
  });
  return nearest;
}
