// A page of the site: its formulas, nearest first, the signs on what scrolls, and its contents.
const BATCH = 12, pending = [...document.querySelectorAll("main > *, .contents")];
// A formula that may use a macro must come after the one that defines it.
const inOrder = /\\((re)?new(command|environment)|def|let|DeclareMathOperator)\b/.test(document.querySelector("main").textContent);

// From the inside out: what scrolls by itself no longer widens the part that holds it.
const MAY_SCROLL = [
  "mjx-container[display], pre, .panels, [data-layout~=broken] :is(.head, .line)",
  ".table, .cell :is(p, li):not(:has(p, li))",
  ".output, .prose",
];

// A formula that is only a little too wide takes smaller type.
function shrink(formulas) {
  for (const formula of formulas) formula.style.fontSize = "";
  const ratios = formulas.map((formula) => (isTooWide(formula) ? formula.clientWidth / formula.scrollWidth : 0));
  formulas.forEach((formula, k) => { if (ratios[k] > 0.85) formula.style.fontSize = `${99 * ratios[k]}%`; });
}

function fitWidth(parts) {
  const within = (selector) => parts.flatMap((part) => [...(part.matches(selector) ? [part] : []), ...part.querySelectorAll(selector)]);
  const places = new Map(within(".scrolls").map((part) => [part, part.scrollLeft]));
  for (const part of places.keys()) part.classList.remove("scrolls");
  arrangeProofs(within(".chain"));
  shrink(within("mjx-container[display]"));
  for (const selector of MAY_SCROLL) {
    const wide = within(selector).filter(isTooWide);
    for (const part of wide) part.classList.add("scrolls");
    for (const part of wide) Object.assign(part, { tabIndex: 0, scrollLeft: places.get(part) ?? part.scrollWidth * (part.dataset.start ?? 0) });
  }
  for (const part of places.keys()) if (!part.matches(".scrolls")) part.removeAttribute("tabindex");
}

function distanceFromScreen(part) {
  const { top, bottom } = part.getBoundingClientRect();
  return Math.max(0, top - innerHeight, -bottom);
}

// Returns a way to bring back what is being read, after the text above it has changed its height.
function bookmark() {
  const held = scrollY && [...document.querySelectorAll("main .cell")].find((cell) => cell.getBoundingClientRect().bottom > 100);
  const top = held && held.getBoundingClientRect().top;
  return () => held && scrollBy(0, held.getBoundingClientRect().top - top);
}

function typesetNext(count) {
  const distances = new Map(pending.map((part) => [part, distanceFromScreen(part)]));
  if (!inOrder) pending.sort((one, other) => distances.get(one) - distances.get(other));
  const onScreen = pending.findLastIndex((part) => distances.get(part) < 200) + 1;
  const parts = pending.splice(0, Math.max(count, onScreen));
  const goBack = bookmark();
  typeset(parts);
  fitWidth(parts);
  goBack();
}

window.typesetAll = async () => {
  for (let count = 0; pending.length; count = BATCH) {
    typesetNext(count);
    await new Promise((resolve) => setTimeout(resolve, count ? 0 : 60)); // the browser paints, and hears the reader
  }
};

for (const table of document.querySelectorAll(".cell table")) {
  const holder = Object.assign(document.createElement("div"), { className: "table" });
  table.before(holder);
  holder.append(table);
}
const refit = () => fitWidth([...document.querySelectorAll("main > *")]);
let fittedWidth = innerWidth, lastPlace = bookmark();
addEventListener("scroll", () => { if (innerWidth === fittedWidth) lastPlace = bookmark(); });
addEventListener("resize", () => {
  if (innerWidth === fittedWidth) return;
  fittedWidth = innerWidth;
  refit();
  lastPlace();
});
document.querySelector("main").addEventListener("toggle", ({ target }) => fitWidth([target]), true);

// Paper cannot be unfolded, and does not wait.
let unfolded = [];
addEventListener("beforeprint", () => {
  if (pending.length && MathJax.typeset) typesetNext(Infinity);
  unfolded = document.querySelectorAll("main details:not([open], .source > *)");
  for (const details of unfolded) details.open = true;
});
addEventListener("afterprint", () => {
  for (const details of unfolded) details.open = false;
});

// Beside the text the contents stay open. On a narrow screen they drop from the bar at the top.
function setUpContents(menu) {
  const wide = matchMedia("(min-width: 1200px)");
  const rest = () => { menu.open = wide.matches; };
  wide.addEventListener("change", rest);
  addEventListener("click", ({ target }) => { if (!menu.contains(target) || target.closest("a")) rest(); });
  addEventListener("keydown", ({ key }) => { if (key === "Escape") rest(); });
  rest();

  const links = [...menu.querySelectorAll(".contents a")], headings = [...document.querySelectorAll(".prose h2")];
  addEventListener("scroll", () => {
    const current = headings.findLastIndex((heading) => heading.getBoundingClientRect().top < innerHeight / 3);
    links.forEach((link, place) => { link.ariaCurrent = place === current ? "location" : null; });
  });
}

// The switch keeps its position from page to page, unless the browser lets a site store nothing.
function setUpCode(control) {
  const apply = () => document.body.classList.toggle("with-code", control.checked);
  control.onchange = () => {
    const goBack = bookmark();
    try { sessionStorage.showCode = control.checked; } catch {}
    apply();
    refit();
    goBack();
  };
  try { control.checked = sessionStorage.showCode === "true"; } catch {}
  apply();
}

document.querySelectorAll("body > .side .menu").forEach(setUpContents);
document.querySelectorAll("body > .side #show-code").forEach(setUpCode);
