// An event's ranked facilities: a dot at each one's worst cell, and a list of the first.
const facilityMarkers = L.layerGroup().addTo(map), MOST_LISTED = 20;
const facilitiesOf = (layer) => content.facilities.find(({ event }) => event === layer.event);
let shownFacilities;

function showFacilities(layer) {
  const set = facilitiesOf(layer);
  if (set === shownFacilities) return;
  shownFacilities = set;
  facilityMarkers.clearLayers();
  // The highest chance is drawn last, and so on top.
  for (let index = (set?.rows.length ?? 0) - 1; index >= 0; index--) {
    const look = { radius: set.rows.length < 300 ? 6 : 3, color: "#fff", weight: 1.2, fillColor: set.colours[index], fillOpacity: 1, interactive: false };
    L.circleMarker([set.lat[index], set.lon[index]], look).addTo(facilityMarkers);
  }
}

function facilityList(layer) {
  const set = facilitiesOf(layer);
  if (!set) return [];
  const items = set.rows.slice(0, MOST_LISTED).map(([name, , , chance], index) => {
    const button = element("button", {}, `${name}: ${chance}`);
    button.onclick = () => showDetails(L.latLng(set.lat[index], set.lon[index]), layer, null);
    return element("li", {}, button);
  });
  const key = set.key.map(([colour, label]) => element("li", {}, element("b", { style: `color:${colour}` }, "●"), label));
  return [
    element("details", { id: "facilities" }, element("summary", {}, words.facilities), element("ul", { class: "symbols" }, ...key),
      element("p", { class: "quiet" }, set.note), element("ol", {}, ...items)),
  ];
}

function facilitiesNear(latlng, layer) {
  const set = facilitiesOf(layer), point = map.project(latlng);
  if (!set) return [];
  const pixels = set.lat.map((lat, index) => map.project([lat, set.lon[index]]).distanceTo(point));
  const least = Math.min(...pixels, CLICK_PIXELS), rows = set.rows.filter((_, index) => pixels[index] <= least);
  if (!rows.length) return [];
  const header = tableRow("th", [words.facility, words.estimate, words.threshold, words.chance_over]);
  return [element("table", { id: "facility" }, header, ...rows.slice(0, MOST_LISTED).map((row) => tableRow("td", row)))];
}
