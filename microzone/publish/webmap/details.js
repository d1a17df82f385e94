// What is known at one place: its values with their ranges, its amplification spectrum, and any station there.
const Z90 = 1.645;
const valueLayers = layers.filter((layer) => layer.role === "value" && layer.number > 0);
const pin = L.circleMarker([0, 0], { radius: 8, color: "#0b57d0", weight: 3, fill: false, interactive: false });
let asked = null;

function rangeOf(layer, values) {
  const value = values.get(layer.name), reach = Z90 * values.get(`${layer.name}_sigma`);
  return layer.inLn ? [value * Math.exp(-reach), value * Math.exp(reach)] : [layer.style.gap ? Math.max(value - reach, 0) : value - reach, value + reach];
}

function withUnit(layer, value) {
  if (layer.style.gap && Number.isNaN(value)) return layer.style.gap[1];
  if (layer.isChance) return `${Math.round(100 * value)}%`;
  if (layer.style.kind !== "steps") return `${formatted(value)} ${layer.unit}`;
  // Cut, not rounded, so that the number never seems to belong to the next class.
  return `${layer.style.labels[stepOf(layer.style, value)]} (${(Math.floor(value * 100 + 1e-6) / 100).toFixed(2)})`;
}

const shortLabel = (layer) => (layer.period_s ? `Sa, ${layer.period_s} s` : layer.label);

function tableRow(tag, cells, attributes = {}) {
  return element("tr", attributes, ...cells.map((cell) => element(tag, {}, cell)));
}

function valueTable(group, values, current) {
  const own = valueLayers.filter((layer) => layer.group === group);
  own.sort((a, b) => (b.style.kind === "steps") - (a.style.kind === "steps"));
  const rows = own.map((layer) => {
    const range = rangeOf(layer, values).filter(Number.isFinite).map((limit) => (layer.inLn ? formatted(limit, 2) : limit.toFixed(1)));
    const attributes = { "data-layer": layer.name, class: layer === current ? "current" : "" };
    return tableRow("td", [shortLabel(layer), withUnit(layer, values.get(layer.name)), range.join(" – ")], attributes);
  });
  return element("table", {}, tableRow("th", [own[0].groupTitle, words.estimate, words.range]), ...rows);
}

function spectrumChart(values) {
  const own = valueLayers.filter((layer) => layer.group === "amplification" && layer.period_s);
  if (!own.length) return [];
  const ranges = own.map((layer) => rangeOf(layer, values)), middle = own.map((layer) => values.get(layer.name));
  const top = Math.max(2, Math.ceil(Math.min(Math.max(...ranges.flat()), 2 * Math.max(...middle))));
  const span = Math.log(own.at(-1).period_s / own[0].period_s);
  const x = own.map((layer) => 40 + 290 * (span ? Math.log(layer.period_s / own[0].period_s) / span : 0.5));
  const y = (value) => 84 - (76 * Math.min(value, top)) / top;
  const line = (heights) => heights.map((height, i) => `${x[i]},${y(height)}`);
  const every = Math.ceil(own.length / 7);
  const band = [...line(ranges.map((range) => range[1])), ...line(ranges.map((range) => range[0])).reverse()];
  const parts = [
    element("path", { d: `M${band.join("L")}Z`, fill: "#d5e3f2", stroke: "#d5e3f2" }),
    element("path", { d: `M28,8V84H345M28,${y(1)}H345`, fill: "none", stroke: "#8793a0", "stroke-width": 0.6 }),
    element("path", { d: `M${line(middle).join("L")}`, fill: "none", stroke: "#1f4e79", "stroke-width": 2 }),
    ...middle.map((value, i) => element("circle", { cx: x[i], cy: y(value), r: 2.5, fill: "#1f4e79" })),
    ...[1, top].map((tick) => element("text", { x: 24, y: y(tick) + 3, "text-anchor": "end" }, `×${tick}`)),
    ...own.flatMap((layer, i) => (i % every ? [] : element("text", { x: x[i], y: 97, "text-anchor": "middle" }, String(layer.period_s)))),
  ];
  const chart = element("svg", { class: "spectrum", viewBox: "0 0 360 102", role: "img", "aria-label": words.spectrum }, ...parts);
  return [element("p", { class: "quiet" }, words.spectrum), chart];
}

function stationTable({ set, index }) {
  const rows = Object.entries(set.values).filter(([, [measured]]) => measured[index] !== null).map(([name, columns]) => {
    const layer = layerNamed.get(name);
    return tableRow("td", [layer.event ? shortLabel(layer) : layer.title, ...columns.map((column) => withUnit(layer, column[index]))]);
  });
  const header = tableRow("th", [`${words.station} ${set.ids[index]}`, words.measured, words.mapped]);
  return [element("table", { id: "station" }, header, ...rows), element("p", {}, set.outlier[index] ? words.outlier : "")];
}

function closeDetails() {
  asked = null;
  byId("details").hidden = true;
  pin.remove();
}

async function showDetails(latlng, current, station) {
  asked = latlng;
  const values = await valuesAt(latlng).catch(reportFailure);
  if (asked !== latlng || values === undefined) return;
  const close = element("button", { "aria-label": words.close }, "×");
  close.onclick = () => {
    closeDetails();
    map.getContainer().focus();
  };
  const parts = [
    close,
    element("h2", {}, values ? layers[0].style.labels[values.get(layers[0].name)] : words.outside),
    element("p", { class: "quiet" }, `${latlng.lat.toFixed(5)}, ${latlng.wrap().lng.toFixed(5)}`),
    ...(station ? stationTable(station) : []),
  ];
  const groups = [...new Set(valueLayers.map((layer) => layer.group))].sort((a, b) => (b === current.group) - (a === current.group));
  for (const group of values ? groups : []) {
    parts.push(valueTable(group, values, current), ...(group === "amplification" ? spectrumChart(values) : []));
  }
  byId("details").replaceChildren(...parts);
  byId("details").hidden = false;
  pin.setLatLng(latlng).addTo(map);
}
