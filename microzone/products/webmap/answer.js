// The one plain answer that a reader gets first at a place.
const Z90 = 1.645;

function rangeOf(layer, values) {
  const value = values.get(layer.name), reach = Z90 * values.get(`${layer.name}_sigma`);
  return layer.inLn ? [value * Math.exp(-reach), value * Math.exp(reach)] : [layer.style.gap ? Math.max(value - reach, 0) : value - reach, value + reach];
}

const isNamed = (layer) => layer.stepNames.length > 0;
const stepLabel = (layer, value) => layer.scale.labels[stepOf(layer.scale, value)];
const percent = (share) => (share < 0.005 ? "<1%" : share > 0.995 ? ">99%" : `${Math.round(100 * share)}%`);
// Cut, not rounded, so that the number never seems to belong to the next class.
const cutToHundredths = (value) => (Math.floor(value * 100 + 1e-6) / 100).toFixed(2);

function withUnit(layer, value) {
  if (layer.style.gap && Number.isNaN(value)) return layer.style.gap[1];
  if (layer.quantity === "damage") return percent(value);
  if (layer.form === "chance") return `${Math.round(100 * value)}%`;
  if (layer.form === "class") return stepLabel(layer, value);
  if (!isNamed(layer)) return `${formatted(value * layer.factor)} ${layer.unit}`.trim();
  if (layer.quantity === "pl") return cutToHundredths(value);
  return `${stepLabel(layer, value)} (${cutToHundredths(value)})`;
}

// The logistic curve that is nearest to the normal distribution, to 0.0002.
const normalBelow = (z) => 1 / (1 + Math.exp(-1.5976 * z - 0.070566 * z ** 3));

// A range across most of a scale tells nothing, so a chance takes its place.
function howSure(layer, values) {
  const value = values.get(layer.name), [low, high] = rangeOf(layer, values), { scale } = layer;
  const shown = (limit) => (isNamed(layer) ? stepLabel(layer, limit) : `${formatted(limit * layer.factor, 2)} ${layer.unit}`.trim());
  if (layer.quantity === "site_class") return filled(words.class_chance, { chance: percent(values.get(`${layer.name}_probability`)) });
  if (!Number.isFinite(low) || shown(low) === shown(high)) return "";
  const spanned = isNamed(layer) ? stepOf(scale, high) - stepOf(scale, low) + 1 : 0;
  if (spanned + (isNamed(layer) && high >= scale.marks.at(-1)) < content.wideRange) return filled(words.likely, { low: shown(low), high: shown(high) });
  const step = Math.max(stepOf(scale, value), 1), chance = normalBelow((value - scale.marks[step - 1]) / values.get(`${layer.name}_sigma`));
  return filled(step < scale.marks.length ? words.chance : words.chance_of_top, { step: scale.labels[step], chance: percent(chance) });
}

function answerFor(layer, values, tag) {
  const value = values.get(layer.name), named = isNamed(layer) && !Number.isNaN(value);
  const sentences = [
    named ? content.plain[layer.quantity]?.[layer.stepNames[stepOf(layer.scale, value)]] : content.plain.meaning[layer.group === "site" ? layer.quantity : layer.group],
    layer.isExplained ? layer.explanation : howSure(layer, values),
  ];
  const heading = named ? [patch(layer.style.colours[stepOf(layer.style, value)]), stepLabel(layer, value)] : [withUnit(layer, value) + (layer.name === "site/t1" ? ` (${formatted(1 / value)} Hz)` : "")];
  return answerBlock(layer, tag, heading, sentences);
}

// Its class and both chances, whichever map of liquefaction is on show. An event of release 1.2 has no class.
function liquefactionAnswer(group, values, tag) {
  const pl = layerNamed.get(`${group}/pl`), classes = layerNamed.get(`${group}/liquefaction`), value = values.get(pl.name);
  if (Number.isNaN(value)) return answerBlock(pl, tag, [withUnit(pl, value)], [words.not_safe]);
  const chance = (limit) => ({ chance: percent(values.get(`${pl.name}_over_${limit}`)) });
  const sentences = [filled(words.pl_chance, chance(5)), filled(words.pl_very_high_chance, chance(15))];
  if (!classes) return answerBlock(pl, tag, [`PL ${withUnit(pl, value)}`], sentences);
  const step = stepOf(classes.style, values.get(classes.name));
  if (classes.stepNames[step] === "cannot-tell") sentences.unshift(words.cannot_tell);
  return answerBlock(pl, tag, [patch(classes.style.colours[step]), classes.style.labels[step]], sentences);
}

function answerBlock(layer, tag, heading, sentences) {
  return element(
    "div",
    { class: "answer", "data-answer": layer.name },
    element("p", { class: "quiet" }, layer.title),
    element(tag, {}, ...heading),
    element("p", {}, sentences.filter(Boolean).join(words.sentence)),
  );
}

function zoneAt(values, current) {
  const zones = layerNamed.get("site/zone"), number = values.get("site/zone");
  if (!zones || zones === current || !Number.isFinite(number)) return [];
  return [element("p", { id: "zone" }, patch(zones.style.colours[stepOf(zones.style, number)]), filled(words.zone, { zone: stepLabel(zones, number) }))];
}

// That of the layer on show. Beside an earthquake's shaking stands its liquefaction, where there is any.
function answers(values, current) {
  const layer = current.role === "value" ? current : layerNamed.get(current.name.replace(/_[a-z]+$/, ""));
  const liquefaction = content.headlines.includes(layer?.name) && layerNamed.get(`${layer.group}/pl`);
  if (!layer?.number) return zoneAt(values, layer);
  const first = layer.isLiquefaction ? liquefactionAnswer(layer.group, values, "h3") : answerFor(layer, values, "h3");
  return [first, ...(liquefaction ? [liquefactionAnswer(layer.group, values, "h4")] : []), ...zoneAt(values, layer), ...cautionsOf(layer)];
}
