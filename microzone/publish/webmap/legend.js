// The legend of the layer on show.
const patch = (colour) => element("i", { style: `background:${colour}` });

function legendKey(style) {
  if (style.kind === "ramp") {
    const ticks = style.marks.map((mark, i) => element("span", { style: `left:${100 * positionOf(style, mark)}%` }, style.labels[i]));
    return [
      element("div", { class: "bar", style: `background:linear-gradient(to right,${style.colours})` }),
      element("div", { class: "ticks" }, ...ticks),
    ];
  }
  const entries = style.labels.map((label, i) => element("li", {}, patch(style.colours[i]), label));
  return [element("ul", { class: "swatches" }, ...(style.kind === "steps" ? entries.reverse() : entries))];
}

function showLegend(layer) {
  byId("legend").replaceChildren(
    element("h2", {}, layer.title + (layer.unit ? ` [${layer.unit}]` : "")),
    ...legendKey(layer.style),
    ...(layer.style.gap ? [element("ul", { class: "swatches" }, element("li", {}, patch(layer.style.gap[0]), layer.style.gap[1]))] : []),
    element("p", { class: "quiet" }, layer.extremes),
    element("p", { class: "quiet" }, layer.explanation),
  );
}
