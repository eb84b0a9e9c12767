// Checks a quiz's answers by the rules of Question._feedback, and in its words.
"use strict";
document.querySelectorAll(".live-quiz form").forEach(form => {
  const {options, answer, within, replies} = JSON.parse(atob(form.dataset.question));
  const field = form.querySelector("input, select"), reply = form.querySelector("[role=status]");

  function parse(text, decimal, thousands) {
    const grouped = `[1-9]\\d{0,2}([${thousands} '\u2019\u00a0\u202f\u2009])\\d{3}(?:\\1\\d{3})*`;
    const digits = `(?:(?:${grouped}|\\d+)(?:[${decimal}]\\d*)?|[${decimal}]\\d+)`;
    const found = text.match(`^[-+\u2212]?${digits}(?:[eE][-+]?\\d+)?$`);
    if (!found) return NaN;
    return +(found[1] ? text.replaceAll(found[1], "") : text).replace(decimal, ".").replace("\u2212", "-");
  }

  function feedback() {
    if (options.length) return options[field.selectedIndex - 1]?.[1] ?? "";
    const text = field.value.trim().replace(/%$/, "").trim();
    const readings = [parse(text, ".", ","), parse(text, ",", ".")].filter(Number.isFinite);
    const near = value => Math.abs(value - answer) <= within + 1e-12;
    if (!readings.length) return replies.unread;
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
