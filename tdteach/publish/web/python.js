// The page's side of worker.js. Python is loaded when it is first needed, and answers in turn.
const NO_PYTHON = location.protocol === "file:" ? "This page was opened from a disk, where a browser will not load Python."
  : !window.WebAssembly || !window.Worker ? "This browser cannot run Python: its WebAssembly is switched off." : "";

class Stopped extends Error {}

const python = (() => {
  let worker, loading, waiting = [];
  const report = () => waiting.forEach(({ watch }, place) => watch(loading ?? { progress: place ? "Waiting for Python, which is busy…" : "Running…" }));

  // Only a new worker can take over from one that loops for ever.
  function end(error) {
    worker?.terminate();
    worker = undefined;
    for (const { reject } of waiting.splice(0)) reject(error);
  }

  function start() {
    if (worker || NO_PYTHON) return;
    const own = worker = new Worker("worker.js", { type: "module" });
    loading = { progress: "Loading Python…", fraction: 0 };
    own.onerror = () => own === worker && end(new Error("Python could not be loaded: worker.js did not come from this site (is there a network?)."));
    own.onmessage = ({ data }) => {
      if (own !== worker) return;
      if (data.failure) end(new Error(data.failure));
      else if (data.reply) waiting.shift().resolve(JSON.parse(data.reply));
      else loading = data.progress ? data : undefined;
      report();
    };
  }

  // The request is for tdteach/browser/tasks.py. `watch` is told of the progress.
  function ask(request, watch = () => {}) {
    return new Promise((resolve, reject) => {
      if (NO_PYTHON) throw new Error(NO_PYTHON);
      start();
      waiting.push({ resolve, reject, watch });
      worker.postMessage(JSON.stringify(request));
      report();
    });
  }

  return { start, ask, stop: () => end(new Stopped("Stopped. Python will start afresh next time.")) };
})();
