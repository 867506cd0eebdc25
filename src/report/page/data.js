// Unpacks the report's data. Names from the user's files only ever reach the page as text nodes.

const byId = (id) => document.getElementById(id);
const report = JSON.parse(byId("data").textContent);
byId("data").remove();

// In the order of `Kind` in trace.rs. Each that is drawn has a colour of the same name in page.css.
const KINDS = [
  "outer-wall", "inner-wall", "skin", "infill", "aid", "travel", "retracted-travel", "bridge", "region-edge",
];
const STEPS_PER_MM = 100;

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

async function inflate(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

// Yields each stroke's kind, and its points in millimetres. layers.rs describes the format.
function* readStrokes(bytes) {
  let [offset, x, y] = [0, 0, 0];
  const unsigned = () => {
    let number = 0;
    for (let shift = 0; ; shift += 7) {
      const byte = bytes[offset++];
      number |= (byte & 0x7f) << shift;
      if (!(byte & 0x80)) return number;
    }
  };
  const signed = () => {
    const number = unsigned();
    return (number >>> 1) ^ -(number & 1);
  };
  const nextPoint = () => [(x += signed()) / STEPS_PER_MM, (y += signed()) / STEPS_PER_MM];
  while (offset < bytes.length) {
    yield { kind: KINDS[unsigned()], points: Array.from({ length: unsigned() }, nextPoint) };
  }
}

// A path for each kind of line, and the middle of each bridge.
async function loadLayer(plate, number) {
  const paths = Object.fromEntries(KINDS.map((kind) => [kind, new Path2D()]));
  const bridges = [];
  for (const piece of await Promise.all(plate.layers[number].map(inflate))) {
    const sides = [];
    for (const { kind, points } of readStrokes(piece)) {
      paths[kind].moveTo(...points[0]);
      for (let index = 1; index < points.length; index++) paths[kind].lineTo(...points[index]);
      if (kind === "region-edge") paths[kind].closePath();
      if (kind === "bridge") sides.push(points);
    }
    for (let side = 0; side + 1 < sides.length; side += 2) {
      const [from, to] = [sides[side][0], sides[side + 1][1]];
      bridges.push([(from[0] + to[0]) / 2, (from[1] + to[1]) / 2]);
    }
  }
  return { number, z: plate.heights[number], paths, bridges };
}

