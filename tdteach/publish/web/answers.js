// A student's answers, in the browser's own storage. Later versions must still read this one:
// { version: 1, code, discarded, checked: { code, question, ok, outputs } }, as JSON. The last two may be absent.
const ANSWER_VERSION = 1;

// Each exercise has its own key, so two tabs cannot undo each other. Two sites on a host stay apart.
const answerKey = (notebook, exercise) => `tdlib:${new URL(".", location.href).pathname}${notebook}#${exercise}`;

// What is stored but not understood is `foreign`, and is never written over.
function storedAnswer(key) {
  let text;
  try { text = localStorage.getItem(key); } catch {}
  if (!text) return {};
  try {
    const { version, code, discarded, checked } = JSON.parse(text);
    if (version !== ANSWER_VERSION) return { foreign: true };
    return typeof code === "string" ? { code, discarded: [discarded ?? []].flat().map(String), checked: Array.isArray(checked?.outputs) ? checked : undefined } : {};
  } catch {
    return {};
  }
}

// Returns why the answer could not be kept, or "".
function storeAnswer(key, answer) {
  if (storedAnswer(key).foreign) return "This browser holds an answer from a later edition of this site. That one is kept, and what you type here is not.";
  try {
    localStorage.setItem(key, JSON.stringify({ version: ANSWER_VERSION, ...answer }));
    return "";
  } catch {
    return "This browser will not store your answer, so it is lost when you leave the page.";
  }
}
