// One panel of an explorer. Python has chosen its limits, ticks and styles; this only draws.
"use strict";
class LivePanel {
  static FONT = "system-ui, sans-serif";
  static ruler = document.createElement("canvas").getContext("2d");

  static spec() {
    const fields = names => Object.fromEntries(names.split(" ").map(x => [x, {field: x}]));
    const paint = "fill stroke strokeWidth strokeDash opacity";
    const layer = (name, type, more) => ({
      name, type, from: {data: `${name}Data`}, interactive: false,
      encode: {update: {...fields(`${paint} ${more}`), strokeJoin: {value: "round"}}},
    });
    const layers = ["ghost", "live"].flatMap(name => [
      layer(`${name}Paths`, "path", "path"), layer(`${name}Points`, "symbol", "x y shape size"),
    ]);
    // The scales are in pixels, so that one view serves linear and log axes alike.
    const axis = (x, orient) => ({
      scale: `${x}Pixels`, orient, zindex: 1, domainColor: "#000",
      values: {signal: `${x}.at`}, title: {signal: `${x}.title`},
      labelFont: this.FONT, labelFontSize: {signal: `${x}.size`}, tickColor: "#000",
      titleFont: this.FONT, titleFontSize: 13, titleFontWeight: "normal", titlePadding: 8,
      encode: {labels: {update: {text: {signal: `${x}.labels[indexof(${x}.at, datum.value)]`}}}},
    });
    const blank = {at: [], labels: [], title: "", size: 13};
    return {
      autosize: "none", background: "white",
      signals: ["xAxis", "yAxis"].map(name => ({name, value: blank})),
      data: layers.map(mark => ({name: mark.from.data})),
      scales: [["xAxis", "width"], ["yAxis", "height"]].map(([x, signal]) => (
        {name: `${x}Pixels`, domain: [0, {signal}], range: [0, {signal}]})),
      axes: [axis("xAxis", "bottom"), axis("yAxis", "left")],
      marks: [{
        type: "group", marks: layers,
        encode: {update: {width: {signal: "width"}, height: {signal: "height"}, clip: {value: true}}},
      }],
    };
  }

  constructor(parts) {
    this.parts = parts;
    this.element = Object.assign(document.createElement("div"), {className: "live-panel"});
    this.element.innerHTML = `<b></b><div class="live-canvas"></div><div class="live-x"></div>
      <div class="live-legend"></div><div class="live-tip" hidden></div>`;
    [this.title, this.canvas, this.xTitle, this.legend, this.tip] = this.element.children;
    this.element.panel = this;
    this.canvas.onpointermove = this.canvas.onpointerdown = event => this.hover(event);
    this.canvas.onpointerleave = event => { this.tip.hidden ||= event.pointerType === "mouse"; };
  }

  async start() {
    const bare = {actions: false, defaultStyle: false, hover: false, tooltip: false};
    this.view = (await vegaEmbed(this.canvas, LivePanel.spec(), {mode: "vega", renderer: "canvas", ...bare})).view;
    return this;
  }

  static widest(labels) {
    this.ruler.font = `13px ${this.FONT}`;
    return Math.max(0, ...labels.flat().map(text => this.ruler.measureText(text).width));
  }

  static wrapped(text, room) {
    const lines = [];
    for (const word of text.split(" ").filter(Boolean)) {
      if (lines.length && this.widest([`${lines.at(-1)} ${word}`]) <= room) lines.push(`${lines.pop()} ${word}`);
      else lines.push(word);
    }
    return lines;
  }

