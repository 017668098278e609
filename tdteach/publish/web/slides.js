// Lays out the slides once their formulas have a size, and hands them to reveal.js.
const KEYS = "Space: next · C: code · O: overview · F: full screen · F1: all keys";
const deck = document.querySelector(".reveal");

function makeSteps(slide) {
  let step = -1;
  function wait(element) {
    element.classList.add("fragment");
    element.dataset.fragmentIndex = step;
  }
  for (const block of slide.querySelector(".body").children) {
    if ("waits" in block.dataset) step++;
    if (step >= 0 && !block.matches(".source:not(.lesson)")) wait(block);
    for (const link of block.querySelectorAll(".link + .link")) {
      step++;
      wait(link);
    }
  }
}

function toggleCode() {
  const shown = document.body.classList.toggle("with-code");
  for (const details of deck.querySelectorAll(".source > details")) details.open = shown;
}

// A control that was used with the mouse must not keep the keys. One reached with Tab keeps the
// keys that work it, but never those of the clicker.
let byMouse = false;
addEventListener("pointerdown", () => { byMouse = true; }, true);
addEventListener("keydown", (event) => {
  if (event.key === "Tab") byMouse = false;
  if (!event.target.matches("input, select, button, summary, video, audio")) return;
  if (byMouse || !/^(Arrow.*|Home|End|Enter|Tab|Shift| )$/.test(event.key)) {
    event.target.blur();
  } else {
    event.stopPropagation();
  }
}, true);

// reveal.js's own style for paper is a long article. This class turns it off.
document.documentElement.classList.add("print-pdf");

window.typesetAll = () => typeset([document.body]);
await MathJax.startup.promise;
Object.assign(deck.querySelector("footer"), { textContent: KEYS, className: "keys", lang: "en" });
for (const image of deck.querySelectorAll(".body > p > img:only-child")) {
  image.parentNode.classList.toggle("picture", !image.parentNode.textContent.trim() && image.height > 300);
}
[...deck.querySelectorAll("section")].forEach((slide) => fit(slide));
deck.querySelectorAll("section").forEach(makeSteps);
await Reveal.initialize({
  width: 1280, height: 720, margin: 0, maxScale: 8, center: false, display: "flex",
  hash: true, hashOneBasedIndex: true, fragmentInURL: false, slideNumber: "c/t",
  transition: "none", navigationMode: "linear", controls: false, scrollActivationWidth: null,
  postMessage: false, hideInactiveCursor: false,
});
Reveal.on("fragmentshown", ({ fragment }) => fragment.scrollIntoView({ block: "nearest" }));
Reveal.addKeyBinding({ keyCode: 67, key: "C", description: "Show or fold the code" }, toggleCode);
