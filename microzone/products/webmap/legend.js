// The legend of the layer on show, with its caption and cautions.
const patch = (colour) => element("i", { style: `background:${colour}` });

function rampKey(style) {
  const ticks = style.marks.map((mark, i) => element("span", { style: `left:${100 * positionOf(style, mark)}%` }, style.labels[i]));
  const bar = element("div", { class: "bar", style: `background:linear-gradient(to right,${style.colours})` });
  return element("div", { class: "ramp" }, bar, element("div", { class: "ticks" }, ...ticks));
}

function entriesOf(style) {
  const entries = style.listed.map((at) => [at, style.colours[at], style.labels[at]]);
  return style.gap ? [...entries, [style.colours.length, ...style.gap]] : entries;
}

// With counts, a table of how many are in each class of the scale. It is the key too, unless the map's steps are finer.
function stepKey({ style, scale, totals }) {
  const counts = Object.entries(totals), isScale = String(style.marks) === String(scale.marks);
  const key = element("ul", { class: "swatches" }, ...entriesOf(style).map(([, colour, label]) => element("li", {}, patch(colour), label)));
  if (!counts.length) return [key];
  const cells = (tag, first, own) => element("tr", {}, element(tag, {}, ...first), ...own.map((text) => element(tag, {}, text)));
  const rows = entriesOf(scale).map(([at, colour, label]) => cells("td", isScale ? [patch(colour), label] : [label], counts.map(([, own]) => own[at])));
  const table = element("table", { class: "totals", "aria-label": words.totals }, cells("th", [], counts.map(([name]) => name)), ...rows);
  return isScale ? [table] : [key, table];
}

function symbols(layer) {
  const source = content.sources.find(({ event }) => event === layer.event);
  const entry = (mark, colour, text) => element("li", {}, element("b", { style: `color:${colour}` }, mark), text);
  const pointsName = layer.isLiquefaction ? words.holes : layer.event ? words.observations : words.stations;
  return [
    ...(source ? [entry("☆", colours.ink, words.epicentre)] : []),
    ...(source?.outline.length ? [entry("⬚", colours.ink, words.fault)] : []),
    ...(pointsOf(layer) ? [entry("○", colours.ink, pointsName)] : []),
    ...(pointsOf(layer)?.leftOut?.some(Boolean) ? [entry("●", colours.ink, words.left_out)] : []),
    ...backdrop.landmarks.map(({ points, colour, title }) => entry(points ? "●" : "━", colour, title)),
  ];
}

function holeKey(layer) {
  if (!layer.isLiquefaction || !pointsOf(layer)) return [];
  const style = holeStyle(layer), dot = (colour) => element("i", { class: "hole", style: `background:${colour}` });
  return [element("ul", { class: "symbols" }, ...style.listed.map((at) => element("li", {}, dot(style.colours[at]), `PL ${style.labels[at]}`)))];
}

const cautionsOf = (layer) => layer.cautions.map((text) => element("p", { class: "caution" }, text));

function showLegend(layer) {
  byId("legend").replaceChildren(
    element("h2", {}, layer.title + (layer.unit ? ` [${layer.unit}]` : "")),
    ...(layer.style.kind === "ramp" ? [rampKey(layer.style)] : []),
    ...stepKey(layer),
    ...cautionsOf(layer),
  );
  const notes = [layer.explanation, layer.extremes, layer.style.is_finer && words.finer, ...(Object.keys(layer.totals).length ? content.totals : [])];
  byId("caption").replaceChildren(
    ...notes.filter(Boolean).map((text) => element("p", { class: "quiet" }, text)),
    element("ul", { class: "symbols" }, ...symbols(layer)),
    ...holeKey(layer),
    ...facilityList(layer),
  );
}
