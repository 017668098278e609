// Follows view.js in a plain page, and stands in for the widget's model and for its kernel.
const decoded = (text) => Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));

function add(parent, tag, properties) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

for (const holder of document.querySelectorAll(".lab")) {
  const lab = JSON.parse(holder.firstChild.textContent);
  const scene = { ...lab.scene, still: decoded(lab.still), row: decoded(lab.rows[lab.scene.index]) };
  const state = { scene, main: 0, time: 0 }, events = new EventTarget();
  const emit = (name, ...detail) => events.dispatchEvent(new CustomEvent(name, { detail }));
  const model = {
    get: (name) => state[name],
    set(name, value) { state[name] = value; emit(`change:${name}`); },
    on: (name, listener) => events.addEventListener(name, (event) => listener(...event.detail)),
    save_changes() {},
    send: (request) => emit("msg:custom", request, request.rows.map((i) => decoded(lab.rows[i]))),
  };
  const bar = add(holder, "div", { className: "controls" });
  for (const [name, { label, value }] of Object.entries(lab.sliders)) {
    const positions = name === "main" ? scene.positions : scene.times;
    const box = add(bar, "label", { textContent: label });
    const slider = add(box, "input", { type: "range", max: positions.length - 1 });
    const readout = add(box, "span");
    slider.oninput = () => model.set(name, positions[slider.value]);
    model.on(`change:${name}`, () => {
      slider.value = nearest(positions, state[name]);
      const shown = Number(positions[slider.value].toPrecision(4));
      readout.textContent = shown && Math.abs(shown) < 1e-3 ? shown.toExponential(1) : shown;
    });
    model.set(name, value);
  }
  if (lab.fixed.length) add(bar, "small", { textContent: `Fixed here: ${lab.fixed.join(", ")}` });
  render({ model, el: add(holder, "div") });
}
