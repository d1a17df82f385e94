// What orients the reader without a base map: outlines, district names and stations.
const MOST_NAMES = 120;
const CLICK_PIXELS = 7;
const nameMarkers = L.layerGroup();
const stationMarkers = L.layerGroup();
let shownPoints;

function addOutlines() {
  for (const [outlines, weight] of [[content.districts, 0.7], [content.boundary, 1.8]]) {
    L.polyline(outlines.flatMap(({ lines }) => lines), { color: "#262c33", weight, opacity: 0.75, interactive: false }).addTo(map);
  }
  nameMarkers.addTo(map);
}

// The largest districts first, and none over another.
function placeNames() {
  nameMarkers.clearLayers();
  const taken = [], view = map.getBounds();
  for (const { name, at } of content.districts) {
    if (taken.length >= MOST_NAMES || !view.contains(at)) continue;
    const centre = map.latLngToContainerPoint(at);
    const reach = [Math.min([...name].reduce((sum, letter) => sum + (letter > "\u2e7f" ? 6.5 : 3.6), 14), 90), 17];
    const box = L.bounds(centre.subtract(reach), centre.add(reach));
    if (taken.some((other) => other.intersects(box))) continue;
    taken.push(box);
    const icon = L.divIcon({ className: "district", html: element("span", {}, name), iconSize: null });
    L.marker(at, { icon, interactive: false, keyboard: false }).addTo(nameMarkers);
  }
}

// An event shows its observations; the other maps show the stations.
function showStations(layer, wanted) {
  const set = content.points.find(({ event }) => event === layer.event);
  byId("stations").parentElement.hidden = !set;
  if (shownPoints === (wanted ? set : undefined)) return;
  shownPoints = wanted ? set : undefined;
  stationMarkers.clearLayers().addTo(map);
  const few = shownPoints?.ids.length < 500;
  const look = { radius: few ? 3.5 : 1.6, color: "#1d2733", weight: few ? 1 : 0.5, fillColor: "#fff", fillOpacity: 1, interactive: false };
  shownPoints?.lat.forEach((lat, index) => L.circleMarker([lat, set.lon[index]], look).addTo(stationMarkers));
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
