// Draws one layer in Web Mercator: every screen pixel looks up its own cell, so nothing is stretched into place.
const TILE = 256;

function colourTable(layer) {
  const { style } = layer, table = new Uint32Array(65536);
  const parts = (colour) => [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16)), stops = style.colours.map(parts);
  for (let number = 1; number < table.length; number++) {
    const value = valueOf(layer, number);
    let rgb = stops[style.kind === "classes" ? value : style.kind === "steps" ? stepOf(style, value) : 0];
    if (Number.isNaN(value)) rgb = style.gap && parts(style.gap[0]);
    else if (style.kind === "ramp") {
      const place = Math.min(Math.max(positionOf(style, value), 0), 1) * (stops.length - 1);
      const below = Math.min(place | 0, stops.length - 2);
      rgb = stops[below].map((part, i) => Math.round(part + (stops[below + 1][i] - part) * (place - below)));
    }
    if (rgb) table[number] = 0xff000000 | (rgb[2] << 16) | (rgb[1] << 8) | rgb[0]; // as pixels are stored
  }
  return table;
}

async function tileNumbers(coords, layer) {
  const corner = coords.scaleBy(L.point(TILE, TILE));
  const along = Array.from({ length: TILE }, (_, i) => map.unproject(corner.add([i + 0.5, i + 0.5]), coords.z));
  const cellsPerPixel = along[0].distanceTo([along[0].lat, along[1].lng]) / grid.cellM;
  const level = Math.min(Math.max(Math.floor(Math.log2(cellsPerPixel)), 0), grid.levels - 1), step = 2 ** level;
  const wanted = new Map(), indices = new Int32Array(TILE * TILE), cell = [0, 0];
  for (let y = 0; y < TILE; y++) {
    for (let x = 0; x < TILE; x++) {
      if (!locate(along[x].lng, along[y].lat, cell)) continue;
      const column = (cell[0] / step) | 0, row = (cell[1] / step) | 0;
      const key = ((row / grid.chunk) | 0) * 65536 + ((column / grid.chunk) | 0);
      if (!wanted.has(key)) wanted.set(key, { place: placeOf(level, column, row), pixels: [] });
      wanted.get(key).pixels.push(y * TILE + x);
      indices[y * TILE + x] = indexOf(level, column, row);
    }
  }
  const numbers = new Uint16Array(TILE * TILE);
  const present = [...wanted.values()].filter(({ place }) => places.has(place));
  await Promise.all(present.map(async ({ place, pixels }) => {
    const cells = await chunk(place, layer);
    for (const pixel of pixels) numbers[pixel] = cells[indices[pixel]];
  }));
  return numbers;
}

const Overlay = L.GridLayer.extend({
  // Taken off and put back, since Leaflet's own redraw() draws nothing at some fractional zooms.
  show(layer) {
    this.layer = layer;
    this.table = colourTable(layer);
    return this.remove().addTo(map);
  },

  createTile(coords, done) {
    const canvas = element("canvas", { width: TILE, height: TILE }), { table } = this;
    tileNumbers(coords, this.layer).then((numbers) => {
      const image = new ImageData(TILE, TILE), pixels = new Uint32Array(image.data.buffer);
      for (let at = 0; at < pixels.length; at++) pixels[at] = table[numbers[at]];
      canvas.getContext("2d").putImageData(image, 0, 0);
      done(null, canvas);
    }, reportFailure);
    return canvas;
  },
});
