// The one plain answer that a reader gets first at a place.
const Z90 = 1.645;

function rangeOf(layer, values) {
  const value = values.get(layer.name), reach = Z90 * values.get(`${layer.name}_sigma`);
  return layer.inLn ? [value * Math.exp(-reach), value * Math.exp(reach)] : [layer.style.gap ? Math.max(value - reach, 0) : value - reach, value + reach];
}

const isNamed = (layer) => layer.stepNames.length > 0;
const stepLabel = (layer, value) => layer.style.labels[stepOf(layer.style, value)];

function withUnit(layer, value) {
  if (layer.style.gap && Number.isNaN(value)) return layer.style.gap[1];
  if (layer.form === "chance") return `${Math.round(100 * value)}%`;
  if (layer.form === "class") return stepLabel(layer, value);
  if (!isNamed(layer)) return `${formatted(value * layer.factor)} ${layer.unit}`.trim();
  // Cut, not rounded, so that the number never seems to belong to the next class.
  return `${stepLabel(layer, value)} (${(Math.floor(value * 100 + 1e-6) / 100).toFixed(2)})`;
}

function answerFor(layer, values, tag) {
  const value = values.get(layer.name), [low, high] = rangeOf(layer, values), named = isNamed(layer) && !Number.isNaN(value);
  const step = stepOf(layer.style, value);
  const shown = (limit) => (named ? stepLabel(layer, limit) : `${formatted(limit * layer.factor, 2)} ${layer.unit}`.trim());
  const sentences = [
    named ? content.plain[layer.quantity]?.[layer.stepNames[step]] : content.plain.meaning[layer.group === "site" ? layer.quantity : layer.group],
    Number.isFinite(low) && shown(low) !== shown(high) && filled(words.likely, { low: shown(low), high: shown(high) }),
    layer.form === "class" && filled(words.class_chance, { chance: `${Math.round(100 * values.get(`${layer.name}_probability`))}%` }),
    layer.style.gap && Number.isNaN(value) && words.not_safe,
  ];
  return element(
    "div",
    { class: "answer", "data-answer": layer.name },
    element("p", { class: "quiet" }, layer.title),
    element(tag, {}, ...(named ? [patch(layer.style.colours[step]), stepLabel(layer, value)] : [withUnit(layer, value)])),
    element("p", {}, sentences.filter(Boolean).join(" ")),
  );
}

// That of the layer on show. Beside an earthquake's shaking stands its liquefaction, where there is any.
function answers(values, current) {
  const layer = current.role === "value" ? current : layerNamed.get(current.name.replace(/_[a-z]+$/, ""));
  const liquefaction = content.headlines.includes(layer?.name) && layerNamed.get(`${layer.group}/pl`);
  if (!layer?.number) return [];
  return [answerFor(layer, values, "h3"), ...(liquefaction ? [answerFor(liquefaction, values, "h4")] : []), ...cautionsOf(layer)];
}
