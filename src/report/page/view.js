// A canvas that is drawn on in millimetres, with Y up.

class View {
  constructor(canvas) {
    this.canvas = canvas;
    this.context = canvas.getContext("2d");
    this.fit([0, 0, 1, 1]);
  }

  fit(bounds) {
    this.bounds = bounds;
    this.centre = [(bounds[0] + bounds[2]) / 2, (bounds[1] + bounds[3]) / 2];
    this.zoom = 1;
  }

  // In CSS pixels per millimetre.
  get scale() {
    const MARGIN = 60;
    const [left, bottom, right, top] = this.bounds;
    const fitted = (pixels, length) => Math.max(pixels - MARGIN, 1) / Math.max(length, 1);
    const { clientWidth, clientHeight } = this.canvas;
    return this.zoom * Math.min(fitted(clientWidth, right - left), fitted(clientHeight, top - bottom));
  }

  placeOf({ clientX, clientY }) {
    const { x, y, width, height } = this.canvas.getBoundingClientRect();
    const offset = [clientX - x - width / 2, y + height / 2 - clientY];
    return this.centre.map((middle, axis) => middle + offset[axis] / this.scale);
  }

  zoomBy(factor, around = this.centre) {
    const zoom = Math.min(Math.max(this.zoom * factor, 0.2), 200);
    this.centre = this.centre.map((middle, axis) => around[axis] + ((middle - around[axis]) * this.zoom) / zoom);
    this.zoom = zoom;
  }

  panBy(right, down) {
    this.centre = [this.centre[0] - right / this.scale, this.centre[1] + down / this.scale];
  }

  clear() {
    const { canvas, centre } = this;
    canvas.width = Math.round(canvas.clientWidth * devicePixelRatio);
    canvas.height = Math.round(canvas.clientHeight * devicePixelRatio);
    const scale = this.scale * devicePixelRatio;
    const origin = [canvas.width / 2 - centre[0] * scale, canvas.height / 2 + centre[1] * scale];
    this.context.setTransform(scale, 0, 0, -scale, ...origin);
    this.context.lineJoin = "round";
  }

  // A line is as wide as the larger of `millimetres` and `pixels`. Dashes are in pixels.
  stroke(path, colour, { millimetres = 0, pixels = 1, dashes = [] }) {
    const { context, scale } = this;
    context.strokeStyle = themeColour(colour);
    context.lineWidth = Math.max(millimetres, pixels / scale);
    context.lineCap = dashes.length ? "butt" : "round";
    context.setLineDash(dashes.map((dash) => dash / scale));
    context.stroke(path);
  }

  // A dashed line right across the canvas, where `axis` equals `coordinate`.
  guide(axis, coordinate) {
    const reach = (this.canvas.clientWidth + this.canvas.clientHeight) / this.scale;
    const end = (offset) => this.centre.map((middle, other) => (other === axis ? coordinate : middle + offset));
    const path = new Path2D();
    path.moveTo(...end(-reach));
    path.lineTo(...end(reach));
    this.stroke(path, "quiet", { dashes: [7, 5] });
  }

  // Leaves the canvas in pixels, so it is drawn last.
  scaleBar() {
    const { context, scale } = this;
    const length = [500, 100, 50, 20, 10, 5, 2, 1, 0.5, 0.2].find((length) => length * scale <= 110) ?? 0.1;
    context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, this.canvas.height);
    context.fillStyle = themeColour("quiet");
    context.font = `12px ${getComputedStyle(this.canvas).fontFamily}`;
    context.fillRect(16, -12, length * scale, 2);
    context.fillText(`${length} mm`, 24 + length * scale, -7);
  }
}

// Only a real property resolves `light-dark()`, so the colour passes through the plan's own.
function themeColour(name) {
  byId("plan").style.color = `var(--${name})`;
  return getComputedStyle(byId("plan")).color;
}

