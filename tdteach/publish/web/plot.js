// Axes that hold still, as SVG.
const EDGES = { left: 42, right: 12, top: 30, bottom: 44 };

function addShape(parent, tag, attributes, text = "") {
  const shape = parent.appendChild(document.createElementNS("http://www.w3.org/2000/svg", tag));
  for (const [name, value] of Object.entries(attributes)) shape.setAttribute(name, value);
  shape.textContent = text;
  return shape;
}

// Each axis has a `range` and `ticks`, which are pairs of a value and its label.
// `legend` has a class and a name for each curve. Returns, for each curve, a function that draws it.
function addPlot(holder, { width, height, description, x, y, legend }) {
  const svg = addShape(holder, "svg", { width, viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": description });
  const across = width - EDGES.left - EDGES.right, up = height - EDGES.top - EDGES.bottom, floor = EDGES.top + up;
  const part = (value, [low, high]) => (value - low) / (high - low);
  const right = (value) => across * part(value, x.range), down = (value) => up * (1 - part(value, y.range));
  for (const [value, label] of x.ticks) {
    addShape(svg, "path", { class: "axis", d: `M${EDGES.left + right(value)},${floor}v5` });
    addShape(svg, "text", { x: EDGES.left + right(value), y: floor + 20, "text-anchor": "middle" }, label);
  }
  for (const [value, label] of y.ticks) {
    addShape(svg, "path", { class: "axis", d: `M${EDGES.left},${EDGES.top + down(value)}h-5` });
    addShape(svg, "text", { x: EDGES.left - 8, y: EDGES.top + down(value) + 5, "text-anchor": "end" }, label);
  }
  addShape(svg, "path", { class: "axis", d: `M${EDGES.left},${EDGES.top}V${floor}h${across}` });
  addShape(svg, "text", { x: EDGES.left + across / 2, y: height - 5, "text-anchor": "middle" }, x.label);
  const inside = addShape(svg, "svg", { x: EDGES.left, y: EDGES.top, width: across, height: up }); // it clips the curves
  return legend.map(([look, name], place) => {
    const left = EDGES.left + 130 * place, curve = addShape(inside, "path", { class: look });
    if (name) addShape(svg, "path", { class: look, d: `M${left},13h26` });
    addShape(svg, "text", { x: left + 32, y: 18 }, name);
    return (xs, ys) => {
      curve.setAttribute("d", ys.map((value, k) => `${k ? "L" : "M"}${right(xs[k]).toFixed(1)},${down(value).toFixed(1)}`).join(""));
      curve.classList.toggle("wild", Math.max(...ys) - Math.min(...ys) > 3 * (y.range[1] - y.range[0]));
    };
  });
}
