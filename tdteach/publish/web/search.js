// The search box. search.py writes the passages, which are few enough to be read through at each key.
const MOST_RESULTS = 30, EXCERPT = 260;
const FORMULA = /(\$\$.+?\$\$|(?<!\\)\$(?:\\.|[^$\\])+\$|\\\(.+?\\\)|\\\[.+?\\\]|\\begin\{.+\\end\{.+?\})/s;
const WORD = /([\p{L}\p{M}\p{N}]+)/u;
const LIGATURES = { œ: "oe", æ: "ae", ß: "ss", ø: "o", ł: "l" };

// Without case or accents, and with a space before each word and for any hyphen, dash or other mark.
function folded(text) {
  const letters = text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase().replace(/[œæßøł]/g, (one) => LIGATURES[one]);
  return (letters.match(/[\p{L}\p{N}]+/gu) ?? []).map((word) => ` ${word}`).join("");
}

// Of a formula only the names count, such as "max".
const searchable = (text) => folded(text.replace(/\\(max|min|sup|inf)|\\[a-z]+/gi, " $1 "));

// Each word typed must begin a word of the passage. A heading counts most, then a defined term.
function score(passage, phrase, words) {
  const { heading, terms, texts } = passage.folded;
  if (!words.every((word) => heading.includes(word) || texts.some((text) => text.includes(word)))) return 0;
  const worth = (text) => (text === phrase ? 4 : `${text} `.includes(`${phrase} `) ? 3 : text.includes(phrase) ? 2
    : words.every((word) => text.includes(word)) ? 1 : 0);
  const best = (list) => Math.max(0, ...list.map(worth));
  return 1 + 30 * worth(heading) + 25 * best(terms) + 4 * best(texts) + Math.min(3, texts.filter(worth).length);
}

// The sentences from the first that holds what was typed, with its words marked. Formulas stay whole.
function excerpt(passage, phrase, words) {
  const { texts } = passage.folded;
  const place = [phrase, ...words].map((part) => texts.findIndex((text) => text.includes(part))).find((at) => at >= 0);
  const formulas = [], shown = document.createElement("p");
  const bare = (passage.texts[place ?? 0] ?? "").split(FORMULA).map((part, k) => (k % 2 ? (formulas.push(part), "\0") : part)).join("");
  const sentences = bare.split(/(?<=[.?!]) (?=\p{Lu})/u);
  const first = [phrase, ...words].map((part) => sentences.findIndex((one) => folded(one).includes(part))).find((at) => at >= 0) ?? 0;
  formulas.splice(0, sentences.slice(0, first).join("").split("\0").length - 1);
  const text = sentences.slice(first).reduce((all, one) => (all.length + one.length < EXCERPT && !all.endsWith(" ") ? `${all} ${one}` : `${all} `), "");
  for (const part of (text.trim() || sentences[first]).split(WORD)) {
    if (words.some((word) => folded(part).startsWith(word))) add(shown, "mark", { textContent: part });
    else shown.append(part.replace(/\0/g, () => formulas.shift().replace(/^\$\$(.*)\$\$$/s, "$$$1$$").replace(/\\tag\*?\{.*?\}/g, "")));
  }
  shown.normalize();
  return shown;
}

function setUpSearch(form) {
  const [box, found, status, list] = ["input", ".found", "p", "ol"].map((name) => form.querySelector(name));
  let index;
  const passages = () => (index ??= loaded("search.js").then((all) => all.map((one) => ({
    ...one, folded: { heading: searchable(one.heading), terms: one.terms.map(searchable), texts: one.texts.map(searchable) },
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
      add(item, "a", { href: passage.address, textContent: passage.heading });
      if (passage.page !== passage.heading) add(item, "small", { textContent: passage.page });
      item.append(excerpt(passage, phrase, words));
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
