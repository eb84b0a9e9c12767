// Binds an explorer's controls to the frames that were computed for it.
"use strict";
const FEW_STOPS = 10;  // as of an age, where no neighbour can stand in for the one chosen
const SHORTEST = 75;  // pixels of axes; below this, the words run off the screen instead
document.querySelectorAll(".live-explorer").forEach(async box => {
  const find = name => box.querySelector(`.live-${name}`);
  const say = (name, text) => { if (find(name).textContent !== text) find(name).textContent = text; };
  if (!window.vegaEmbed || !window.DecompressionStream) {
    return say("problem", "This explorer needs a browser from 2023 or later, and the file vega.js beside this page.");
  }
  const packed = Uint8Array.from(atob(box.querySelector("script").textContent), c => c.charCodeAt(0));
  const unpacked = new Blob([packed]).stream().pipeThrough(new DecompressionStream("gzip"));
  const {parts, controls, start, frames} = await new Response(unpacked).json();
  const fields = [...box.querySelectorAll("input, select")], figure = find("panels"), words = find("words"), panels = [];
  let shown, frame, height = SHORTEST, turns = 0, drawing = Promise.resolve();

  // Where a reader gets who moves one control of the setting `from`. That control always goes the
  // way it was sent, as each of its stops was computed with the others at the start. It may miss by
  // up to a quarter of its length before another control gives way.
  function nearest(from, moved, asked) {
    const way = Math.sign(asked - from[moved]);
    const cost = setting => setting.reduce((sum, at, i) => {
      const {menu, stops} = controls[i], off = Math.abs(at - (i === moved ? asked : from[i])) / stops.length;
      if (i !== moved) return sum + (off && (menu ? 2 : 0.25 + off));
      const exact = menu || stops.length <= FEW_STOPS;
      return sum + (Math.sign(at - from[i]) !== way || (exact && off) ? Infinity : off);
    }, 0);
    let best, least = Infinity;
    for (const entry of frames) {
      const distance = cost(entry[0]);
      if (distance < least) [best, least] = [entry, distance];
    }
    return best;
  }

  // The axes take the height that the rest leaves. Titles and legends are measured once drawn.
  async function fit(drawn) {
    const style = getComputedStyle(box, "::before"), [room, tallest] = [style.height, style.width].map(parseFloat);
    const paint = () => Promise.all(drawn.map((panel, i) => panels[i].draw(panel, height)));
    await paint();
    const rows = new Set([...figure.children].map(x => x.offsetTop)).size || 1;
    const spare = Math.floor((room - box.offsetHeight) / rows);
    height = Math.max(SHORTEST, Math.min(height + spare, tallest));
    await paint();
  }

  async function draw() {
    const current = frame, count = current.panels.length;
    while (panels.length < count) panels.push(await new LivePanel(parts).start());
    if (figure.children.length !== count) figure.replaceChildren(...panels.slice(0, count).map(x => x.element));
    if (box.offsetWidth) await fit(current.panels);
    figure.setAttribute("aria-label", current.alt);
  }

  function show(entry, asked, moved) {
    [shown, frame] = entry;
    const others = [];
    fields.forEach((field, i) => {
      const {menu, stops, label} = controls[i], text = stops[shown[i]];
      if (menu) field.selectedIndex = shown[i];
      else {
        field.value = shown[i];
        field.setAttribute("aria-valuetext", field.nextElementSibling.textContent = text);
      }
      if (field.parentElement.classList.toggle("live-snapped", i !== moved && shown[i] !== asked[i])) others.push(`${label} = ${text}`);
    });
    const own = shown[moved] === asked[moved] ? "" : "This is the nearest value that was computed.";
    say("snap", others.length ? `Also moved, to reach a computed case: ${others.join("; ")}.` : own);
    say("problem", frame.problem);
    say("caption", frame.caption.join("\n"));
    // The words keep the most room that they have needed, or the figure would jump at each step.
    words.style.minHeight = `${words.offsetHeight}px`;
    redraw();
  }

  function redraw() {
    const turn = ++turns;
    box.setAttribute("aria-busy", "true");
    drawing = drawing.then(async () => {
      if (turn === turns) await draw();
      if (turn === turns) box.setAttribute("aria-busy", "false");
    });
  }

  function reset() {
    words.style.minHeight = "";
    show(frames.find(([setting]) => `${setting}` === `${start}`), start);
  }

  fields.forEach((field, i) => {
    // A whole tap or drag counts from where it began, so that the control cannot flicker or go back.
    let grabbed = null, touch = null, scrolling = null, touched = null;
    field.disabled = false;
    field.onpointerdown = () => { grabbed = shown; };
    field.onkeydown = field.onblur = () => { grabbed = null; };
    // Browsers move a slider as soon as it is touched. It waits here for a sideways drag or a tap.
    const listen = (type, act) => field.addEventListener(type, act, {passive: true});
    listen("touchstart", event => { touch = event.targetTouches[0]; });
    listen("touchmove", ({targetTouches: [now]}) => {
      if (touch && Math.abs(now.screenX - touch.screenX) > 6 + 2 * Math.abs(now.screenY - touch.screenY) && !scrolling) touch = null;
    });
    listen("pointercancel", () => { scrolling = true; });
    for (const type of ["touchend", "touchcancel"]) listen(type, () => {
      const tapped = !scrolling && touched;
      touch = touched = scrolling = null;
      if (tapped) { field.value = tapped; field.oninput(); }
    });
    field.oninput = () => {
      if (touch && !controls[i].menu) return void ([touched, field.value] = [field.value, shown[i]]);
      touched = null;
      const from = grabbed ?? shown, asked = [...from];
      asked[i] = controls[i].menu ? field.selectedIndex : +field.value;
      show(nearest(from, i, asked[i]), asked, i);
    };
  });
  box.querySelector("button").onclick = reset;
  reset();
  const refit = () => { words.style.minHeight = ""; redraw(); };
  new ResizeObserver(() => requestAnimationFrame(refit)).observe(find("controls"));
  addEventListener("resize", refit);
});