  draw(panel, height) {
    const room = this.element.clientWidth, key = JSON.stringify([panel, room, height]);
    if (key === this.drawn) return;
    this.drawn = key;
    this.tip.hidden = true;
    const {x, y, title} = this.axes = this.parts[panel.axes];
    const yTitle = LivePanel.wrapped(y.title.join(" "), height + 12);
    // In steps, so that the axes seldom shift when their labels change.
    const left = this.left = 16 * Math.ceil(LivePanel.widest(y.labels) / 16 + yTitle.length) + 20;
    const width = Math.max(60, room - left - 26);
    const scale = ({log, domain}, [from, to]) => {
      const bend = log ? Math.log : Number, [low, high] = domain.map(bend);
      return value => from + ((to - from) * (bend(value) - low)) / (high - low);
    };
    this.x = scale(x, [0, width]);
    this.y = scale(y, [height, 0]);
    const ticks = (axis, place) => ({at: axis.ticks.map(at => Math.round(place(at))), labels: axis.labels, size: 13});
    const across = {...ticks(x, this.x), title: ""}, up = {...ticks(y, this.y), title: yTitle};
    const tall = 13 * Math.max(1, ...y.labels.map(lines => lines.length));
    for (const [axis, {named}, needs] of [[across, x, LivePanel.widest(x.labels) + 4], [up, y, tall]]) {
      const crowding = needs / Math.min(...axis.at.slice(1).map((at, i) => Math.abs(at - axis.at[i])));
      if (crowding > 1 && named) axis.size = 13 / crowding;
      else if (crowding > 1) axis.labels = axis.labels.map((text, i) => (i % Math.ceil(crowding) ? "" : text));
    }
    const rules = [...across.at.map(at => `M${at + 0.5},0V${height}`), ...up.at.map(at => `M0,${at + 0.5}H${width}`)];
    const grid = {path: rules.join(""), stroke: "#E8E8E8", strokeWidth: 1, opacity: 1};

    this.marks = panel.marks.map(i => this.series(i));
    for (const [name, all] of [["ghost", panel.ghosts.map(i => this.series(i))], ["live", this.marks]]) {
      const areasFirst = [...all].sort((a, b) => (a.kind === "lines") - (b.kind === "lines"));
      const paths = areasFirst.flatMap(series => this.paths(series, name === "ghost"));
      this.view.data(`${name}PathsData`, name === "ghost" ? [grid, ...paths] : paths);
      this.view.data(`${name}PointsData`, all.flatMap(series => this.points(series)));
    }
    const bottom = 10 + 15 * Math.max(1, ...x.labels.map(lines => lines.length));
    const frame = JSON.stringify([panel.axes, room, height]);
    if (frame !== this.frame) {
      this.view.width(width).height(height).padding({left, right: 26, top: 8, bottom});
      this.view.signal("xAxis", across).signal("yAxis", up);
      this.title.textContent = title;
      this.xTitle.textContent = x.title.join(" ");
      this.xTitle.style.paddingLeft = `${left - 26}px`;
    }
    this.frame = frame;
    this.drawLegend();
    return this.view.runAsync();
  }

  series(i) {
    const series = this.parts[i], part = j => this.parts[j];
    return {
      ...series, style: part(series.style), x: part(series.x), y: part(series.y), rows: series.rows.map(part),
      areas: part(series.areas), edges: series.edges?.map(part),
    };
  }

  // The pixel of a point, or null for a gap. As in matplotlib, 0 on a log axis is far off it.
  pixel(x, y) {
    if (x === null || y === null) return null;
    const place = (scale, axis, value) => scale(axis.log ? Math.max(value, axis.domain[0] * 1e-30) : value);
    return [place(this.x, this.axes.x, x), place(this.y, this.axes.y, y)].map(at => Math.round(at * 100) / 100);
  }

  // One item for a whole series: an item for each point would be several times as slow.
  paths({kind, style, x, rows, half, horizontal, edges, colours}, ghost) {
    const trace = points => points.map((at, i) => (at ? (points[i - 1] ? "L" : "M") + at : "")).join("");
    const box = (x0, x1, y0, y1) => `${trace([[x0, y0], [x0, y1], [x1, y1], [x1, y0]]
      .map(([a, b]) => (horizontal ? this.pixel(b, a) : this.pixel(a, b))))}Z`;
    const known = i => x[i] !== null && rows.every(row => row[i] !== null);
    let path = "";
    if (kind === "cells") {
      return colours.flatMap((row, j) => row.map((fill, i) => (
        {fill, opacity: 1, path: box(edges[0][i], edges[0][i + 1], edges[1][j], edges[1][j + 1])})));
    } else if (kind === "bars") {
      const reach = half * (ghost ? 1.18 : 1);  // so that a ghost shows beside a taller bar
      path = x.map((at, i) => (known(i) ? box(at - reach, at + reach, rows[0][i], rows[1][i]) : "")).join("");
    } else if (kind === "band") {
      const runs = [[]];
      x.forEach((_, i) => (known(i) ? runs.at(-1).push(i) : runs.push([])));
      const side = (run, row) => run.map(i => this.pixel(x[i], row[i]));
      path = runs.filter(run => run.length).map(run => `${trace([...side(run, rows[0]), ...side(run, rows[1]).reverse()])}Z`).join("");
    } else if (kind === "lines" && style.stroke) {
      path = rows.map(row => trace(row.map((y, i) => this.pixel(x[i], y)))).join("");
    }
    return path ? [{...style, path}] : [];
  }

