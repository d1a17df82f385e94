// The panel's controls, and the address that keeps the view.
const CHOICES = ["group", "quantity", "period_s", "role"];
const [west, south, east, north] = content.lattice.bounds;
const extent = L.latLngBounds([south, west], [north, east]);
const overlay = new Overlay({ bounds: extent, noWrap: true, zIndex: 2, maxZoom: 18 });
let current, basemap;

function choiceLabel(key, layer) {
  return { group: layer.groupTitle, quantity: layer.kindTitle, period_s: `${layer.period_s} s`, role: content.roles[layer.role] }[key];
}

function remember() {
  const { lat, lng } = map.getCenter();
  const view = { layer: current.name, lat: lat.toFixed(5), lon: lng.toFixed(5), zoom: map.getZoom(), opacity: byId("opacity").value, base: Number(byId("basemap").checked) };
  history.replaceState(null, "", `#${new URLSearchParams(view)}`);
}

function ask(latlng) {
  showDetails(latlng, current, stationNear(latlng));
}

function showLayer(layer) {
  current = layer;
  let able = layers;
  for (const key of CHOICES) {
    const options = new Map(able.map((other) => [String(other[key]), choiceLabel(key, other)]));
    byId(key).replaceChildren(...[...options].map(([value, label]) => element("option", { value }, label)));
    byId(key).value = String(layer[key]);
    byId(key).parentElement.hidden = layer[key] === null;
    able = able.filter((other) => other[key] === layer[key]);
  }
  overlay.show(layer);
  showLegend(layer);
  showSource(layer);
  showStations(layer, byId("stations").checked);
  if (asked) ask(asked);
  remember();
}

// The layer nearest to the choices: each is kept if it can be.
function chosenLayer() {
  let able = layers;
  for (const key of CHOICES) {
    const matching = able.filter((layer) => String(layer[key]) === byId(key).value);
    const first = able.find(({ name }) => content.headlines.includes(name)) ?? able[0];
    able = matching.length ? matching : able.filter((layer) => layer[key] === first[key]);
  }
  return able[0];
}

function showBasemap() {
  const wanted = byId("basemap").checked && content.basemap;
  if (wanted) {
    const attribution = wanted.credits.map(([text, href]) => element(href ? "a" : "span", href ? { href, target: "_blank", rel: "noopener" } : {}, text).outerHTML).join(" | ");
    basemap ??= L.tileLayer(wanted.url, { attribution, maxNativeZoom: wanted.zoom, zIndex: 1 });
    basemap.addTo(map);
  } else basemap?.remove();
  if (wanted) land.remove();
  else land.addTo(map);
  placeNames();
  overlay.setOpacity(Number(byId("opacity").value));
}

const nearMap = (lon) => lon - 360 * Math.round((lon - extent.getCenter().lng) / 360);

function goTo(text) {
  const typed = text.normalize("NFKC").trim().toLowerCase(), plain = ({ name }) => name.normalize("NFKC").toLowerCase();
  const named = backdrop.names.find((one) => plain(one) === typed) ?? backdrop.names.find((one) => typed && plain(one).includes(typed));
  const [first, second] = (typed.match(/-?\d+(\.\d+)?/g) ?? []).map(Number);
  const typedPlace = second !== undefined && [[first, second], [second, first]].map(([lat, lon]) => [lat, nearMap(lon)]).find((pair) => extent.contains(pair));
  const place = typedPlace || (named && !named.box && named.at);
  byId("status").textContent = named || place ? "" : words.not_found;
  if (place) {
    map.setView(place, Math.max(map.getZoom(), named?.kind === "town" ? 13 : 15), { animate: false });
    ask(L.latLng(place));
  } else if (named) map.fitBounds(named.box, { animate: false });
}

function restore() {
  const saved = new URLSearchParams(location.hash.slice(1)), number = (key) => parseFloat(saved.get(key));
  const view = ["lat", "lon", "zoom"].map(number);
  byId("basemap").checked = Boolean(content.basemap) && (saved.has("base") ? saved.get("base") === "1" : content.basemap.on);
  byId("opacity").value = number("opacity") || (byId("basemap").checked ? 0.7 : 1);
  current = layerNamed.get(saved.get("layer")) ?? layerNamed.get(content.first);
  if (view.every(Number.isFinite)) map.setView(view.slice(0, 2), view[2], { animate: false });
  else map.fitBounds(extent, { animate: false, padding: [8, 8] });
  showLayer(current);
  showBasemap();
}

byId("options").open = innerWidth > 700 && innerHeight > 500;
byId("stations").checked = content.points.every(({ ids }) => ids.length <= 5000); // more would bury the map
byId("backdrop").textContent = backdrop.credits;
byId("basemap").parentElement.hidden = !content.basemap;
byId("names").replaceChildren(...backdrop.names.slice(0, 2000).map(({ name }) => element("option", { value: name })));
for (const key of CHOICES) byId(key).onchange = () => showLayer(chosenLayer());
byId("stations").onchange = () => showStations(current, byId("stations").checked);
byId("opacity").oninput = showBasemap;
byId("opacity").onchange = remember;
byId("basemap").onchange = () => {
  byId("opacity").value = byId("basemap").checked ? 0.7 : 1;
  showBasemap();
  remember();
};
byId("search").onsubmit = (event) => {
  event.preventDefault();
  goTo(byId("place").value);
};
addEventListener("hashchange", restore);
for (const type of ["keydown", "pointerdown"]) addEventListener(type, () => document.body.classList.toggle("keyboard", type === "keydown"), true);
addEventListener("keydown", (event) => event.key === "Escape" && closeDetails());

map.getContainer().setAttribute("aria-label", words.hint);
map.attributionControl.setPrefix("Leaflet · microzone");
L.control.zoom({ zoomInTitle: words.zoom_in, zoomOutTitle: words.zoom_out }).addTo(map);
L.control.scale({ imperial: false }).addTo(map);
showLegend(layerNamed.get(content.first)); // on a phone the legend's height sets the map's
map.invalidateSize();
new ResizeObserver(fitMap).observe(map.getContainer());
overlay.on("loading load", ({ type }) => map.getContainer().setAttribute("aria-busy", type === "loading"));
map.on("click", ({ latlng }) => ask(latlng));
map.on("keypress", ({ originalEvent }) => originalEvent.key === "Enter" && originalEvent.target === map.getContainer() && ask(map.getCenter()));
map.setView(extent.getCenter(), 10, { animate: false });
addBackdrop();
map.on("moveend", () => {
  placeNames();
  remember();
});
restore();
