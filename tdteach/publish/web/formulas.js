// Typesetting, for pages and slides alike. It runs before MathJax, which reads its settings here.
window.MathJax = {
  tex: { inlineMath: [["$", "$"], ["\\(", "\\)"]] },
  // MathJax's own font has no accented letters, so words in a formula take that of the text.
  svg: { fontCache: "global", mtextInheritFont: true },
  options: { enableMenu: false },
  startup: {
    // site.js and slides.js each define `typesetAll`. MathJax.startup.promise waits for it.
    async pageReady() {
      await Promise.allSettled([...document.fonts].map((font) => font.load()));
      await typesetAll();
    },
  },
};

function typeset(elements) {
  MathJax.typeset(elements);
  const within = (selector) => elements.flatMap((element) => [...element.querySelectorAll(selector)]);
  within("mjx-container:not([display])").forEach(keepPunctuation);
  for (const link of within("mjx-container a")) { // \href may not run a script
    const { protocol } = new URL(link.getAttribute("href"), location.href);
    if (!["http:", "https:", "mailto:", "file:"].includes(protocol)) link.removeAttribute("href");
  }
}

// A line must not start with the comma that follows a formula.
function keepPunctuation(formula) {
  const next = formula.nextSibling, marks = next?.nodeValue?.match(/^[.,;:?)]+/);
  if (!marks) return;
  next.splitText(marks[0].length);
  const both = Object.assign(document.createElement("span"), { style: "white-space: nowrap" });
  formula.before(both);
  both.append(formula, next);
}

// Each proof takes the first of these layouts, from proof.css, that is narrow enough.
const LAYOUTS = ["", "head-above", "reasons-below", "head-above reasons-below", "head-above reasons-below broken"];

function arrangeProofs(chains) {
  for (const layout of LAYOUTS) {
    for (const chain of chains) chain.dataset.layout = layout;
    chains = chains.filter(isTooWide);
  }
}
