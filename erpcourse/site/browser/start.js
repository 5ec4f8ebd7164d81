// Starts Pyodide in a worker, with the course's packages ready to import (see on_demand.py).
const here = (path) => new URL(path, import.meta.url).href;

async function get(url, options) {
  const response = await fetch(url, options);
  if (!response.ok) throw new Error(`${url} answered ${response.status}`);
  return response;
}

// An import cannot wait for a promise. A worker may block, as the page goes on without it.
function download(url) {
  const request = new XMLHttpRequest();
  request.open("GET", url, false);
  request.responseType = "arraybuffer";
  request.send();
  return new Uint8Array(request.response);
}

// `announce` is told the name of each package as its download begins.
export async function start(options = {}, announce = () => {}) {
  const [settings, finder] = await Promise.all([
    get(here("settings.json"), { cache: "no-cache" }).then((response) => response.json()),
    get(here("on_demand.py"), { cache: "no-cache" }).then((response) => response.text()),
  ]);
  const base = here(settings.pyodide);
  const [runtime, lock] = await Promise.all([
    import(`${base}pyodide.mjs`),
    get(`${base}pyodide-lock.json`).then((response) => response.json()),
  ]);

  const packages = {};
  const names = new Set(settings.fromPyodide);
  for (const name of names) {
    const entry = lock.packages[name];
    if (!entry) continue;
    packages[name] = { ...entry, url: base + entry.file_name };
    for (const needed of entry.depends) names.add(needed.toLowerCase().replaceAll("_", "-"));
  }
  for (const [name, entry] of Object.entries(settings.packages)) {
    packages[name] = { ...entry, url: here(entry.file_name) };
  }
  // JupyterLite would otherwise load these a second time when a cell imports them.
  for (const name in packages) if (lock.packages[name]) lock.packages[name].imports = [];

  const pyodide = await runtime.loadPyodide({
    ...options,
    indexURL: base,
    packageBaseUrl: base,
    lockFileContents: lock,
    env: settings.env,
  });
  const globals = pyodide.toPy({ packages });
  globals.set("download", (name) => {
    announce(name);
    return download(packages[name].url);
  });
  const install = "sys.meta_path.append(Finder(packages, lambda name: download(name).to_bytes()))";
  pyodide.runPython(`${finder}\nimport sys\n${install}`, { globals, filename: "on_demand.py" });
  return pyodide;
}

// JupyterLite's kernel calls this, taking this file for Pyodide itself.
export async function loadPyodide({ packages, ...options }) {
  const pyodide = await start(options);
  const prepare = `
import importlib.metadata, pyodide_kernel
importlib.metadata.version("matplotlib-inline")  # fetch it now: Matplotlib looks, and does not import
pyodide_kernel.ipython_shell.Completer.use_jedi = False  # larger than all the rest of the kernel
`;
  pyodide.runPython(prepare, { globals: pyodide.toPy({}) });
  return pyodide;
}
