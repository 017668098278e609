// Python, apart from the page, which ends this worker to stop it. The export puts SOURCES above.
const EXPECTED_BYTES = 25e6; // for the progress bar alone
const base = new URL(SOURCES.pyodide, location.href).href;
const tell = (progress, fraction) => postMessage({ progress, fraction });
let received = 0;

// The page then ends this worker, so what waits for the file need never go on.
function fail(file, reason) {
  const { origin, pathname } = new URL(file, location.href);
  const host = origin === location.origin ? "this site" : new URL(origin).host;
  postMessage({ failure: `Python could not be loaded: ${pathname.split("/").at(-1)} did not come from ${host} (${reason}).` });
  return new Promise(() => {});
}

// Pyodide tells nothing of its progress, and waits for ever if one of its files does not come.
const plainFetch = fetch;
self.fetch = async (file, options) => {
  try {
    const response = await plainFetch(file, options);
    if (!response.ok) throw new Error(`error ${response.status}`);
    const reader = response.clone().body.getReader();
    (async () => {
      for (let part; !(part = await reader.read()).done;) {
        received += part.value.length;
        tell("Loading Python…", 0.6 * Math.min(1, received / EXPECTED_BYTES));
      }
    })().catch((error) => fail(file, error.message));
    return response;
  } catch (error) {
    return fail(file, error.message);
  }
};

async function start() {
  tell("Loading Python…", 0);
  const { loadPyodide } = await import(`${base}pyodide.mjs`).catch(() => fail(`${base}pyodide.mjs`, "is there a network?"));
  const ours = fetch(SOURCES.ours).then((response) => response.arrayBuffer());
  const pyodide = await loadPyodide({ indexURL: base, packages: SOURCES.packages });
  pyodide.unpackArchive(await ours, "zip");
  self.fetch = plainFetch;
  tell("Starting sympy…", 0.7);
  pyodide.runPython("import gc; gc.disable(); import sympy"); // imports leave no garbage to look for
  tell("Starting tdlib…", 0.9);
  const reply = pyodide.runPython("from tdteach.browser.tasks import reply; gc.freeze(); gc.enable(); reply");
  tell("");
  return reply;
}

const lastLine = (error) => String(error.message ?? error).trim().split("\n").at(-1);
const started = start();
started.catch((error) => postMessage({ failure: `Python could not be started: ${lastLine(error)}` }));

onmessage = async ({ data: request }) => {
  const reply = await started.catch(() => null);
  try {
    if (reply) postMessage({ reply: reply(request) });
  } catch (error) {
    postMessage({ failure: `Python stopped, and will start afresh next time: ${lastLine(error)}` });
  }
};
