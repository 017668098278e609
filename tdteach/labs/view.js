// Strokes a lab's moving curves over its still picture. It holds no numerics: the rows come from
// Python (strokes.py gives their format). `model` is the widget's, or a stand-in in a plain page.
const UNITS = 8, GAP = -32768, PLAY_SECONDS = 4, TYPING = ["keydown", "input", "blur"];
const STOPPED = "The kernel of this lab has stopped. To make the lab live again, choose Run ▸ Run All Cells.";
const UNREACHABLE = "This lab cannot reach its kernel. It will go on if the connection comes back.";

async function unpack(bytes) {
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  const data = new DataView(await new Response(stream).arrayBuffer());
  const size = data.getUint32(0, true);
  const row = JSON.parse(new TextDecoder().decode(new Uint8Array(data.buffer, 4, size)));
  let at = 4 + size, value = 0;
  row.arrays = row.lengths.map((length) => {
    const array = new Int16Array(length);
    for (let i = 0; i < length; i++, at += 2) {
      array[i] = value + data.getInt16(at, true);
      value = array[i];
    }
    return array;
  });
  return row;
}

function nearest(list, value) {
  let best = 0;
  list.forEach((item, i) => { if (Math.abs(item - value) < Math.abs(list[best] - value)) best = i; });
  return best;
}

function write(pen, style, text, x, y) {
  pen.font = `${style.size}px "DejaVu Sans", Verdana, sans-serif`;
  pen.textAlign = style.align;
  pen.textBaseline = { top: "top", bottom: "bottom", baseline: "alphabetic" }[style.baseline] ?? "middle";
  Object.assign(pen, { strokeStyle: "white", lineWidth: 4 });
  const lines = text.split("\n");
  const above = { top: 0, bottom: 1, alphabetic: 1, middle: 0.5 }[pen.textBaseline] * (lines.length - 1);
  lines.forEach((line, i) => {
    pen.strokeText(line, x, y + (i - above) * 1.2 * style.size);
    pen.fillText(line, x, y + (i - above) * 1.2 * style.size);
  });
}

function stroke(pen, style, xs, ys, height) {
  if (style.clip) {
    const [x, y, w, h] = style.clip;
    pen.beginPath();
    pen.rect(x, height - y - h, w, h);
    pen.clip();
  }
  const line = new Path2D(), dots = new Path2D();
  let climb = 0;
  for (let i = 0, down = false; i < xs.length; i++) {
    if (xs[i] === GAP || ys[i] === GAP) { down = false; continue; }
    const x = xs[i] / UNITS, y = height - ys[i] / UNITS;
    if (down) line.lineTo(x, y); else line.moveTo(x, y);
    if (down) climb += Math.abs(ys[i] - ys[i - 1]) / UNITS;
    down = true;
    if (style.radius) {
      dots.moveTo(x + style.radius, y);
      dots.arc(x, y, style.radius, 0, 2 * Math.PI);
    }
  }
  if (style.fill) pen.fill(line);
  if (style.width) {
    pen.lineWidth = style.width;
    if (climb < 40 * height) pen.setLineDash(style.dash); // dashes on a wild zigzag are slow, and a blur
    pen.stroke(line);
  }
  pen.fill(dots);
}

// JupyterLab takes a plain key for a command on the cell, even from a menu: R would make the cell raw.
// It keeps its chords, such as Shift+Enter and Ctrl+S, and in a deck the keys of the clicker.
function keepKey(event, lab) {
  const chord = event.ctrlKey || event.metaKey || (event.shiftKey && event.key === "Enter");
  const clicker = lab.closest(".jp-Deck") && /^(PageUp|PageDown| )$/.test(event.key);
  event.target.toggleAttribute("data-lm-suppress-shortcuts", !chord && !clicker);
  if (event.key === "Escape") lab.closest(".jp-Cell")?.focus();
}

// ipywidgets would read 0,8 as 0, cannot read the minus sign that it writes, and goes on showing a
// number that it has not taken if the focus leaves without Enter.
function mendReadout({ type, key, target }) {
  if (type === "input") target.dataset.edited = "true";
  if (!target.dataset.edited) return;
  if (type === "blur") {
    target.dispatchEvent(new KeyboardEvent("keydown", { key: "Enter", keyCode: 13, bubbles: true }));
  } else if (key === "Enter") {
    delete target.dataset.edited;
    target.textContent = target.textContent.replace(",", ".").replace("−", "-");
  }
}

