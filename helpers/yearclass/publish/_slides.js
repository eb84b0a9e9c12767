// Shows a lesson one screen at a time. Every screen is made from what is on the page.
"use strict";
addEventListener("load", () => {
  const WIDTH = 850, HEIGHT = 480;  // a screen is laid out at this size, and then magnified
  const PICTURE_HEIGHT = 230;  // the least that words may leave for a row of pictures
  const make = (tag, properties) => Object.assign(document.createElement(tag), properties);

  function collect() {
    const found = [...document.querySelectorAll("main :is(h1, h2, h3, p, img, .equation, .live-explorer, .happens)")]
      .filter(x => !x.parentElement.closest("details, .live-explorer, .live-quiz, table"));
    const title = found.find(x => x.matches("h1")), second = found.findIndex(x => x !== title && x.matches("h1, h2, h3"));
    const opening = found.slice(0, second < 0 ? undefined : second).filter(x => x.matches("p") && x.textContent.trim());
    const question = opening.find(x => [...x.querySelectorAll("strong")].some(bold => bold.textContent.endsWith("?")));
    const first = [title ?? make("h1", {textContent: document.title}), question ?? opening[0]].filter(Boolean);
    const slides = [{kind: "title", headings: [], parts: first, source: document.body}];
    let headings = [], guess = [], picture = [], equations = [];
    for (const source of found) {
      const add = (kind, ...parts) => slides.push({kind, headings, parts, source});
      if (source.matches("h1, h2, h3")) {
        headings = [...headings.filter(x => x.tagName < source.tagName), source].filter(x => x !== title);
        [guess, picture, equations] = [[], [], []];
      } else if (headings.some(x => /^appendix for reviewers/i.test(x.textContent))) {
        continue;
      } else if (source.matches("p")) {
        if (source.textContent.startsWith("Guess first")) guess = [source];
      } else if (source.matches(".equation")) {
        add("equations", ...(equations = [...equations.slice(-2), source]));
      } else if (source.matches(".happens")) {
        if (guess.length) add("words", ...guess);  // it was about a table or a printed number
        if (guess.length || !picture.length) add("words", source);
        else add("picture", source, ...picture);
        [guess, picture] = [[], []];
      } else if (!(source.naturalHeight && source.naturalHeight < 50)) {  // which would be a badge
        add("picture", ...guess, source);
        [guess, picture, equations] = [[], [source], []];
      }
    }
    return slides;
  }

  const slides = collect(), stage = make("dialog", {className: "slides", tabIndex: -1, ariaLabel: "Slides"});
  stage.innerHTML = `<h2></h2><section></section><footer><span>Arrows or a clicker turn the page. Shift and an arrow move a slider.</span>
    <button aria-label="Previous slide">‹</button><output></output><button aria-label="Next slide">›</button><button>Close</button></footer>`;
  const [heading, screen, footer] = stage.children, [back, forward, close] = footer.querySelectorAll("button");
  const enter = make("button", {className: "to-slides", textContent: "Show as slides"}), gap = make("div");
  document.querySelector("nav").append(enter);
  document.body.append(stage);
  let at = history.state?.slide ?? 0, explorer = null, scale = 1;

  // Vega asks this how finely to paint, and knows nothing of our magnifying.
  const pixelRatio = Object.getOwnPropertyDescriptor(window, "devicePixelRatio");
  Object.defineProperty(window, "devicePixelRatio", {get: () => pixelRatio.get.call(window) * (stage.open ? scale : 1)});

  function fit() {
    if (!stage.open) return;
    const picture = screen.querySelector(":scope > img, .live-panels");
    const rows = explorer ? new Set([...picture.children].map(x => x.offsetTop)).size : 1;
    const others = part => [...screen.children].reduce((sum, x) => sum + x.offsetHeight, -(part?.offsetHeight ?? 0));
    const overflows = () => others(picture) + (picture ? rows * PICTURE_HEIGHT : 0) > screen.clientHeight
      || (!picture && screen.scrollWidth > screen.clientWidth);
    const largest = Math.max(1, Math.min(innerWidth / WIDTH, innerHeight / HEIGHT));
    for (let share = 1; share > 0.3; share *= 0.96) {
      stage.style.setProperty("--scale", scale = largest * share);
      if (!overflows()) break;
    }
    if (explorer) stage.style.setProperty("--room", `${screen.clientHeight - others(explorer) - 2}px`);
  }

  // An explorer is borrowed from the page, since a copy would not move.
  function clear() {
    if (explorer) gap.replaceWith(explorer);
    explorer = null;
    screen.replaceChildren();
  }

  function show(number) {
    clear();
    const {kind, headings, parts} = slides[at = Math.max(0, Math.min(number, slides.length - 1))];
    heading.innerHTML = headings.map(x => x.innerHTML).join(" · ");
    screen.className = kind;
    for (const part of parts) {
      if (part.matches(".live-explorer")) (explorer = part).replaceWith(gap);
      screen.append(part === explorer ? part : part.cloneNode(true));
    }
    screen.querySelector(".happens")?.setAttribute("open", "");
    footer.querySelector("output").value = `${at + 1} / ${slides.length}`;
    history.replaceState({slide: at}, "", `#slide-${at + 1}`);
    if (!stage.open) stage.showModal();
    stage.focus();
    dispatchEvent(new Event("resize"));  // we fit the screen, and an explorer then fits its --room
  }

  function follow() {
    const asked = location.hash.match(/^#slide-(\d+)$/);
    if (asked) show(asked[1] - 1);
    else stage.close();
  }

  // Clickers send any of these, so no control may have them unless Shift is held.
  addEventListener("keydown", event => {
    if (!stage.open || event.altKey || event.ctrlKey || event.metaKey || (event.shiftKey && event.key !== " ")) return;
    const step = {
      ArrowRight: 1, ArrowDown: 1, PageDown: 1, " ": event.shiftKey ? -1 : 1, End: Infinity,
      ArrowLeft: -1, ArrowUp: -1, PageUp: -1, Home: -Infinity,
    }[event.key];
    if (!step) return;
    event.preventDefault();
    show(at + step);
  }, true);
  stage.onclose = () => {
    if (stage.open) return;
    clear();
    if (location.hash.startsWith("#slide-")) history.replaceState({slide: at}, "", location.href.split("#")[0]);
    slides[at].source.scrollIntoView({block: at ? "center" : "start"});
  };
  enter.onclick = () => show(at);
  back.onclick = () => show(at - 1);
  forward.onclick = () => show(at + 1);
  close.onclick = () => stage.close();
  addEventListener("resize", fit);
  addEventListener("hashchange", follow);
  follow();
  // After a reload, an explorer may get its words and panels only now.
  if (explorer?.ariaBusy === "true") {
    new MutationObserver((_, watcher) => {
      if (explorer?.ariaBusy === "true") return;
      watcher.disconnect();
      dispatchEvent(new Event("resize"));
    }).observe(explorer, {attributeFilter: ["aria-busy"]});
  }
});