  points({style, x, rows, areas}) {
    if (!style.marker && !areas) return [];
    return x.flatMap((_, i) => {
      const at = this.pixel(x[i], rows[0][i]), size = areas ? areas[i] : style.marker.size;
      return at && size ? [{shape: "circle", ...style, ...style.marker, size, x: at[0], y: at[1]}] : [];
    });
  }

  drawLegend() {
    const named = this.marks.filter(({style}) => style.label || style.key);
    const key = JSON.stringify(named.map(series => series.style));
    if (key === this.legendOf) return;
    this.legendOf = key;
    const paint = style => `fill="${style.fill ?? "none"}" stroke="${style.stroke ?? "none"}"
      stroke-width="${style.strokeWidth ?? 0}" stroke-dasharray="${style.strokeDash ?? ""}"`;
    const entry = (text, drawing, opacity = 1) => {
      const span = document.createElement("span");
      span.innerHTML = drawing && `<svg width="32" height="14" viewBox="-16 -7 32 14" opacity="${opacity}">${drawing}</svg>`;
      span.append(text);
      return span;
    };
    const block = style => `<path d="M-14,-5h28v10h-28Z" ${paint(style)}/>`;
    this.legend.replaceChildren(...named.flatMap(({kind, style}) => {
      if (style.key) return [entry(style.label, ""), ...style.key.map(([text, fill]) => entry(text, block({fill})))];
      let drawing = kind === "bubbles" ? `<circle r="5" ${paint(style)}/>` : kind === "lines" ? `<path d="M-16,0H16" ${paint(style)}/>` : block(style);
      if (style.marker) {
        const {shape, size} = style.marker;
        drawing += `<path d="${shape}" transform="scale(${Math.sqrt(size) / 2})" vector-effect="non-scaling-stroke" ${paint(style.marker)}/>`;
      }
      return [entry(style.label, drawing, style.opacity)];
    }));
  }

  hover(event) {
    const box = this.canvas.getBoundingClientRect();
    const [px, py] = [event.clientX - box.left - this.left, event.clientY - box.top - 8];
    let best = null, least = 40;
    for (const series of this.marks) {
      series.rows.forEach((row, j) => row.forEach((value, i) => {
        if (series.kind === "bars" && j === 0) return;
        const point = series.horizontal ? [value, series.x[i]] : [series.x[i], series.y ? series.y[j] : value];
        const at = value !== null && series.areas?.[i] !== 0 && this.pixel(...point);
        const distance = at ? Math.hypot(at[0] - px, at[1] - py) : Infinity;
        if (distance < least) [least, best] = [distance, {series, point, value, i}];
      }));
    }
    if ((this.tip.hidden = !best)) return;
    const {series, point, value, i} = best;
    const number = x => x.toLocaleString("en", {maximumSignificantDigits: 5, useGrouping: Math.abs(x) >= 1e4});
    const line = (axis, at) => [axis.title.join(" "), axis.named && axis.labels[axis.ticks.indexOf(Math.round(at))]?.join(" ") || number(at)].filter(Boolean).join(": ");
    const base = series.kind === "bars" && series.rows[0][i];
    this.tip.textContent = [
      series.y ? `${series.style.label}: ${number(value)}` : series.style.label,
      line(this.axes.x, point[0]), line(this.axes.y, point[1]), base && `This part alone: ${number(value - base)}`,
    ].filter(Boolean).join("\n");
    const corner = this.element.getBoundingClientRect();
    this.tip.style.left = `${Math.max(0, Math.min(event.clientX - corner.left + 12, corner.width - this.tip.offsetWidth))}px`;
    this.tip.style.top = `${event.clientY - corner.top - this.tip.offsetHeight - 12}px`;
  }
}
