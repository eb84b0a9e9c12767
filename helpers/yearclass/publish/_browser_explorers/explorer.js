// Binds an explorer's controls to the frames that were computed for it.
"use strict";
document.querySelectorAll(".live-explorer").forEach(async box => {
  const find = name => box.querySelector(`.live-${name}`);
  const say = (name, text) => { if (find(name).textContent !== text) find(name).textContent = text; };
  if (!window.vegaEmbed || !window.DecompressionStream) {
    return say("problem", "This explorer needs a browser from 2023 or later, and the file vega.js beside this page.");
  }
  const packed = Uint8Array.from(atob(box.querySelector("script").textContent), c => c.charCodeAt(0));
  const unpacked = new Blob([packed]).stream().pipeThrough(new DecompressionStream("gzip"));
  const {parts, controls, start, frames} = await new Response(unpacked).json();
  const fields = [...box.querySelectorAll("input, select")], figure = find("panels"), panels = [];
  // `wanted` is where the reader left each control, so that one which had to snap can go back.
  let wanted = [...start], shown, frame, dragging = false, drawing = Promise.resolve();

  // The computed setting nearest to the one asked for. A key always gets somewhere, since every
  // stop of a control was computed with the others at the start.
  function nearest(moved, asked) {
    const direction = dragging ? 0 : Math.sign(asked - shown[moved]);
    const cost = setting => setting.reduce((sum, at, i) => {
      const {whole, stops} = controls[i], off = Math.abs(at - (i === moved ? asked : wanted[i]));
      if (i !== moved) return sum + 3 * (whole ? Math.sign(off) : off / stops.length);
      const stuck = direction && Math.sign(at - shown[i]) !== direction;
      return sum + (stuck || (whole && off) ? Infinity : off / stops.length);
    }, 0);
    let best, least = Infinity;
    for (const entry of frames) {
      const distance = cost(entry[0]);
      if (distance < least) [best, least] = [entry, distance];
    }
    return best;
  }

  async function draw() {
    const current = frame, count = current.panels.length;
    while (panels.length < count) panels.push(await new LivePanel(parts).start());
    if (figure.children.length !== count) figure.replaceChildren(...panels.slice(0, count).map(x => x.element));
    const rooms = current.panels.map((_, i) => panels[i].element.clientWidth);
    await Promise.all(current.panels.map((panel, i) => panels[i].draw(panel, rooms[i])));
    figure.setAttribute("aria-label", current.alt);
    say("problem", current.problem);
    say("caption", current.caption.join("\n"));
    if (current === frame) box.setAttribute("aria-busy", "false");
  }

  function show(entry, asked) {
    [shown, frame] = entry;
    const snapped = [];
    fields.forEach((field, i) => {
      const {menu, stops, label} = controls[i], text = stops[shown[i]];
      if (menu) field.selectedIndex = shown[i];
      else {
        field.value = shown[i];
        field.setAttribute("aria-valuetext", field.nextElementSibling.textContent = text);
      }
      if (field.parentElement.classList.toggle("live-snapped", shown[i] !== asked[i])) snapped.push(`${label} = ${text}`);
    });
    say("snap", snapped.length ? `Moved to the nearest combination that was computed: ${snapped.join("; ")}.` : "");
    box.setAttribute("aria-busy", "true");
    drawing = drawing.then(draw);
  }

  function reset() {
    wanted = [...start];
    show(frames.find(([setting]) => `${setting}` === `${start}`), start);
  }

  fields.forEach((field, i) => {
    field.disabled = false;
    field.onpointerdown = () => { dragging = !controls[i].menu; };
    field.onkeydown = field.onchange = () => { dragging = false; };
    field.oninput = () => {
      wanted[i] = controls[i].menu ? field.selectedIndex : +field.value;
      const entry = nearest(i, wanted[i]);
      const asked = [...wanted];
      wanted[i] = entry[0][i];
      // A key that only skips ahead needs no notice: the reader is watching that very value.
      show(entry, dragging || controls[i].menu ? asked : wanted);
    };
  });
  box.querySelector("button").onclick = reset;
  reset();
  new ResizeObserver(() => { requestAnimationFrame(() => { drawing = drawing.then(draw); }); }).observe(find("controls"));
});
