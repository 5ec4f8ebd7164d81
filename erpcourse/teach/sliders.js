// Shows the frame, drawn in advance, that the controls around this script point to.
((box) => {
  const data = JSON.parse(box.querySelector('script[type="application/json"]').textContent);
  const controls = [...box.querySelectorAll("[data-control]")];
  const frames = data.frames.map(([at, source, layout]) => ({ at, source, layout }));
  const fetched = new Map();
  let shown = frames[0];
  shown.source = box.querySelector("img").getAttribute("src");

  // Not every combination need exist. The control that moved keeps its stop; the others give way.
  const nearest = (moved, stop) => {
    const cost = ({ at }) => at.reduce((sum, x, i) => sum + data.costs[i] * Math.abs(x - shown.at[i]), 0);
    return frames.filter(({ at }) => at[moved] === stop).reduce((a, b) => (cost(b) < cost(a) ? b : a));
  };
  const prefetch = () => {
    for (const { at, source } of frames) {
      const steps = at.reduce((sum, x, i) => sum + Math.abs(x - shown.at[i]), 0);
      if (steps <= 2 && !fetched.has(source)) fetched.set(source, Object.assign(new Image(), { src: source }));
    }
  };
  const label = () =>
    controls.forEach((control, i) => {
      const stop = shown.at[i];
      const text = data.stops[i][stop];
      if (control.matches("fieldset")) {
        control.querySelectorAll("input")[stop].checked = true;
        return;
      }
      control.nextElementSibling.textContent = text;
      if (control.matches("input")) {
        control.value = stop;
        control.setAttribute("aria-valuetext", text);
      }
    });
  const show = (frame) => {
    if (frame.layout !== shown.layout) {
      // Where only sizes differ the images are kept, so that the old picture stays until the new one has arrived.
      const next = document.createElement("template");
      next.innerHTML = data.layouts[frame.layout];
      const figure = box.querySelector(".erp-figure");
      const [old, parts] = [figure, next.content.firstChild].map((x) => [...x.querySelectorAll("*")]);
      if (old.length !== parts.length || figure.textContent !== next.content.textContent) figure.replaceWith(next.content);
      else old.forEach((part, i) => (part.style.cssText = parts[i].style.cssText));
    }
    for (const image of box.querySelectorAll("img")) image.src = frame.source;
    shown = frame;
    label();
    prefetch();
  };
  controls.forEach((control, i) => {
    if (control.matches("button")) {
      control.addEventListener("click", () => show(nearest(i, (shown.at[i] + 1) % data.stops[i].length)));
    } else {
      control.addEventListener("input", (event) => show(nearest(i, Number(event.target.value))));
    }
  });
  for (const event of ["pointerdown", "focusin"]) box.addEventListener(event, prefetch);
  label();
})(document.currentScript.parentElement);
