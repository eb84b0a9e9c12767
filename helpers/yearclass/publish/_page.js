// A phone and a printed page hold everything, and what scrolls can take the focus. A page reads without this.
"use strict";
{
  const PRINTED_WIDTH = 680;  // pixels between the margins of A4
  const PHONE_WIDTH = 600, SMALLEST = 0.5;  // a formula that must be smaller than this scrolls
  const boxes = document.querySelectorAll(".wide, .mathjax_ignore, td[colspan], .long, .equation > span, pre");
  const kinds = [["table", "Table"], ["img", "Figure"], ["math", "Formula"]];

  const watcher = new ResizeObserver(changes => changes.forEach(({target: box}) => {
    const scrolls = box.scrollWidth > box.clientWidth + 1;
    const kind = kinds.find(([tag]) => box.querySelector(tag))?.[1] ?? "Code";
    const marks = {tabindex: 0, "aria-label": `${kind}, which scrolls sideways`};
    if (!box.matches("td")) marks.role = "group";
    for (const [name, value] of Object.entries(marks)) {
      if (scrolls) box.setAttribute(name, value);
      else box.removeAttribute(name);
    }
  }));
  boxes.forEach(box => watcher.observe(box));

  // The middle of the widest white strip across some of a picture, or of the first that is wide `enough`.
  function gap(pen, near, reach, strip, enough = Infinity) {
    let best = null, widest = 8, run = 0;
    for (let at = Math.round(near - reach); at < near + reach && widest < enough; at++) {
      run = pen.getImageData(...strip(at)).data.every(x => x > 250) ? run + 1 : 0;
      if (run > widest) [widest, best] = [run, at - (run >> 1)];
    }
    return best;
  }

  // Our stored pictures have two panels to a row. They are cut apart here, so no page holds both.
  async function stack(figure) {
    const image = figure.querySelector("img"), {naturalWidth: width, naturalHeight: height} = await image.decode().then(() => image);
    const cut = (x, y, w, h) => {
      const canvas = Object.assign(document.createElement("canvas"), {width: w, height: h});
      canvas.getContext("2d", {willReadFrequently: true}).drawImage(image, -x, -y);
      return canvas;
    };
    const pen = cut(0, 0, width, height).getContext("2d"), row = Math.round(width * figure.dataset.rowShape);
    const pieces = Object.assign(document.createElement("div"), {className: "stacked", role: "img", ariaLabel: image.alt});
    for (let end = row, top = 0; end <= height; end += row) {
      const bottom = (end + row <= height && gap(pen, end, row / 6, y => [0, y, width, 1])) || end;
      const middle = gap(pen, width / 2, width / 6, x => [x, top, 1, bottom - top], 10);
      for (const [from, to] of middle ? [[0, middle], [middle, width]] : [[0, width]]) pieces.append(cut(from, top, to - from, bottom - top));
      top = bottom;
    }
    pieces.append(figure.dataset.caption);
    figure.append(pieces);
  }

  function fit() {
    const formulas = [...document.querySelectorAll(".long, .equation > span")];
    formulas.forEach(box => box.style.removeProperty("--shrink"));
    const shares = formulas.map(box => box.clientWidth / box.scrollWidth);
    formulas.forEach((box, i) => shares[i] < 1 && box.style.setProperty("--shrink", Math.max(SMALLEST, shares[i] - 0.02)));
    if (innerWidth <= PHONE_WIDTH) for (const figure of unstacked.splice(0)) stack(figure);
  }
  const unstacked = [...document.querySelectorAll("[data-row-shape]")];
  for (const type of ["resize", "toggle"]) addEventListener(type, fit, true);
  fit();

  let opened = [];
  addEventListener("beforeprint", () => {
    opened = document.querySelectorAll(".happens:not([open])");
    opened.forEach(fold => { fold.open = true; });
    // Paper cannot scroll, so what is too wide even when squeezed is printed smaller.
    const wide = [...document.querySelectorAll("table, .equation math, .long math")];
    document.body.classList.add("squeezed");
    const needs = wide.map(x => x.getBoundingClientRect().width + (x.matches("table") ? 5 : 90));
    document.body.classList.remove("squeezed");
    wide.forEach((x, i) => x.style.setProperty("--fit", Math.min(1, PRINTED_WIDTH / needs[i])));
  });
  addEventListener("afterprint", () => opened.forEach(fold => { fold.open = false; }));
}
