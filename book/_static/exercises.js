// The exercises of a lesson's page. erpcourse/site/pages.py writes their forms.
document.addEventListener("DOMContentLoaded", () => {
  const FROM_DISK =
    "Python cannot start in a page opened from disk. Use the course's website, or run " +
    "“python -m http.server” in the book's folder and open http://localhost:8000.";
  const FAILED = {
    load: "Python did not load. Check your connection, and press Run to try again.",
    crash: "Python stopped: your code may have used too much memory, or called itself without end.",
  };
  const forms = [...document.querySelectorAll(".erp-exercise")];
  const onDisk = location.protocol === "file:";

  // Choices and numbers: apply the rules that teach.check exported.

  function readNumber(text, suffixes) {
    let tidy = text.trim().toLowerCase().replaceAll("−", "-");
    tidy = tidy.replaceAll(",", /^[-+]?[1-9]\d{0,2}(,\d{3})+(?!\d)/.test(tidy) ? "" : ".");
    const digits = /(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?/.source;
    const form = `^([-+]?${digits})(?:\\s*/\\s*(${digits}))?\\s*([\\p{L}_% ]*)$`;
    const parts = tidy.match(new RegExp(form, "u"));
    if (!parts) return NaN;
    const scale = Object.hasOwn(suffixes, parts[3]) ? suffixes[parts[3]] : 1;
    return (parts[1] / (parts[2] ?? 1)) * scale;
  }

  function judge(task, answer) {
    if (!answer.trim()) return { passed: false, message: "Give an answer first." };
    let fits = (rule) => rule.answer === answer;
    if (task.kind === "number") {
      const x = readNumber(answer, task.suffixes);
      if (!Number.isFinite(x)) return { passed: false, message: task.unreadable };
      fits = (rule) => rule.low <= x && x <= rule.high;
    }
    return task.rules.find(fits) ?? { passed: false, message: task.otherwise };
  }

  // Moves the lettered list above a choice into its labels, so that a sentence can be ticked.
  function adoptOptions(form) {
    const labels = form.querySelectorAll("label span");
    let list = form.closest(".cell").previousElementSibling;
    while (list && list.tagName !== "UL") list = list.previousElementSibling;
    const items = [...(list?.children ?? [])];
    const fits = (item, i) => item.textContent.trim().startsWith(`${labels[i].textContent}.`);
    if (items.length !== labels.length || !items.every(fits)) return;
    items.forEach((item, i) => labels[i].replaceChildren(...item.childNodes));
    list.remove();
  }

  // Code: one worker for the page, started by the first Run and ended by Stop.

  let worker;

  // Resolves to the outcome, or to a message alone if the code was not checked.
  function runPython(form, code, task, tell) {
    const stop = form.querySelector(".erp-stop");
    const setBusy = (busy) => {
      for (const run of document.querySelectorAll("textarea ~ .erp-go")) run.disabled = busy;
      stop.disabled = !busy;
    };
    const sofar = document.createElement("pre"); // shown as it comes, and kept after Stop
    const print = (text) => {
      if (!sofar.isConnected) form.querySelector(".erp-output").append(sofar);
      sofar.append(text);
    };
    return new Promise((resolve) => {
      const end = (message, error) => {
        worker.terminate();
        worker = undefined;
        resolve({ message, error, output: sofar.textContent });
      };
      setBusy(true);
      tell("Running…");
      worker ??= new Worker(new URL("python/worker.js", erpAnswers.root), { type: "module" });
      stop.onclick = () => end("Stopped. If your code has a loop, check that the loop can end.");
      worker.onerror = () => end(FAILED.load);
      worker.onmessage = ({ data }) => {
        if (data.loading) tell(`Loading ${data.loading}… Only the first run is slow.`);
        else if (data.running) tell("Running…");
        else if (data.printed) print(data.printed);
        else if (data.failed) end(FAILED[data.failed], data.detail);
        else resolve(data.result);
      };
      worker.postMessage({ code, number: form.dataset.exercise, checked: task.checked });
    }).finally(() => setBusy(false));
  }

  function showOutput(box, { output, pictures = [], error }) {
    const add = (tag, fields) => box.append(Object.assign(document.createElement(tag), fields));
    box.replaceChildren();
    if (output) add("pre", { textContent: output });
    for (const src of pictures) add("img", { src, alt: "The figure that your code drew" });
    if (error) add("pre", { textContent: error, className: "erp-error" });
  }

  function makeEditor(form, area) {
    const fit = () => {
      area.rows = Math.max(4, area.value.split("\n").length + 1);
      const wrapped = area.scrollHeight - area.clientHeight;
      area.rows += Math.ceil(wrapped / parseFloat(getComputedStyle(area).lineHeight)) || 0;
    };
    const type = (text) => document.execCommand("insertText", false, text); // so that undo works
    let leaving = false; // Escape, then Tab, moves on to the next control
    area.addEventListener("keydown", (event) => {
      const line = area.value.slice(0, area.selectionStart).split("\n").pop();
      const held = event.shiftKey || event.ctrlKey || event.metaKey;
      const tab = event.key === "Tab" && !held && !leaving;
      leaving = event.key === "Escape";
      if (event.isComposing || !(tab || event.key === "Enter")) return;
      event.preventDefault();
      if (tab) area.setSelectionRange(area.selectionStart, area.selectionStart), type("    ");
      else if (held) form.querySelector(".erp-go").click();
      else type(`\n${line.match(/^ */)[0]}${line.trimEnd().endsWith(":") ? "    " : ""}`);
    });
    area.title = "Shift+Enter runs. Tab indents; Escape and then Tab leaves the editor.";
    area.addEventListener("input", fit);
    for (const event of ["load", "resize"]) addEventListener(event, fit);
    form.querySelector(".erp-reset").onclick = () => {
      if (area.value === area.defaultValue || !confirm("Discard your code and start again?")) return;
      area.value = area.defaultValue;
      area.dispatchEvent(new Event("input", { bubbles: true }));
      showOutput(form.querySelector(".erp-output"), {});
    };
    fit();
  }

  function setUp(form) {
    const task = JSON.parse(form.dataset.task);
    const key = `Exercise ${form.dataset.exercise}`;
    const read = erpAnswers.keep(form, key);
    const line = form.querySelector(".erp-feedback");
    const tell = (message, state = "busy") => {
      [line.textContent, line.dataset.state] = [message, state];
    };
    const showVerdict = () => {
      const checked = erpAnswers.verdict(erpAnswers.load(key));
      tell(checked?.message ?? "", !checked ? "" : checked.passed ? "passed" : "failed");
    };
    if (task.kind === "choice") adoptOptions(form);
    if (task.kind === "code") makeEditor(form, form.elements.answer);
    form.addEventListener("input", () => line.dataset.state === "busy" || showVerdict());
    form.addEventListener("submit", async (event) => {
      event.preventDefault();
      const answer = read();
      let outcome = { message: FROM_DISK };
      if (task.kind !== "code") outcome = judge(task, answer);
      else if (!onDisk) {
        const box = form.querySelector(".erp-output");
        showOutput(box, {});
        showOutput(box, (outcome = await runPython(form, answer, task, tell)));
      }
      const { passed, message } = outcome;
      if (passed === undefined) return tell(message, "note");
      erpAnswers.save(key, { answer: read(), checked: { answer, passed, message } });
      showVerdict();
    });
    showVerdict();
    return key;
  }

  for (const box of document.querySelectorAll(".erp-predict")) {
    erpAnswers.keep(box, `Prediction ${box.dataset.predict}`);
  }
  const keys = forms.map(setUp);
  forms.at(-1)?.closest("section").append(erpAnswers.progress(keys));
  document.querySelector(".erp-launch a")?.addEventListener("click", (event) => {
    if (!onDisk) return;
    event.preventDefault();
    event.target.nextElementSibling.textContent = FROM_DISK;
  });
});
