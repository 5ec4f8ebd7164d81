// MathJax outweighs the rest of a page, so it loads when the first formula comes into view.
document.addEventListener("DOMContentLoaded", () => {
  const load = (entries) => {
    if (!entries.some((entry) => entry.isIntersecting)) return;
    watcher.disconnect();
    const { src } = document.querySelector("script[data-src]").dataset; // see site/theme.py
    document.head.append(Object.assign(document.createElement("script"), { src }));
  };
  const watcher = new IntersectionObserver(load, { rootMargin: "200px" });
  for (const formula of document.querySelectorAll(".math")) watcher.observe(formula);
});
