// What is known at one place: its values with their ranges, its amplification spectrum, and any station there.
const valueLayers = layers.filter((layer) => layer.role === "value" && layer.number > 0);
const pin = L.marker([0, 0], { icon: L.divIcon({ className: "pin", iconSize: [20, 20] }), interactive: false, keyboard: false, zIndexOffset: 1000 });
let asked = null, tableIsOpen = false;

const shortLabel = (layer) => (layer.period_s ? `Sa, ${layer.period_s} s` : layer.label);

function tableRow(tag, cells, attributes = {}) {
  return element("tr", attributes, ...cells.map((cell) => element(tag, {}, cell)));
}

function valueTable(group, values, current) {
  const own = valueLayers.filter((layer) => layer.group === group);
  own.sort((a, b) => content.headlines.includes(b.name) - content.headlines.includes(a.name) || isNamed(b) - isNamed(a));
  const rows = own.map((layer) => {
    const range = rangeOf(layer, values).filter(Number.isFinite).map((limit) => (layer.inLn ? formatted(limit * layer.factor, 2) : limit.toFixed(1)));
    const attributes = { "data-layer": layer.name, class: layer === current ? "current" : "" };
    return tableRow("td", [shortLabel(layer), withUnit(layer, values.get(layer.name)), range.join(" – ")], attributes);
  });
  return element("table", {}, tableRow("th", [own[0].groupTitle, words.estimate, words.range]), ...rows);
}

function spectrumChart(group, values) {
  const own = valueLayers.filter((layer) => layer.group === group && layer.period_s), isRatio = group === "amplification";
  if (!own.length || !(isRatio || content.spectra)) return [];
  const { factor, unit } = own[0], title = isRatio ? words.spectrum : `${words.surface_spectrum} [${unit}]`;
  const ranges = own.map((layer) => rangeOf(layer, values).map((limit) => limit * factor)), middle = own.map((layer) => values.get(layer.name) * factor);
  const highest = Math.min(Math.max(...ranges.flat()), 2 * Math.max(...middle));
  const top = isRatio ? Math.max(2, Math.ceil(highest)) : Number((highest * 1.05).toPrecision(2)), line1 = isRatio ? 1 : top / 2;
  const span = Math.log(own.at(-1).period_s / own[0].period_s);
  const x = own.map((layer) => 40 + 290 * (span ? Math.log(layer.period_s / own[0].period_s) / span : 0.5));
  const y = (value) => 84 - (76 * Math.min(value, top)) / top;
  const line = (heights) => heights.map((height, i) => `${x[i]},${y(height)}`);
  const every = Math.ceil(own.length / 7);
  const band = [...line(ranges.map((range) => range[1])), ...line(ranges.map((range) => range[0])).reverse()];
  const parts = [
    element("path", { d: `M${band.join("L")}Z`, fill: "#d5e3f2", stroke: "#d5e3f2" }),
    element("path", { d: `M28,8V84H345M28,${y(line1)}H345`, fill: "none", stroke: "#8793a0", "stroke-width": 0.6 }),
    element("path", { d: `M${line(middle).join("L")}`, fill: "none", stroke: "#1f4e79", "stroke-width": 2 }),
    ...middle.map((value, i) => element("circle", { cx: x[i], cy: y(value), r: 2.5, fill: "#1f4e79" })),
    ...[line1, top].map((tick) => element("text", { x: 24, y: y(tick) + 3, "text-anchor": "end" }, `${isRatio ? "×" : ""}${tick}`)),
    ...own.flatMap((layer, i) => (i % every ? [] : element("text", { x: x[i], y: 97, "text-anchor": "middle" }, String(layer.period_s)))),
  ];
  const chart = element("svg", { class: "spectrum", viewBox: "0 0 360 102", role: "img", "aria-label": title }, ...parts);
  return [element("p", { class: "quiet" }, title), chart];
}

function stationTable({ set, index }) {
  if (set.pl) return [element("p", { id: "station" }, filled(words.hole, { id: set.ids[index], pl: cutToHundredths(set.pl[index]) }))];
  const rows = Object.entries(set.values).filter(([, [measured]]) => measured[index] !== null).map(([name, columns]) => {
    const layer = layerNamed.get(name);
    return tableRow("td", [layer.event ? shortLabel(layer) : layer.title, ...columns.map((column) => (column[index] === null ? "–" : withUnit(layer, column[index])))]);
  });
  const header = tableRow("th", [`${words.station} ${set.ids[index]}`, set.fromLog[index] ? words.from_log : words.measured, words.mapped]);
  const remark = set.leftOut[index] ? words.left_out : set.outlier[index] ? words.outlier : "";
  return [element("table", { id: "station" }, header, ...rows), element("p", {}, remark)];
}

function closeDetails() {
  asked = null;
  byId("details").hidden = true;
  document.body.classList.remove("asking");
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
  const groups = [...new Set(valueLayers.map((layer) => layer.group))].sort((a, b) => (b === current.group) - (a === current.group));
  const tables = groups.flatMap((group) => (values ? [valueTable(group, values, current), ...spectrumChart(group, values)] : []));
  const table = element("details", { id: "table" }, element("summary", {}, words.all_values), ...tables);
  table.open = tableIsOpen;
  table.ontoggle = () => (tableIsOpen = table.open);
  byId("details").replaceChildren(
    close,
    element("h2", {}, values ? layers[0].style.labels[values.get(layers[0].name)] : words.outside),
    element("p", { class: "quiet" }, `${latlng.lat.toFixed(5)}, ${latlng.wrap().lng.toFixed(5)}`),
    ...(values ? answers(values, current) : []),
    ...(station ? stationTable(station) : []),
    ...facilitiesNear(latlng, current),
    ...(values ? [table] : []),
  );
  byId("details").hidden = false;
  document.body.classList.add("asking");
  pin.setLatLng(latlng).addTo(map);
  fitMap();
}

// The details take their room from the map, and never lie over it. The place asked about stays in view.
function fitMap() {
  map.invalidateSize({ animate: false, pan: false });
  if (asked) map.panInside(asked, { padding: [40, 40], animate: false });
}
