// Keeps a reader's answers and predictions in this browser, and hands them back as a file.
const erpAnswers = (() => {
  const root = new URL("..", document.currentScript.src);
  const prefix = `erpcourse ${root.pathname} `; // one host may serve several copies of the book
  const unsaved = new Map(); // for a browser that refuses to store

  function load(key) {
    try {
      return unsaved.get(key) ?? JSON.parse(localStorage.getItem(prefix + key)) ?? {};
    } catch {
      return {};
    }
  }

  function save(key, changes) {
    const record = { ...load(key), ...changes };
    try {
      localStorage.setItem(prefix + key, JSON.stringify(record));
      unsaved.delete(key);
    } catch {
      unsaved.set(key, record);
    }
    document.dispatchEvent(new Event("erp-saved"));
  }

  function keys() {
    let stored = [];
    try {
      stored = Object.keys(localStorage).filter((key) => key.startsWith(prefix));
    } catch {}
    return [...new Set([...stored.map((key) => key.slice(prefix.length)), ...unsaved.keys()])];
  }

  // A verdict holds only for the answer that earned it.
  const verdict = ({ answer, checked }) => (checked?.answer === answer ? checked : undefined);
  const solved = (key) => Boolean(verdict(load(key))?.passed);

  function text() {
    const lesson = (key) => key.split(" ")[1].slice(0, 2);
    const all = keys().filter((key) => load(key).answer);
    all.sort((a, b) => lesson(a).localeCompare(lesson(b)) || a.localeCompare(b));
    const parts = all.map((key) => {
      const record = load(key);
      const checked = verdict(record);
      let title = key.replace(/ 0(\d)/, " $1");
      if (key.startsWith("Exercise")) {
        title += `: ${!checked ? "not checked" : checked.passed ? "correct" : "not yet correct"}`;
      }
      return `${title}\n${(record.words ?? record.answer).replace(/^/gm, "    ")}\n`;
    });
    const total = `Exercises solved: ${all.filter(solved).length}`;
    const head = `ERP statistics by simulation: my answers\n${new Date()}\n${total}\n`;
    return [head, ...parts].join("\n");
  }

  function download() {
    const link = document.createElement("a");
    link.href = URL.createObjectURL(new Blob([text()], { type: "text/plain;charset=utf-8" }));
    link.download = "erpcourse-answers.txt";
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
  }

  function forget() {
    if (!confirm("Delete your answers to every lesson from this browser?")) return;
    try {
      for (const key of keys()) localStorage.removeItem(prefix + key);
    } catch {}
    location.reload();
  }

  // Restores the inputs inside `box`, saves them as they change, and returns their reader.
  function keep(box, key) {
    const fields = [...box.querySelectorAll("input, textarea")];
    const ticks = fields.filter((field) => ["radio", "checkbox"].includes(field.type));
    const ticked = () => ticks.filter((tick) => tick.checked);
    const read = () => (ticks.length ? ticked().map((t) => t.value).join("") : fields[0].value);
    const { answer } = load(key);
    if (typeof answer === "string") {
      for (const tick of ticks) tick.checked = answer.includes(tick.value);
      if (!ticks.length) fields[0].value = answer;
    }
    box.addEventListener("input", () => {
      const words = box.dataset.predict && ticked()[0]?.labels[0].textContent.trim();
      save(key, { answer: read(), words });
    });
    return read;
  }

  // Returns a panel that counts the solved exercises, of `ours` and of the whole course.
  function progress(ours) {
    const panel = document.createElement("div");
    panel.className = "erp-progress";
    panel.innerHTML = `<progress aria-label="Exercises solved"></progress><p></p>
      <button type="button">Download my answers</button>
      <button type="button">Delete my answers</button>`;
    const [bar, line, ...buttons] = panel.children;
    [buttons[0].onclick, buttons[1].onclick] = [download, forget];
    const update = () => {
      [bar.max, bar.value] = [ours.length, ours.filter(solved).length];
      line.textContent =
        `You have solved ${bar.value} of this lesson's ${bar.max} exercises, and ` +
        `${keys().filter(solved).length} in the whole course. ` +
        (unsaved.size
          ? "This browser will not keep your answers. Download them before you leave the page."
          : "Your answers are kept in this browser, and sent nowhere.");
    };
    document.addEventListener("erp-saved", update);
    addEventListener("storage", update);
    update();
    return panel;
  }

  return { root, load, save, verdict, keep, progress };
})();
