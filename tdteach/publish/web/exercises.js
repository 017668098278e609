// The exercises of a page, their count, and the download of its notebook with the answers in it.
const downloadButton = document.querySelector("body > .side #download");
let codeOfCells;

// A page on a disk can show another file, but can have it saved only from memory.
async function download({ target: button }) {
  try {
    let text = await loaded(downloadButton.dataset.file);
    const answered = exercises.filter((exercise) => exercise.isAnswered());
    if (answered.length) {
      const notebook = JSON.parse(text);
      for (const exercise of answered) exercise.writeInto(notebook);
      text = `${JSON.stringify(notebook, null, 1)}\n`;
    }
    const href = URL.createObjectURL(new Blob([text], { type: "application/x-ipynb+json" }));
    Object.assign(document.createElement("a"), { href, download: downloadButton.dataset.name }).click();
  } catch (error) {
    button.textContent = error.message;
  }
}

// As in a notebook, an answer may use the answers above it.
async function codeAbove(cell) {
  const above = (codeOfCells ??= await loaded(downloadButton.dataset.code)).slice(0, cell);
  for (const other of exercises) if (other.cell < cell) above[other.cell] = { ...above[other.cell], code: other.code() };
  return above;
}

function showCount() {
  const counted = exercises.filter((exercise) => exercise.isCounted), done = counted.filter((exercise) => exercise.isDone());
  const text = counted.length ? `${done.length} of ${counted.length} exercise${counted.length > 1 ? "s" : ""} done` : "";
  for (const count of document.querySelectorAll(".side .count, .code-form .count")) count.textContent = text;
  downloadButton.textContent = `Download the notebook${exercises.some((exercise) => exercise.isAnswered()) ? " with your answers" : ""}`;
}

function setUpExercise(form) {
  const { name, question, check, needs, whole } = form.dataset, cell = Number(form.dataset.cell);
  const [box, run, reset, bringBack, result] = ["textarea", ".run", ".reset", ".bring-back", ".result"].map((part) => form.querySelector(part));
  const notice = add(form, "p", { className: "notice", role: "status" });
  const key = answerKey(downloadButton.dataset.name, name), start = box.defaultValue;
  const lacking = (what) => `This needs ${what}.`;
  const standing = needs ? lacking(needs) : NO_PYTHON;
  let checked, discarded, trouble = "", unkept = "";
  const isAnswered = () => box.value !== start, isCurrent = () => checked?.code === box.value;

  function refresh() {
    const isStale = Boolean(checked) && !isCurrent(), why = unkept || trouble || standing;
    form.classList.toggle("stale", isStale);
    reset.hidden = !isAnswered();
    const others = discarded.filter((text) => text !== box.value).length;
    bringBack.hidden = !others;
    bringBack.textContent = others > 1 ? "Bring back an earlier answer" : "Bring back my answer";
    if (notice.dataset.why === why) return;
    notice.replaceChildren(notice.dataset.why = why);
    if (!why) return;
    notice.append(" ");
    add(notice, "button", { type: "button", textContent: "Download the notebook", onclick: download });
    notice.append(" to go on in JupyterLab: it holds what you have typed.");
  }

  function restore() {
    const stored = storedAnswer(key);
    box.value = stored.code ?? start;
    discarded = stored.discarded ?? [];
    checked = stored.checked?.question === question ? stored.checked : undefined;
    showOutputs(result, checked?.outputs ?? []);
    fitHeight(box);
    refresh();
  }

  function save() {
    unkept = storeAnswer(key, { code: box.value, discarded, checked });
    refresh();
    showCount();
  }

  function finish(outcome, outputs, why = "") {
    [checked, trouble] = [outcome, why];
    showOutputs(result, outputs);
    save();
  }

  async function work(ask) {
    const code = box.value, reply = await ask({ task: "exercise", above: await codeAbove(cell), typed: code, check, whole: Boolean(whole) });
    if (reply.needs) finish(undefined, reply.outputs, lacking(reply.needs));
    else finish({ code, question, ok: reply.ok, outputs: reply.outputs }, reply.outputs.length ? reply.outputs : [{ kind: "note", text: "It ran without an error." }]);
  }

  // A tick that was earned outlasts a Python that will not load.
  function onFailure(error) {
    const isStopped = error instanceof Stopped, kept = isCurrent() ? checked : undefined;
    finish(kept, [...(kept?.outputs ?? []), ...(isStopped ? [{ kind: "note", text: error.message }] : [])], isStopped ? "" : error.message);
  }

  // No answer is dropped: the latest comes back first, and the one that it replaces goes to the back.
  function exchange(isBack) {
    const others = discarded.filter((text) => text !== box.value), present = isAnswered() ? [box.value] : [];
    const text = isBack ? others.pop() : start;
    discarded = isBack ? [...present, ...others] : [...others, ...present];
    replaceText(box, text);
  }

  setUpForm(form, work, onFailure);
  run.disabled = Boolean(standing);
  box.addEventListener("input", save);
  reset.onclick = () => exchange(false);
  bringBack.onclick = () => exchange(true);
  addEventListener("storage", (event) => { if (event.key === key) { restore(); showCount(); } });
  restore();

  function writeInto(notebook) {
    const code = box.value.replaceAll('"', "'").replace(/'''[^]*?'''|#.*|\s/g, "");
    const missing = check.split("\n").filter((line) => !code.includes(line.match(/^[^(]*(\(('[^']*')?)?/)[0]));
    const source = missing.length ? `${box.value.trimEnd()}\n\n${missing.join("\n")}` : box.value;
    Object.assign(notebook.cells[form.dataset.download], { source, outputs: [], execution_count: null });
  }

  return { cell, code: () => box.value, isAnswered, isCounted: check && !needs, isDone: () => isCurrent() && checked.ok, writeInto };
}

const exercises = [...document.querySelectorAll("form.code-form")].map(setUpExercise);
if (downloadButton) {
  downloadButton.onclick = download;
  showCount();
}
