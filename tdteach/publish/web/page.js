// For pages and slides alike. It runs before MathJax, which reads its settings here.
window.MathJax = {
  tex: { inlineMath: [["$", "$"], ["\\(", "\\)"]] },
  svg: { fontCache: "global" },
  options: { enableMenu: false },
  startup: {
    async pageReady() {
      await Promise.allSettled([...document.fonts].map((font) => font.load()));
      await MathJax.startup.defaultPageReady();
      document.querySelectorAll("mjx-container:not([display])").forEach(keepPunctuation);
      for (const link of document.querySelectorAll("mjx-container a")) { // \href may not run a script
        const { protocol } = new URL(link.getAttribute("href"), location.href);
        if (!["http:", "https:", "mailto:", "file:"].includes(protocol)) link.removeAttribute("href");
      }
    },
  },
};

// A line must not start with the comma that follows a formula.
function keepPunctuation(formula) {
  const next = formula.nextSibling, marks = next?.nodeValue?.match(/^[.,;:?)]+/);
  if (!marks) return;
  next.splitText(marks[0].length);
  const both = Object.assign(document.createElement("span"), { style: "white-space: nowrap" });
  formula.before(both);
  both.append(formula, next);
}

// The messages of frame.html.
addEventListener("message", ({ source, data }) => {
  const frame = [...document.querySelectorAll("iframe")].find((one) => one.contentWindow === source);
  if (frame && data.height) frame.style.height = `${Number(data.height) + 2}px`;
  if (frame && data.clicked) frame.blur();
});
