// The forms of forms.py: a box for code, and a button that asks Python.
const INDENT = "    ";

// As if it were typed, so that Ctrl+Z takes it back.
function typeInto(box, text) {
  box.focus();
  if (document.execCommand(text ? "insertText" : "delete", false, text)) return;
  box.setRangeText(text, box.selectionStart, box.selectionEnd, "end");
  box.dispatchEvent(new Event("input", { bubbles: true }));
}

function replaceText(box, text) {
  box.select();
  if (box.value !== text) typeInto(box, text);
}

function fitHeight(box) {
  box.rows = box.value.split("\n").length + Number(isTooWide(box));
}

// Moves the selected lines by one level, to the right or to the left.
function shiftLines(box, isBack) {
  const { value, selectionStart, selectionEnd } = box, start = value.slice(0, selectionStart).lastIndexOf("\n") + 1;
  const isCaret = selectionStart === selectionEnd;
  const end = isCaret ? selectionEnd + value.slice(selectionEnd).match(/^ */)[0].length : selectionEnd - Number(value[selectionEnd - 1] === "\n");
  const old = value.slice(start, end), moved = isBack ? old.replace(/^ {1,4}/gm, "") : old.replace(/^/gm, INDENT);
  if (moved === old) return false;
  box.setSelectionRange(start, end);
  typeInto(box, moved);
  if (!isCaret) box.setSelectionRange(start, start + moved.length);
  return true;
}

// Tab indents only at the start of a line that is being edited, so that it still leads through the page.
function setUpKeys(box) {
  let isEditing = false;
  box.oninput = () => { isEditing = true; fitHeight(box); };
  box.onpointerdown = () => { isEditing = true; };
  box.onblur = () => { isEditing = false; };
  box.onkeydown = (event) => {
    const { key, shiftKey, ctrlKey, metaKey, isComposing } = event, { value, selectionStart, selectionEnd } = box;
    const line = value.slice(0, selectionStart).split("\n").at(-1);
    const mayShift = isEditing && (!line.trim() || value.slice(selectionStart, selectionEnd).includes("\n"));
    if (key === "Escape") isEditing = false;
    if (isComposing) return;
    if (key === "Enter" && (shiftKey || ctrlKey || metaKey)) box.form.querySelector(".run").click();
    else if (key === "Enter") typeInto(box, `\n${line.match(/^[ \t]*/)[0]}${/:\s*$/.test(line) ? INDENT : ""}`);
    else if (key === "Backspace" && selectionStart === selectionEnd && /^( {4})+$/.test(line)) shiftLines(box, true);
    else if (!(key === "Tab" && mayShift && shiftLines(box, shiftKey))) return;
    event.preventDefault();
  };
}

// `work` is given a way to ask Python that shows the progress. `onFailure` is given what it throws.
function setUpForm(form, work, onFailure) {
  const [box, run, stop, words, bar] = ["textarea", ".run", ".stop", ".progress span", "progress"].map((name) => form.querySelector(name));
  function watch({ progress, fraction }) {
    if (words.textContent !== progress) words.textContent = progress;
    if (fraction === undefined) bar.removeAttribute("value"); else bar.value = fraction;
  }
  function setBusy(isBusy) {
    if (document.activeElement === stop) run.focus();
    form.classList.toggle("busy", isBusy);
    run.ariaDisabled = isBusy; // `disabled` would drop the focus
    stop.hidden = bar.hidden = !isBusy;
    words.textContent = "";
  }
  // A new text that is submitted meanwhile has the next turn.
  let submitted;
  form.onsubmit = async (event) => {
    event.preventDefault();
    submitted = box.value;
    if (form.matches(".busy")) return;
    setBusy(true);
    try {
      for (let done; done !== submitted;) {
        done = submitted = box.value;
        await work((request) => python.ask(request, watch));
      }
    } catch (error) {
      onFailure(error);
    }
    setBusy(false);
  };
  stop.onclick = python.stop;
  // Python loads while the first answer is being typed.
  if (!form.dataset.needs) box.addEventListener("input", python.start, { once: true });
  setUpKeys(box);
  fitHeight(box);
}
