// Follows view.js in a plain page, and stands in for the widget's model and for its kernel.
const decoded = (text) => Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
const signed = (text) => String(text).replace(/(?<![\w.])-(?=\d)/g, "−");
const LABELS = 62; // pixels to the left of a panel

function readable(value) {
  const shown = Number(value.toPrecision(4));
  return signed(shown && Math.abs(shown) < 1e-3 ? shown.toExponential(1) : shown);
}

function standInModel(send) {
  const state = { main: 0, time: 0, scene: {} }, events = new EventTarget();
  const emit = (name, ...detail) => events.dispatchEvent(new CustomEvent(name, { detail }));
  return {
    get: (name) => state[name],
    set(name, value) { state[name] = value; emit(`change:${name}`); },
    on: (name, listener) => events.addEventListener(name, (event) => listener(...event.detail)),
    save_changes() {},
    send: (request) => send(request, (buffers) => emit("msg:custom", request, buffers)),
  };
}

// Until its pictures have come, a lab shows how it opens. On a phone, its main panel comes first.
function showPoster(view, lab) {
  const { width, height, description } = lab.scene, [left, , across] = lab.panel;
  const sheet = view.querySelector(".tdlib-sheet"), start = Math.max(0, left - LABELS / width);
  Object.assign(sheet.firstChild, { loading: "lazy", src: lab.poster });
  view.querySelector("canvas").ariaLabel = description;
  view.querySelector("output").textContent = lab.verdict;
  const panels = Object.assign(document.createElement("div"), { className: "panels" });
  panels.dataset.start = start;
  sheet.before(panels);
  panels.append(sheet);
  view.style.cssText += `--width: ${width}px; --shape: ${width / height}; --main: ${left + across - start + 0.015}`;
}

function standIn(holder, lab) {
  let rows, scenes = 0, sweep = lab.sweeps[0], isNear = false;
  const model = standInModel((request, answer) => {
    if (request.scene === scenes) answer(request.rows.map((i) => decoded(rows[i])));
  });
  const stops = (role) => (role === "main" ? lab.scene.positions : sweep.times);
  const opening = (role) => (role === "time" && sweep.times.at(-1) !== lab.scene.times.at(-1)
    ? sweep.times.at(-1) : lab.sliders[role].value); // a setting may run for another time

  const bar = add(holder, "div", { className: "lab-bar" });
  for (const [role, { label, value }] of Object.entries(lab.sliders)) {
    const box = add(bar, "label", { className: role, textContent: label });
    const slider = add(box, "input", { type: "range", ariaLabel: label });
    const readout = add(box, "span", { ariaHidden: "true" });
    slider.oninput = () => model.set(role, stops(role)[slider.value]);
    model.on(`change:${role}`, () => {
      slider.max = stops(role).length - 1;
      slider.value = nearest(stops(role), model.get(role));
      readout.textContent = slider.ariaValueText = readable(stops(role)[slider.value]);
    });
    model.set(role, value);
  }
  const menu = add(bar, "select", { hidden: lab.sweeps.length === 1, ariaLabel: "Setting" });
  for (const { chosen } of lab.sweeps) add(menu, "option", { textContent: signed(chosen.join(", ")) });
  const rest = add(bar, "small"), view = add(holder, "div");
  render({ model, el: view, density: 2 });
  showPoster(view, lab);
  const alert = view.querySelector(".tdlib-alert");
  const link = add(view.querySelector(".tdlib-foot"), "a", { textContent: "Link", title: "The address of this lab, as it is set" });

  async function load() {
    const wanted = sweep;
    isNear = true;
    try {
      wanted.pictures = await (wanted.loading ??= loaded(wanted.file));
    } catch (error) {
      delete wanted.loading;
      alert.textContent = error.message;
      return;
    }
    if (wanted !== sweep) return;
    rows = sweep.pictures.rows;
    const index = nearest(lab.scene.positions, model.get("main"));
    const pictures = { still: decoded(sweep.pictures.still), row: decoded(rows[index]) };
    model.set("scene", { ...lab.scene, ...pictures, times: sweep.times, index, id: ++scenes });
  }

  function choose() {
    const end = sweep.times.at(-1);
    sweep = lab.sweeps[menu.selectedIndex];
    rest.textContent = signed(sweep.fixed.join(", "));
    if (sweep.times.at(-1) !== end) model.set("time", sweep.times.at(-1));
  }

  // Only what differs from how the lab opens.
  function address() {
    const settings = menu.selectedIndex ? [["menu", sweep.chosen.join(", ")]] : [];
    for (const [role, { name }] of Object.entries(lab.sliders)) {
      const [now, first] = [model.get(role), opening(role)].map((value) => nearest(stops(role), value));
      if (now !== first) settings.push([name, Number(stops(role)[now].toPrecision(8))]);
    }
    return addressWith(lab.name, settings);
  }

  // Returns what it could not do.
  function obey(asked) {
    const refused = [], entry = lab.sweeps.findIndex(({ chosen }) => chosen.join(", ") === asked.get("menu"));
    if (entry >= 0) asked.delete("menu");
    menu.selectedIndex = Math.max(entry, 0);
    choose();
    for (const [name, text] of asked) {
      const role = Object.keys(lab.sliders).find((one) => lab.sliders[one].name === name);
      const value = text.trim() ? Number(text.replace(",", ".").replace("−", "-")) : NaN;
      if (role && Number.isFinite(value)) model.set(role, stops(role)[nearest(stops(role), value)]);
      if (!role || !(Math.abs(model.get(role) - value) <= 1e-3 * Math.abs(value))) refused.push(name === "menu" ? text : `${name} = ${text}`);
    }
    return refused.length ? `The address asks for ${refused.join(" and ")}, which this lab does not have.` : "";
  }

  const asked = askedOf(lab.name), isAsked = asked?.size;
  alert.textContent = obey(asked ?? new Map()) || (asked ? "" : "The address is of a later edition, so its settings were not used.");

  // During a drag or Play the address waits for a rest: browsers limit how often it may change.
  let timer;
  function remember() {
    clearTimeout(timer);
    history.replaceState(history.state, "", link.href = address());
  }
  function moved() {
    clearTimeout(timer);
    timer = setTimeout(remember, 300);
    if (rows) alert.textContent = "";
    if (!isNear) load();
  }
  for (const role of Object.keys(lab.sliders)) model.on(`change:${role}`, moved);
  menu.onchange = () => { alert.textContent = ""; choose(); load(); };
  bar.addEventListener("change", remember);
  link.href = address();
  link.onpointerenter = link.onfocus = link.onpointerdown = () => { link.href = address(); };

  const watcher = new IntersectionObserver((entries) => {
    if (!isNear && entries.some((entry) => entry.isIntersecting)) load();
  }, { rootMargin: "600px" });
  watcher.observe(holder);
  if (isAsked) load(); // its poster shows other settings, which must not be printed under these
}

for (const script of document.querySelectorAll(".lab > script")) {
  standIn(script.parentNode, JSON.parse(script.textContent));
}
