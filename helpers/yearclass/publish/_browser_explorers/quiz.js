// Checks a quiz's answers by the rules of Question._feedback, and in its words.
"use strict";
document.querySelectorAll(".live-quiz form").forEach(form => {
  const {prompt, options, answer, within, replies} = JSON.parse(atob(form.dataset.question));
  const field = form.querySelector("input, select"), reply = form.querySelector("[role=status]");

  function parse(text, decimal, thousands) {
    const grouped = `[1-9]\\d{0,2}([${thousands} '\u2019\u00a0\u202f\u2009])\\d{3}(?:\\1\\d{3})*`;
    const digits = `(?:(?:${grouped}|\\d+)(?:[${decimal}]\\d*)?|[${decimal}]\\d+)`;
    const found = text.match(`^[-+\u2212]?${digits}(?:[eE][-+]?\\d+)?$`);
    if (!found) return NaN;
    return +(found[1] ? text.replaceAll(found[1], "") : text).replace(decimal, ".").replace("\u2212", "-");
  }

  const ANSWER = new RegExp(
    "^(?:[a-z\u03b1-\u03c9][a-z\u03b1-\u03c90-9_ (){}'\u2032]*[=\u2248] ?)?(?:[=\u2248~]|about|approx(?:\\.|imately)?|roughly)? ?" +
    "([-+]?[.,]?\\d(?:[\\d.,'\u2019 ]*\\d)?[.,]?(?:e[-+]?\\d+)?)" +
    "(?: ?[x\u00d7*\u00b7] ?10 ?(?:\\^|\\*\\*) ?\\(?([-+]?\\d{1,2})\\)?)?(.*)$");
  const spaced = text => text.trim().replace(/\s+/g, " ");
  const inPlainUnits = text => spaced(text.toLowerCase()
    .replace(/(?:\/|\bper\b) ?(?:y|yr|year|annum)\b|\b(?:y|yr|year) ?\^?\(?-1\)?/g, " per year ")
    .replace(/\bkt\b/g, "thousand tonnes").replace(/\b(?:t|tonne)\b/g, "tonnes")
    .replace(/\bper ?cent\b/g, "%").replace(/\b(thousand|million)s(?: of)?\b/g, "$1")
    .replace(/\b(?:fishes|individuals|perch|hake|whiting|navaga|cod)\b/g, "fish"));

  function readAnswer(typed) {
    const text = typed.replace(/[\u207b\u2070\u00b9\u00b2\u00b3\u2074-\u2079]+/g, "^$&").normalize("NFKC");
    const found = spaced(text.replace(/[\u2212\u2013]/g, "-").toLowerCase()).replace(/\.$/, "").match(ANSWER);
    const unit = inPlainUnits(found?.[3] ?? "");
    if (!found || /\d/.test(unit)) return [[], ""];
    const values = [parse(found[1], ".", ","), parse(found[1], ",", ".")];
    return [values.map(value => value * `1e${found[2] ?? 0}`).filter(Number.isFinite), unit];
  }

  function mayBeIn(unit) {
    const asked = inPlainUnits(prompt).match(/[a-z]+/g) ?? [], typed = unit.split(" ");
    const scaled = ["thousand", "million"].every(word => !asked.includes(word) || typed.includes(word));
    return ["", "%", "per year"].includes(unit) || (scaled && typed.every(word => [...asked, "fish"].includes(word)));
  }

  function feedback() {
    if (options.length) return options[field.selectedIndex - 1]?.[1] ?? replies.unchosen;
    const [readings, unit] = readAnswer(field.value);
    const near = value => Math.abs(value - answer) <= within + 1e-12;
    if (!readings.length) return replies.unread;
    if (!mayBeIn(unit)) return replies.unit;
    if (readings.some(near)) return replies.right;
    if (near(readings[0] * 100) || near(readings[0] * 0.01)) return replies.hundredfold;
    return readings[0] > answer ? replies.high : replies.low;
  }

  field.oninput = () => { reply.textContent = ""; };
  form.onsubmit = field.onchange = event => {
    event.preventDefault();
    reply.textContent = feedback();
  };
});
