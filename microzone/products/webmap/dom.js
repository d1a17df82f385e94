// Shared helpers. Users' text only ever becomes text nodes, never markup.
const byId = (id) => document.getElementById(id);
const content = JSON.parse(byId("content").textContent);
const { words, grid, layers, backdrop, colours } = content;
layers.forEach((layer, number) => (layer.number = number));
const layerNamed = new Map(layers.map((layer) => [layer.name, layer]));

function element(tag, attributes, ...children) {
  const svg = ["svg", "path", "text", "circle"].includes(tag);
  const node = svg ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

function formatted(value, digits = 3) {
  if (value === null || Number.isNaN(value)) return "–";
  if (value >= 1e4) return Number(value.toPrecision(digits + 1)).toLocaleString("en").replaceAll(",", words.thousands);
  return value >= 10 ** digits ? String(Math.round(Number(value.toPrecision(digits + 1)))) : String(Number(value.toPrecision(digits)));
}

const filled = (text, values) => text.replace(/\{(\w+)\}/g, (_, key) => values[key]);
const stepOf = (style, value) => style.marks.filter((limit) => value >= limit).length;

function positionOf(style, value) {
  if (!style.log) return (value - style.low) / (style.high - style.low);
  return Math.log(value / style.low) / Math.log(style.high / style.low);
}

function reportFailure() {
  byId("status").textContent = words.failed;
}
