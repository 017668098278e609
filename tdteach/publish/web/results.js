// The outputs of tdteach/browser/outputs.py. They may hold anything that was typed, so they stay text.
const LISTINGS = ["text", "value", "error"];
// The name of a symbol reaches MathJax, where these commands could link, restyle or redefine.
const ACTIVE_TEX = /\\(href|class|cssId|style|data|require|unicode|mmlToken|bbox|color|textcolor|definecolor|enclose|toggle|mathtip|texttip|setOptions|label|tag|def|let|(re)?new|Declare|Newext|usetagform)/;

// Words and formulas in turn.
function writeParts(element, parts) {
  parts.forEach((part, k) => {
    if (k % 2 && !ACTIVE_TEX.test(part)) add(element, "span", { className: "tex", textContent: `\\(${part}\\)` });
    else element.append(part);
  });
}

function writeOutput(holder, { kind, text, parts, rows }) {
  const output = add(holder, "div", { className: `output is-${kind}` });
  if (rows) {
    const table = add(output, "table");
    rows.forEach((cells, line) => {
      const row = table.insertRow();
      for (const cell of cells) writeParts(add(row, line ? "td" : "th"), cell);
    });
  } else if (parts) writeParts(output, parts);
  else if (LISTINGS.includes(kind)) add(output, "pre", { textContent: text });
  else output.textContent = text;
}

async function showOutputs(holder, outputs) {
  MathJax.typesetClear?.([holder]);
  holder.replaceChildren();
  for (const output of outputs) writeOutput(holder, output);
  const formulas = [...holder.querySelectorAll(".tex")];
  if (formulas.length) {
    await MathJax.startup.promise;
    typeset(formulas.filter((formula) => formula.isConnected));
  }
  fitWidth([holder]);
}
