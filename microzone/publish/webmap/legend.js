// The legend of the layer on show, with its caption and cautions.
const patch = (colour) => element("i", { style: `background:${colour}` });

function rampKey(style) {
  const ticks = style.marks.map((mark, i) => element("span", { style: `left:${100 * positionOf(style, mark)}%` }, style.labels[i]));
  const bar = element("div", { class: "bar", style: `background:linear-gradient(to right,${style.colours})` });
  return element("div", { class: "ramp" }, bar, element("div", { class: "ticks" }, ...ticks));
}

// With counts, a table of how many are in each class.
function stepKey({ style, totals }) {
  const entries = style.listed.map((at) => [at, style.colours[at], style.labels[at]]);
  if (style.gap) entries.push([style.colours.length, ...style.gap]);
  const counts = Object.entries(totals);
  if (!counts.length) return element("ul", { class: "swatches" }, ...entries.map(([, colour, label]) => element("li", {}, patch(colour), label)));
  const cells = (tag, first, own) => element("tr", {}, element(tag, {}, ...first), ...own.map((text) => element(tag, {}, text)));
  const rows = entries.map(([at, colour, label]) => cells("td", [patch(colour), label], counts.map(([, own]) => own[at])));
  return element("table", { class: "totals", "aria-label": words.totals }, cells("th", [], counts.map(([name]) => name)), ...rows);
}

function symbols(layer) {
  const source = content.sources.find(({ event }) => event === layer.event);
  const entry = (mark, colour, text) => element("li", {}, element("b", { style: `color:${colour}` }, mark), text);
  return [
    ...(source ? [entry("☆", colours.ink, words.epicentre)] : []),
    ...(source?.outline.length ? [entry("⬚", colours.ink, words.fault)] : []),
    ...(pointsOf(layer) ? [entry("○", colours.ink, layer.event ? words.observations : words.stations)] : []),
    ...backdrop.landmarks.map(({ points, colour, title }) => entry(points ? "●" : "━", colour, title)),
  ];
}

const cautionsOf = (layer) => layer.cautions.map((text) => element("p", { class: "caution" }, text));

function showLegend(layer) {
  byId("legend").replaceChildren(
    element("h2", {}, layer.title + (layer.unit ? ` [${layer.unit}]` : "")),
    ...(layer.style.kind === "ramp" ? [rampKey(layer.style)] : []),
    stepKey(layer),
    ...cautionsOf(layer),
  );
  const notes = [layer.explanation, layer.extremes, ...(Object.keys(layer.totals).length ? content.totals : [])];
  byId("caption").replaceChildren(
    ...notes.filter(Boolean).map((text) => element("p", { class: "quiet" }, text)),
    element("ul", { class: "symbols" }, ...symbols(layer)),
  );
}
