// What is on show, and how the layer and the cut are drawn from it.

// In drawing order. `beads` is the width as a share of a real line's.
const PENS = [
  { kind: "aid", name: "Support, skirt, tower", beads: 0.8 },
  { kind: "skin", name: "Skin", beads: 0.7 },
  { kind: "infill", name: "Infill", beads: 0.8 },
  { kind: "inner-wall", name: "Inner wall", beads: 0.85 },
  { kind: "outer-wall", name: "Outer wall", beads: 0.85 },
  { kind: "bridge", name: "Bridges into the wall", beads: 0.9 },
  { kind: "travel", name: "Travel, unretracted", pixels: 1.5, startsHidden: true },
  { kind: "retracted-travel", name: "Travel, retracted", pixels: 1.5, dashes: [4, 4], startsHidden: true },
];
const USUAL_LINE_WIDTH = 0.42;

const plan = new View(byId("plan"));
const cut = new View(byId("cut"));
const shown = { plate: null, heatMaps: [], scales: null, layer: null };

const chosenMap = () => byId("maps").querySelector(":checked").value;
const cutAxis = () => Number(byId("cut-axis").value);
const cutPlace = () => byId("cut-place").valueAsNumber;
const isOn = (kind) => byId(`show-${kind}`).checked;

function middleHeight({ number, z }) {
  return (z + (shown.plate.heights[number - 1] ?? 0)) / 2;
}

function drawHeat({ context }, axis, coordinate, smooth) {
  const map = chosenMap();
  context.imageSmoothingEnabled = smooth;
  for (const heatMap of shown.heatMaps) {
    context.drawImage(...heatMap.slice(map, shown.scales[map], axis, coordinate, smooth));
  }
}

function drawPlan() {
  const { layer, heatMaps } = shown;
  const { context } = plan;
  const showsHeat = heatMaps.length > 0 && byId("map-on-layer").checked;
  const lineWidth = heatMaps[0]?.line_width ?? USUAL_LINE_WIDTH;
  plan.clear();
  if (showsHeat) {
    // The regions, out to the walls, are the stencil for the heat map.
    context.save();
    context.fillStyle = themeColour("rule");
    context.fill(layer.paths["region-edge"], "evenodd");
    plan.stroke(layer.paths["region-edge"], "rule", { millimetres: lineWidth });
    context.globalCompositeOperation = "source-atop";
    drawHeat(plan, 2, middleHeight(layer), true);
    context.restore();
  }
  for (const { kind, beads = 0, ...pen } of PENS.filter((pen) => isOn(pen.kind))) {
    const millimetres = beads * lineWidth;
    if (kind === "infill" && showsHeat) drawInfillOnHeat(millimetres);
    else plan.stroke(layer.paths[kind], kind, { millimetres, pixels: 0.6, ...pen });
  }
  if (isOn("bridge")) {
    const rings = new Path2D();
    const radius = Math.max(2 * lineWidth, 5 / plan.scale);
    for (const [x, y] of layer.bridges) {
      rings.moveTo(x + radius, y);
      rings.arc(x, y, radius, 0, 2 * Math.PI);
    }
    plan.stroke(rings, "bridge", { pixels: 2 });
  }
  if (heatMaps.length) plan.guide(cutAxis(), cutPlace());
  plan.scaleBar();
}

// Thin and dark over the heat map, so that its colours stay true, and as usual wherever it lies outside.
function drawInfillOnHeat(millimetres) {
  const { context } = plan;
  const { infill } = shown.layer.paths;
  plan.stroke(infill, "infill-on-map", { millimetres: millimetres / 2, pixels: 0.4 });
  context.save();
  context.globalCompositeOperation = "destination-over";
  plan.stroke(infill, "infill", { millimetres, pixels: 0.6 });
  context.restore();
}

function drawCut() {
  const { bounds, heights } = shown.plate;
  const across = 1 - cutAxis();
  cut.fit([bounds[across], 0, bounds[across + 2], heights.at(-1)]);
  cut.clear();
  const bed = new Path2D();
  bed.moveTo(bounds[across], 0);
  bed.lineTo(bounds[across + 2], 0);
  cut.stroke(bed, "rule", { pixels: 2 });
  cut.context.save();
  Object.assign(cut.context, { shadowColor: themeColour("quiet"), shadowBlur: 2 });
  drawHeat(cut, cutAxis(), cutPlace(), false);
  cut.context.restore();
  cut.guide(1, shown.layer.z);
  cut.scaleBar();
  byId("cut-name").textContent = `at ${"XY"[cutAxis()]} ${cutPlace().toFixed(1)} mm`;
}

function drawLegend() {
  const { ramp, low, high, label } = shown.scales[chosenMap()];
  byId("ramp").style.background = `linear-gradient(90deg, ${ramp.map((colour) => `rgb(${colour})`)})`;
  byId("ticks").replaceChildren(...[low, (low + high) / 2, high].map((value) => element("span", "", label(value))));
  const meaning = {
    asked: "What the profile asks for",
    reached: "What the G-code lays, without edge lines",
    error: "Reached minus asked, in points",
  }[chosenMap()];
  const sides = [...new Set(shown.heatMaps.map((heatMap) => heatMap.cube_mm.toFixed(1)))].join(" or ");
  byId("map-note").textContent = `${meaning}, averaged over a ${sides} mm cube.`;
}

let isDrawDue = false;

function redraw() {
  if (isDrawDue) return;
  isDrawDue = true;
  requestAnimationFrame(() => {
    isDrawDue = false;
    if (!shown.layer) return;
    drawPlan();
    if (shown.heatMaps.length) {
      drawCut();
      drawLegend();
    }
    const { number, z } = shown.layer;
    byId("layer-name").textContent = `${number + 1} of ${shown.plate.heights.length} · Z ${z} mm`;
  });
}

