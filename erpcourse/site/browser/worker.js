// Runs a page's code exercises, away from the page, so that Stop can end any of them.
import { start } from "./start.js";

async function load() {
  const announce = (name) => postMessage({ loading: name });
  announce("Python");
  const pyodide = await start({ stdin: () => null }, announce);
  const response = await fetch(new URL("attempt.py", import.meta.url), { cache: "no-cache" });
  const globals = pyodide.toPy({});
  pyodide.runPython(await response.text(), { globals, filename: "attempt.py" });
  return globals.get("attempt");
}

let loaded;
onmessage = async ({ data: { code, number, checked } }) => {
  let attempt;
  try {
    attempt = await (loaded ??= load());
    const started = () => postMessage({ running: true });
    const printed = (text) => postMessage({ printed: text });
    postMessage({ result: JSON.parse(attempt(code, number, checked, started, printed)) });
  } catch (error) {
    const failed = !attempt || error.type === "ConnectionError" ? "load" : "crash";
    postMessage({ failed, detail: String(error).trim().split("\n").pop() });
  }
};
