// The search box. search.py writes the passages, which are few enough to be read through at each key.
const MOST_RESULTS = 30, EXCERPT = 260;
const FORMULA = /(\$\$.+?\$\$|(?<!\\)\$(?:\\.|[^$\\])+\$|\\\(.+?\\\)|\\\[.+?\\\]|\\begin\{.+\\end\{.+?\})/s;
const WORD = /([\p{L}\p{M}\p{N}]+)/u;
const LIGATURES = { œ: "oe", æ: "ae", ß: "ss", ø: "o", ł: "l" };

// Without case or accents, and with a space before each word and for any hyphen, dash or other mark.
// L², L^2 and $L^{2}$ are all "l2". Of the other commands in a formula only the names count, such as "max".
function folded(text) {
  const letters = text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase()
    .replace(/(?:\^\{?)?(?:∞|\\infty)/g, "infinity").replace(/\^\{?(?=\d)/g, "").replace(/\\(?:(max|min|sup|inf)|[a-z]+)/g, " $1 ")
    .replace(/centred?/g, (word) => (word.endsWith("d") ? "centered" : "center")).replace(/[œæßøł]/g, (one) => LIGATURES[one]);
  return (letters.match(/[\p{L}\p{N}]+/gu) ?? []).map((word) => ` ${word}`).join("");
}

// Each word typed must begin a word of the passage. A heading counts most, then a defined term.
function score(passage, phrase, words) {
  const { heading, terms, texts } = passage.folded;
  if (!words.every((word) => heading.includes(word) || texts.some((text) => text.includes(word)))) return 0;
  const worth = (text) => (text === phrase ? 4 : `${text} `.includes(`${phrase} `) ? 3 : text.includes(phrase) ? 2
    : words.every((word) => text.includes(word)) ? 1 : 0);
  const best = (list) => Math.max(0, ...list.map(worth));
  return 1 + 30 * worth(heading) + 25 * best(terms) + 4 * best(texts) + Math.min(3, texts.filter(worth).length);
}

// A few sentences, from the first that holds what was typed.
function excerpt(passage, phrase, words) {
  const firstWith = (list) => [phrase, ...words].map((part) => list.findIndex((one) => one.includes(part))).find((at) => at >= 0) ?? 0;
  const sentences = [""];
  for (const [k, part] of (passage.texts[firstWith(passage.folded.texts)] ?? "").split(FORMULA).entries()) {
    const [rest, ...more] = k % 2 ? [part] : part.split(/(?<=(?<!\b\p{Lu})[.?!] )(?=\p{Lu})/u); // not after an initial
    sentences.push(sentences.pop() + rest, ...more);
  }
  let [text, ...later] = sentences.slice(firstWith(sentences.map(folded)));
  while (later.length && text.length + later[0].length < EXCERPT) text += later.shift();
  return text;
}

// Writes a text with these words marked, and its formulas in line.
function writeMarked(element, text, words) {
  for (const [k, part] of text.split(FORMULA).entries()) {
    if (k % 2) element.append(part.replace(/^\$(\$.*\$)\$$/s, "$1").replace(/\\tag\*?\{.*?\}/g, ""));
    for (const piece of k % 2 ? [] : part.split(WORD)) {
      if (words.some((word) => folded(piece).startsWith(word))) add(element, "mark", { textContent: piece });
      else element.append(piece);
    }
  }
  element.normalize();
}

function setUpSearch(form) {
  const [box, found, status, list] = ["input", ".found", "p", "ol"].map((name) => form.querySelector(name));
  let index;
  const passages = () => (index ??= loaded("search.js").then((all) => all.map((one) => ({
    ...one, folded: { heading: folded(one.heading), terms: one.terms.map(folded), texts: one.texts.map(folded) },
  }))));

  async function show() {
    const typed = box.value, phrase = folded(typed), words = phrase.match(/ \S+/g) ?? [];
    const all = await passages().catch((error) => { status.textContent = error.message; index = undefined; });
    if (typed !== box.value) return;
    found.hidden = !words.length;
    if (!all || found.hidden) return;
    const hits = all.map((passage) => ({ passage, points: score(passage, phrase, words) })).filter(({ points }) => points);
    hits.sort((one, other) => other.points - one.points);
    const count = hits.length === 1 ? "1 place" : `${hits.length} places`;
    status.textContent = !hits.length ? `Nothing holds “${typed.trim()}”.`
      : hits.length > MOST_RESULTS ? `The best ${MOST_RESULTS} of ${count}` : count;
    MathJax.typesetClear?.([list]);
    list.replaceChildren();
    for (const { passage } of hits.slice(0, MOST_RESULTS)) {
      const item = add(list, "li");
      writeMarked(add(item, "a", { href: passage.address }), passage.heading, words);
      if (passage.page !== passage.heading) add(item, "small", { textContent: passage.page });
      writeMarked(add(item, "p"), excerpt(passage, phrase, words), words);
    }
    if (MathJax.typeset) typeset([list]);
    found.scrollTop = 0;
  }

  box.oninput = box.onfocus = show;
  form.onsubmit = async (event) => {
    event.preventDefault();
    await show();
    if (!found.hidden) list.querySelector("a")?.click();
  };
  form.onkeydown = (event) => {
    const stops = [box, ...list.querySelectorAll("li > a")], way = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (way) stops[stops.indexOf(event.target) + way]?.focus();
    if (way) event.preventDefault();
    if (event.key === "Escape") { box.value = ""; box.focus(); found.hidden = true; }
  };
  const leave = ({ type, target }) => { if (!form.contains(target) || (type === "click" && target.closest("a"))) found.hidden = true; };
  for (const type of ["click", "focusin"]) addEventListener(type, leave);
}

document.querySelectorAll("form.search").forEach(setUpSearch);
