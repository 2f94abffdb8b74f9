// Draws the triangles with a depth buffer of its own, so that the page needs no WebGL and prints as it looks.
"use strict";
const data = JSON.parse(document.getElementById("data").textContent);
const [canvas, viewMenu, fieldMenu] = ["scene", "view", "field"].map((id) => document.getElementById(id));
const context = canvas.getContext("2d"), { width, height } = canvas;
const bytes = (text) => Uint8Array.from(atob(text), (each) => each.charCodeAt(0));
let view, points, triangles, field, values, colors, turn, tilt, zoom, waiting = false;

function project() {
  const [cos, sin, up, lean] = [Math.cos(turn), Math.sin(turn), Math.cos(tilt), Math.sin(tilt)];
  const seen = new Float64Array(points.length), scale = 0.43 * height * zoom;
  for (let i = 0; i < points.length; i += 3) {
    const away = cos * points[i + 1] - sin * points[i];
    seen[i] = width / 2 + scale * (cos * points[i] + sin * points[i + 1]);
    seen[i + 1] = 0.48 * height - scale * (up * points[i + 2] + lean * away);
    seen[i + 2] = scale * (lean * points[i + 2] - up * away);
  }
  return seen;
}

function fill(pixels, depths, seen, a, b, c) {
  const x = seen[3 * a], y = seen[3 * a + 1], z = seen[3 * a + 2];
  const bx = seen[3 * b] - x, by = seen[3 * b + 1] - y, bz = seen[3 * b + 2] - z;
  const cx = seen[3 * c] - x, cy = seen[3 * c + 1] - y, cz = seen[3 * c + 2] - z;
  const area = bx * cy - by * cx, grey = a >= values.length;
  const plain = a >= view.liquid ? [110, 180, 235] : [210, 210, 210];
  if (area === 0 || (area > 0 && !grey)) return; // a wall's far face would flicker through its near one
  const light = 0.55 + 0.45 * Math.abs(area) / Math.hypot(area, by * cz - bz * cy, bz * cx - bx * cz);
  const right = Math.min(x + Math.max(0, bx, cx), width - 1), bottom = Math.min(y + Math.max(0, by, cy), height - 1);
  for (let row = Math.max(0, Math.ceil(y + Math.min(0, by, cy))); row <= bottom; row++) {
    for (let column = Math.max(0, Math.ceil(x + Math.min(0, bx, cx))); column <= right; column++) {
      const u = ((column - x) * cy - (row - y) * cx) / area, v = (bx * (row - y) - by * (column - x)) / area;
      const place = row * width + column, depth = z + u * bz + v * cz;
      if (u < -1e-9 || v < -1e-9 || u + v > 1 + 1e-9 || depth <= depths[place]) continue;
      depths[place] = depth;
      const color = grey ? 0 : 4 * Math.round((1 - u - v) * values[a] + u * values[b] + v * values[c]);
      for (let k = 0; k < 3; k++) pixels[4 * place + k] = light * (grey ? plain[k] : colors[color + k]);
    }
  }
}

function draw() {
  const image = context.createImageData(width, height), depths = new Float32Array(width * height).fill(-Infinity);
  const seen = project(), left = width / 2 - 256;
  image.data.fill(255);
  for (let i = 0; i < triangles.length; i += 3) fill(image.data, depths, seen, triangles[i], triangles[i + 1], triangles[i + 2]);
  context.putImageData(image, 0, 0);
  for (let i = 0; i < 256; i++) {
    context.fillStyle = `rgb(${colors.slice(4 * i, 4 * i + 3)})`;
    context.fillRect(left + 2 * i, height - 28, 2, 20);
  }
  Object.assign(context, { fillStyle: "black", font: "18px sans-serif" });
  const labels = [[view.name, "left", 4, 20], [field.name, "center", width / 2, height - 36],
    [field.range[0], "right", left - 8, height - 12], [field.range[1], "left", left + 520, height - 12]];
  for (const [text, align, x, y] of labels) { context.textAlign = align; context.fillText(text, x, y); }
  waiting = false;
}

function drawSoon() {
  if (!waiting) requestAnimationFrame(draw);
  waiting = true;
}

fieldMenu.onchange = () => {
  field = view.fields[fieldMenu.selectedIndex];
  [values, colors] = [bytes(field.values), bytes(data.colors[field.colors])];
  draw();
};
viewMenu.onchange = () => {
  view = data.views[viewMenu.selectedIndex];
  points = new Float32Array(bytes(view.points).buffer);
  triangles = new (view.count <= 65536 ? Uint16Array : Uint32Array)(bytes(view.triangles).buffer);
  [turn, tilt, zoom] = [view.turn, 0.33, 1];
  fieldMenu.replaceChildren(...view.fields.map((each) => new Option(each.name)));
  fieldMenu.onchange();
};
canvas.onpointermove = (event) => {
  if (!event.buttons) return;
  turn -= event.movementX / 150;
  tilt = Math.max(-1.57, Math.min(1.57, tilt + event.movementY / 150));
  drawSoon();
};
canvas.onwheel = (event) => {
  if (!event.shiftKey) return;
  event.preventDefault();
  zoom *= Math.exp(-(event.deltaY || event.deltaX) / 600);
  drawSoon();
};
viewMenu.replaceChildren(...data.views.map((each) => new Option(each.name)));
viewMenu.onchange();
