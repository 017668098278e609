// The page "Type a scheme". Its address is …#v=1&scheme=…&cfl=…&time=…&datum=…&speed=…
// What follows the # is never sent to a server. A later version must still read this one.
const SCHEME_VERSION = "1";
const form = document.querySelector("form.code-form"), lab = document.querySelector(".scheme-lab");
const [box, link, result] = ["textarea", ".link", ".result"].map((name) => form.querySelector(name));
const [report, plots, verdict] = [".report", ".plots", ".scheme-lab output"].map((name) => document.querySelector(name));
const controls = Object.fromEntries([...lab.querySelectorAll("[name]")].map((control) => [control.name, control]));
const note = (text) => showOutputs(result, [{ kind: "note", text }]);
// `analysed` is the scheme that the lab shows, and `films` its runs so far, by the stop of the slider.
let analysed, films = new Map(), fromAddress = {}, isAsking = false;

const marks = (...values) => values.map((value) => [value, signed(value)]);
const [drawValues, drawExact] = addPlot(plots, {
  width: Math.min(610, innerWidth - 28), height: 320, description: "The solution of your scheme, and the exact one",
  x: { range: [0, 1], ticks: marks(0, 0.25, 0.5, 0.75, 1), label: "x, on 200 cells" }, y: { range: [-0.5, 1.5], ticks: marks(-0.5, 0, 0.5, 1, 1.5) },
  legend: [["computed", "your scheme"], ["exact", "exact"]],
});
const [drawGain, drawOne] = addPlot(plots, {
  width: 270, height: 320, description: "The modulus of the amplification factor, from long waves to short",
  x: { range: [0, 1], ticks: [[0, "0"], [0.5, "π/2"], [1, "π"]], label: "θ, from long waves to short" }, y: { range: [0, 1.6], ticks: marks(0, 0.5, 1, 1.5) },
  legend: [["computed", "Damping: |g| per step"], ["guide", ""]],
});
drawOne([0, 1], [1, 1]);

function cflStops() {
  const [min, max, step] = ["min", "max", "step"].map((name) => Math.round(100 * controls.cfl[name]));
  return Array.from({ length: (max - min) / step + 1 }, (_, k) => (min + k * step) / 100);
}

// Until the slider's own run has come, the nearest one stands in for it.
function draw() {
  for (const slider of [controls.cfl, controls.time]) slider.nextElementSibling.textContent = slider.value;
  const cfl = controls.cfl.valueAsNumber, arrived = [...films.keys()], shown = arrived[nearest(arrived, cfl)];
  lab.classList.toggle("behind", shown !== cfl);
  if (shown === undefined) return;
  const { x, frames, gain, notes } = films.get(shown), frame = frames[Math.round(controls.time.value * (frames.length - 1))];
  drawValues(x, frame.values);
  drawExact(x, frame.exact);
  drawGain(gain.map((_, k) => k / (gain.length - 1)), gain);
  verdict.textContent = [frame.verdict, ...notes].join(" ");
  lab.dataset.cfl = shown;
}

// The run under the slider first, and then the others, from coarse to fine.
function nextCfl() {
  const stops = cflStops(), rank = (k) => (stops[k] === controls.cfl.valueAsNumber ? Infinity : k & -k);
  return stops[[...stops.keys()].filter((k) => !films.has(stops[k])).sort((i, k) => rank(k) - rank(i))[0]];
}

const filmAt = (cfl) => ({ task: "film", text: analysed, datum: controls.datum.value, speed: Number(controls.speed.value), cfl });

async function fillFilms() {
  if (isAsking) return;
  isAsking = true;
  try {
    for (let cfl; analysed !== undefined && (cfl = nextCfl());) {
      lab.dataset.complete = false;
      films.set(cfl, await python.ask(filmAt(cfl))); // into the map that there was when it was asked for
      draw();
    }
    lab.dataset.complete = true;
  } catch (error) {
    note(error.message);
  }
  isAsking = false;
}

function writeAddress() {
  const settings = box.value === analysed ? Object.entries(controls).map(([name, { value }]) => [name, value]) : Object.entries(fromAddress);
  link.href = `#${new URLSearchParams([["v", SCHEME_VERSION], ["scheme", box.value], ...settings])}`;
}

function remember() {
  writeAddress();
  history.replaceState(null, "", link.href);
}

function markIfOutdated() {
  form.classList.toggle("outdated", report.hasChildNodes() && box.value !== report.dataset.scheme);
}

function clear() {
  [analysed, films, lab.hidden] = [undefined, new Map(), true];
  for (const holder of [result, report]) showOutputs(holder, []);
  markIfOutdated();
}

// A setting that a control does not have is left as it was.
function set(control, value) {
  const before = control.value;
  control.value = value;
  if (!control.value || (control.type === "range" && !Number.isFinite(Number(value)))) control.value = before;
}

async function analyse(ask) {
  const text = box.value, before = lab.hidden ? { cfl: 0.5, time: 1 } : {};
  clear();
  remember();
  const { outputs, speed, top } = await ask({ task: "report", text });
  showOutputs(result, outputs.filter((output) => !output.rows));
  showOutputs(report, outputs.filter((output) => output.rows));
  report.dataset.scheme = text;
  markIfOutdated();
  if (!top) return;
  Object.assign(controls.cfl, { min: 0.1, max: top, step: top > 1.5 ? 0.02 : 0.01 });
  for (const [name, value] of [...Object.entries({ ...before, speed }), ...Object.entries(fromAddress)]) set(controls[name], value);
  [analysed, fromAddress] = [text, {}];
  films.set(controls.cfl.valueAsNumber, await ask(filmAt(controls.cfl.valueAsNumber)));
  lab.hidden = false;
  draw();
  remember();
  fillFilms();
}

// Nothing runs until the reader asks.
function readAddress() {
  const asked = new URLSearchParams(location.hash.slice(1));
  if (!asked.has("scheme")) return;
  if (form.matches(".busy")) python.stop();
  clear();
  box.value = asked.get("scheme");
  fitHeight(box);
  const isKnown = (asked.get("v") ?? SCHEME_VERSION) === SCHEME_VERSION;
  fromAddress = Object.fromEntries([...asked].filter(([name]) => isKnown && Object.hasOwn(controls, name)));
  const words = `This scheme came with the address${isKnown ? "" : ", which is of a later edition"}. Press Analyse to run it.`;
  setTimeout(note, 0, words); // after the note of a run that has just been stopped
}

const ELSEWHERE = "In a notebook, td.Scheme and td.lab do the same.";
setUpForm(form, analyse, (error) => note(error instanceof Stopped ? error.message : `${error.message} ${ELSEWHERE}`));
let pause; // Safari limits how often the address may change
box.addEventListener("input", () => {
  clearTimeout(pause);
  pause = setTimeout(remember, 300);
  writeAddress();
  markIfOutdated();
});
box.addEventListener("change", remember);
for (const example of document.querySelectorAll(".examples button")) {
  example.onclick = () => {
    replaceText(box, example.value);
    example.focus();
    form.requestSubmit();
  };
}
lab.oninput = ({ target }) => {
  if (target.matches("select")) films = new Map();
  draw();
  fillFilms();
};
lab.onchange = remember;
addEventListener("hashchange", readAddress);
readAddress();
writeAddress();
if (NO_PYTHON) setTimeout(note, 0, `${NO_PYTHON} ${ELSEWHERE}`);
