// The rasters' cells: where a coordinate falls, and what packing.py stored there.
const MIDDLE = 32768, GAP = 1;
const MOST_CACHED = 200;
const inlineChunks = JSON.parse(byId("chunks").textContent);
const places = new Set(content.places);
const cache = new Map();
const awaited = new Map();
window.microzoneChunk = (key, text) => awaited.get(key)(text);

// Fills `cell` with the fractional column and row of a coordinate; false where that is off the grid.
function locate(lon, lat, cell) {
  const { bounds, nodes, columns, rows } = content.lattice;
  const u = ((lon - bounds[0]) / (bounds[2] - bounds[0])) * (nodes - 1);
  const v = ((lat - bounds[1]) / (bounds[3] - bounds[1])) * (nodes - 1);
  if (!(u >= 0 && v >= 0 && u < nodes - 1 && v < nodes - 1)) return false;
  const at = (v | 0) * nodes + (u | 0), above = at + nodes, a = u % 1, b = v % 1;
  cell[0] = (columns[at] * (1 - a) + columns[at + 1] * a) * (1 - b) + (columns[above] * (1 - a) + columns[above + 1] * a) * b;
  cell[1] = (rows[at] * (1 - a) + rows[at + 1] * a) * (1 - b) + (rows[above] * (1 - a) + rows[above + 1] * a) * b;
  return cell[0] >= 0 && cell[1] >= 0 && cell[0] < grid.columns && cell[1] < grid.rows;
}

function packedText(key) {
  if (key in inlineChunks) return inlineChunks[key];
  return new Promise((resolve, reject) => {
    awaited.set(key, resolve);
    const script = element("script", { src: `web/${key}.js` });
    script.onerror = reject;
    script.onload = () => script.remove();
    document.head.append(script);
  });
}

async function unpack(key) {
  const binary = atob(await packedText(key)), bytes = new Uint8Array(binary.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = binary.charCodeAt(i);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  const planes = new Uint8Array(await new Response(stream).arrayBuffer());
  const numbers = new Uint16Array(planes.length / 2);
  for (let i = 0; i < numbers.length; i++) {
    const folded = planes[i] | (planes[numbers.length + i] << 8);
    numbers[i] = (folded >> 1) ^ -(folded & 1);
  }
  return numbers;
}

function cached(key, make) {
  const found = cache.get(key) ?? make();
  cache.delete(key);
  cache.set(key, found);
  if (cache.size > MOST_CACHED) cache.delete(cache.keys().next().value);
  return found;
}

// Adds to each mapped cell's difference the prediction that packing.py took from it. The sums wrap round.
function restored(differences, classes, width) {
  const cells = new Uint16Array(classes.length), last = new Uint16Array(layers[0].style.marks.length + 1);
  for (let i = 0, next = 0; i < cells.length; i++) {
    const own = classes[i];
    if (!own) continue;
    const hasLeft = i % width > 0 && classes[i - 1] === own, hasUp = i >= width && classes[i - width] === own;
    let predicted = hasLeft ? cells[i - 1] : hasUp ? cells[i - width] : last[own];
    if (hasLeft && hasUp && classes[i - width - 1] === own) predicted += cells[i - width] - cells[i - width - 1];
    last[own] = cells[i] = predicted + differences[next++];
  }
  return cells;
}

const widthOf = (level, firstColumn) => Math.min(grid.chunk, Math.ceil(grid.columns / 2 ** level) - firstColumn);

// A chunk's whole numbers, row by row; 0 where there is no value.
function chunk(place, layer) {
  return cached(`${place}/${layer.mark}`, async () => {
    const numbers = await unpack(`${place}/${layer.mark}`), [level, , column] = place.split("-").map(Number);
    if (layer.number > 0) return restored(numbers, await chunk(place, layers[0]), widthOf(level, column * grid.chunk));
    for (let i = 1; i < numbers.length; i++) numbers[i] += numbers[i - 1];
    return numbers;
  });
}

const placeOf = (level, column, row) => `${level}-${(row / grid.chunk) | 0}-${(column / grid.chunk) | 0}`;

function indexOf(level, column, row) {
  return (row % grid.chunk) * widthOf(level, column - (column % grid.chunk)) + (column % grid.chunk);
}

function valueOf(layer, number) {
  if (!number) return NaN;
  if (layer.number === 0) return number - 1;
  if (number === GAP) return NaN;
  if (layer.form === "count" && (number - MIDDLE) * layer.step < -20) return 0;
  return layer.inLn ? Math.exp((number - MIDDLE) * layer.step) : (number - MIDDLE) * layer.step;
}

// Every layer's value at a coordinate, by name; null where nothing is mapped.
async function valuesAt(latlng) {
  const cell = [0, 0];
  if (!locate(latlng.lng, latlng.lat, cell)) return null;
  const column = cell[0] | 0, row = cell[1] | 0, place = placeOf(0, column, row), index = indexOf(0, column, row);
  if (!places.has(place) || !(await chunk(place, layers[0]))[index]) return null;
  const numbers = await Promise.all(layers.map(async (layer) => (await chunk(place, layer))[index]));
  return new Map(layers.map((layer, i) => [layer.name, valueOf(layer, numbers[i])]));
}
