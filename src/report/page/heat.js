// The heat maps: their values, their colours, and flat slices through them.

// The bytes for 100% and for a cell without infill, as in heat.rs.
const FULL = 250;
const EMPTY = 255;
const ERROR_RAMP = [[33, 102, 190], [132, 182, 228], [238, 238, 236], [244, 160, 122], [200, 44, 44]];

// One object's densities, in cubic cells.
class HeatMap {
  static async load(packed) {
    const [asked, reached] = await Promise.all([packed.asked, packed.reached].map(inflate));
    return Object.assign(new HeatMap(), packed, { asked, reached });
  }

  slot(axis, coordinate) {
    return Math.floor((coordinate - this.origin[axis]) / this.step);
  }

  // In percent. NaN where there is no infill.
  value(map, [x, y, z]) {
    const [columns, rows, slabs] = this.size;
    const index = x + columns * (y + rows * z);
    if (x < 0 || x >= columns || y < 0 || y >= rows || z < 0 || z >= slabs || this.asked[index] === EMPTY) return NaN;
    return ((map === "error" ? this.reached[index] - this.asked[index] : this[map][index]) * 100) / FULL;
  }

  valueAt(map, place) {
    return this.value(map, place.map((coordinate, axis) => this.slot(axis, coordinate)));
  }

  // The cells where `axis` equals `coordinate`, as an image with a border of one cell, and its place in millimetres.
  // With `spreads`, empty cells take a neighbour's colour, so that a smoothed image does not fade at its edge.
  slice(map, scale, axis, coordinate, spreads) {
    const [across, up] = [0, 1, 2].filter((other) => other !== axis);
    const [width, height] = [this.size[across] + 2, this.size[up] + 2];
    const cell = [0, 0, 0];
    cell[axis] = this.slot(axis, coordinate);
    const valueOf = (column, row) => {
      [cell[across], cell[up]] = [column - 1, row - 1];
      return this.value(map, cell);
    };
    const around = spreads ? [[0, 0], [1, 0], [-1, 0], [0, 1], [0, -1], [1, 1], [-1, 1], [1, -1], [-1, -1]] : [[0, 0]];
    const pixels = new ImageData(width, height);
    for (let row = 0; row < height; row++) {
      for (let column = 0; column < width; column++) {
        const step = around.find(([right, above]) => !Number.isNaN(valueOf(column + right, row + above)));
        if (!step) continue;
        pixels.data.set(colourOf(scale, valueOf(column + step[0], row + step[1])), 4 * (column + width * row));
      }
    }
    const image = Object.assign(document.createElement("canvas"), { width, height });
    image.getContext("2d").putImageData(pixels, 0, 0);
    const corner = [across, up].map((side) => this.origin[side] - this.step);
    return [image, ...corner, width * this.step, height * this.step];
  }
}

function colourOf({ ramp, low, high }, value) {
  const along = Math.min(Math.max((value - low) / (high - low), 0), 1) * (ramp.length - 1);
  const stop = Math.min(Math.floor(along), ramp.length - 2);
  return [...ramp[stop].map((from, channel) => from + (ramp[stop + 1][channel] - from) * (along - stop)), 255];
}

// Asked and reached share one scale, so that they can be compared. A few stray cells do not stretch it.
function scalesFor(heatMaps) {
  const [asked, reached, error] = [0, 0, 0].map(() => new Uint32Array(FULL + 1));
  for (const heatMap of heatMaps) {
    heatMap.asked.forEach((byte, index) => {
      if (byte === EMPTY) return;
      asked[byte]++;
      reached[heatMap.reached[index]]++;
      error[Math.abs(heatMap.reached[index] - byte)]++;
    });
  }
  const quantile = (counts, share) => {
    let left = share * counts.reduce((sum, count) => sum + count);
    return (counts.findIndex((count) => (left -= count) <= 0) * 100) / FULL;
  };
  const low = 5 * Math.floor(Math.max(Math.min(quantile(asked, 0.001), quantile(reached, 0.01)), 0) / 5);
  const high = 5 * Math.ceil(Math.max(quantile(asked, 0.999), quantile(reached, 0.99), low + 10) / 5);
  const reach = 5 * Math.ceil(Math.max(quantile(error, 0.98), 1) / 5);
  const density = { ramp: report.ramp, low, high, label: (value) => `${value}%` };
  return { asked: density, reached: density, error: { ramp: ERROR_RAMP, low: -reach, high: reach, label: withSign } };
}