// Tells `report` what keeps Python from answering, or "", whenever that changes. Returns a way to stop.
function watchKernel(model, report) {
  const kernel = model.widget_manager?.kernel;
  let stopped = false;
  function look() {
    stopped ||= kernel?.isDisposed || /restarting|terminating|dead/.test(kernel?.status);
    report(stopped ? STOPPED : kernel && kernel.connectionStatus !== "connected" ? UNREACHABLE : "");
  }
  const signals = kernel ? [kernel.statusChanged, kernel.connectionStatusChanged, kernel.disposed] : [];
  signals.forEach((signal) => signal.connect(look));
  return () => signals.forEach((signal) => signal.disconnect(look));
}

// `density` is the least number of canvas pixels to a CSS pixel: slides and printers enlarge a page.
function render({ model, el, density = 0 }) {
  el.classList.add("tdlib-view");
  el.innerHTML = `<p class="tdlib-alert" role="alert"></p>
    <div class="tdlib-sheet"><img alt=""><canvas role="img"></canvas></div>
    <div class="tdlib-foot"><button type="button">▶ Play</button><output></output></div>`;
  const [alert, sheet, canvas, button, verdict] =
    [".tdlib-alert", ".tdlib-sheet", "canvas", "button", "output"].map((name) => el.querySelector(name));
  const pen = canvas.getContext("2d");
  // pictures[position][moment] holds what has arrived.
  let scene, pictures, waiting, askedAt, painted, shownWidth, visible = false, timer = null, pausedAt, closed = false;

  // A slider tells its model, and so the kernel, only where it is let go: messages on every move
  // would halve the frame rate. During the drag we listen to the slider's own element.
  const dragged = {};
  const current = (name) => dragged[name] ?? model.get(name);
  const stops = (name) => (name === "main" ? scene.positions : scene.times);
  const position = () => nearest(scene.positions, current("main"));
  const moment = () => nearest(scene.times, current("time"));
  const isWhole = (i) => pictures[i].every(Boolean);

  function follow({ target }) {
    for (const name of ["main", "time"]) {
      const control = el.closest(".tdlib-lab")?.querySelector(`.tdlib-${name}`);
      const slider = control?.contains(target) && control.querySelector(".noUi-target")?.noUiSlider;
      if (!slider || !scene) continue;
      slider.off(".tdlib");
      slider.on("slide.tdlib", (texts, handle, [value]) => {
        dragged[name] = stops(name)[Math.round((value - slider.options.range.min) / slider.options.step)];
        draw();
      });
    }
  }

  // A slider that kept the focus would take the clicker's next PageDown from jupyterlab-deck.
  function release() {
    if (document.activeElement?.matches(".jp-Deck .tdlib-lab .noUi-handle")) document.activeElement.blur();
  }

  function typed(event) {
    const lab = el.closest(".tdlib-lab");
    if (!(event.target instanceof Element) || !lab?.contains(event.target)) return;
    if (event.type === "keydown") keepKey(event, lab);
    if (event.target.matches(".widget-readout")) mendReadout(event);
  }

  // The two sliders go on with the pictures that have come. The other controls need Python.
  function showTrouble(trouble) {
    if (trouble === alert.textContent) return;
    alert.textContent = trouble;
    const others = ".tdlib-controls > :not(.tdlib-main, .tdlib-time)";
    for (const control of el.closest(".tdlib-lab")?.querySelectorAll(others) ?? []) control.inert = Boolean(trouble);
    waiting = Boolean(trouble); // a request may have been lost with the connection
    fetchRows();
  }

  // Until the slider's own picture comes, the nearest one of the same time stands in for it.
  function draw() {
    if (!scene) return;
    fetchRows();
    const here = position(), now = moment();
    const arrived = [...pictures.keys()].filter((i) => pictures[i][now]);
    const shown = arrived[nearest(arrived, here)];
    el.classList.toggle("tdlib-behind", shown !== here);
    if (shown === undefined) return;
    const picture = pictures[shown][now], row = picture.row;
    const width = Math.round((shownWidth || scene.width) * Math.max(devicePixelRatio, density));
    if (picture === painted && width === canvas.width) return;
    painted = picture;
    const scale = width / scene.width, height = Math.round(scene.height * scale);
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    pen.setTransform(scale, 0, 0, scale, 0, 0);
    pen.clearRect(0, 0, scene.width, scene.height);
    for (const [index, x, y, text] of picture.items) {
      const style = row.styles[index], xs = row.arrays[x], ys = row.arrays[y];
      pen.save();
      Object.assign(pen, { strokeStyle: style.color, fillStyle: style.color, lineJoin: "round" });
      if (text === undefined) stroke(pen, style, xs, ys, scene.height);
      else write(pen, style, text, xs[0] / UNITS, scene.height - ys[0] / UNITS);
      pen.restore();
    }
    verdict.textContent = picture.verdict;
    verdict.classList.toggle("tdlib-error", picture.error);
    Object.assign(el.dataset, { main: scene.positions[shown], scene: scene.id });
  }

  // First what a drag needs: the time on screen, under the slider and then at every position, from
  // coarse to fine. Then the other times, which come first only if the time is moved. Python answers
  // for as many as it can in a moment, so that another control never waits for the whole sweep.
  function wanted() {
    const here = position(), now = moment();
    if (!pictures[here][now] && pictures[here].some(Boolean)) return { rows: [here] };
    const missing = [...pictures.keys()].filter((i) => !isWhole(i));
    missing.sort((i, k) => Math.abs(i - here) - Math.abs(k - here));
    const forADrag = missing.filter((i) => !pictures[i][now]);
    if (!forADrag.length) return { rows: missing };
    // A slider that flies would be far away by the time its own picture came.
    const flies = dragged.main !== undefined && Math.abs(here - askedAt) > 3;
    const rank = (i) => (i === here && !flies ? 1e9 : i & -i); // the largest power of 2 in i
    forADrag.sort((i, k) => rank(k) - rank(i));
    return { rows: forADrag, moment: now, ...(flies && { seconds: 0.12 }) }; // no hand is on a menu
  }

  function fetchRows() {
    if (!scene || !visible || waiting || el.dataset.complete === "true") return;
    waiting = true;
    model.send({ scene: scene.id, ...wanted() });
    askedAt = position();
  }

  function keep(index, row) {
    row.pictures.forEach((picture, k) => { pictures[index][row.first + k] = { ...picture, row }; });
    el.dataset.complete = [...pictures.keys()].every(isWhole);
  }

  async function receive(message, buffers, asked = true) {
    if (!scene || message?.scene !== scene.id) return;
    const rows = await Promise.all(buffers.map(unpack));
    if (message.scene !== scene.id) return;
    rows.forEach((row, k) => keep(message.rows[k], row));
    if (asked) waiting = false;
    if (el.classList.contains("tdlib-behind")) draw(); else fetchRows();
  }

  const receiveAhead = () => receive(model.get("ahead"), model.get("ahead")?.packed, false);

  async function setScene() {
    const next = model.get("scene");
    if (!next.row) return;
    const image = new Image();
    image.alt = "";
    image.src = URL.createObjectURL(new Blob([next.still], { type: "image/png" }));
    const [row] = await Promise.all([unpack(next.row), image.decode()]);
    URL.revokeObjectURL(image.src);
    if (closed || next.id !== model.get("scene").id) return;
    [scene, waiting] = [next, false];
    pictures = scene.positions.map(() => scene.times.map(() => null));
    keep(scene.index, row);
    sheet.firstChild.replaceWith(image);
    el.style.setProperty("--tdlib-width", `${scene.width}px`);
    canvas.setAttribute("aria-label", scene.description ?? scene.title);
    draw();
    receiveAhead();
  }

  function pause() {
    clearInterval(timer);
    timer = null;
    button.textContent = "▶ Play";
  }

  // Play goes on from a pause. From anywhere else near the end it starts again, or there would be nothing to see.
  button.onclick = () => {
    if (!scene) return;
    const name = scene.times.length > 1 ? "time" : "main", list = stops(name);
    const here = nearest(list, model.get(name)), resumes = here === pausedAt;
    pausedAt = timer ? here : undefined;
    if (timer) return pause();
    const go = (i) => {
      model.set(name, list[Math.min(i, list.length - 1)]);
      model.save_changes();
      if (i >= list.length - 1) pause();
    };
    button.textContent = "❚❚ Pause";
    timer = setInterval(() => go(nearest(list, model.get(name)) + 1), 1000 * PLAY_SECONDS / list.length);
    if (here === list.length - 1 || (!resumes && here > 0.6 * list.length)) go(0);
  };

  for (const name of ["main", "time"]) model.on(`change:${name}`, () => { delete dragged[name]; draw(); });
  document.addEventListener("pointerdown", follow, true);
  document.addEventListener("pointerup", release, true);
  for (const type of TYPING) addEventListener(type, typed, true);
  const unwatch = watchKernel(model, showTrouble);
  model.on("change:scene", setScene);
  model.on("change:ahead", receiveAhead);
  model.on("msg:custom", (message, buffers) => receive(message, buffers));
  const resized = new ResizeObserver(() => { shownWidth = sheet.clientWidth; draw(); });
  const scrolled = new IntersectionObserver((entries) => {
    visible = entries.at(-1).isIntersecting;
    fetchRows();
  });
  resized.observe(sheet);
  scrolled.observe(el);
  setScene();
  return () => {
    closed = true;
    pause();
    resized.disconnect();
    scrolled.disconnect();
    document.removeEventListener("pointerdown", follow, true);
    document.removeEventListener("pointerup", release, true);
    for (const type of TYPING) removeEventListener(type, typed, true);
    unwatch();
  };
}

export default { render };
