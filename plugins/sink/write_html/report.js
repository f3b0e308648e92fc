// Filters, highlights and sorts what the page already holds. Paths and rows name their methods by index, in data-m.
"use strict";
const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const sheet = document.head.appendChild(document.createElement("style"));
const pointedLabel = document.getElementById("pointed");
const methodName = new Map(all("tr[data-m]").map((row) => [row.dataset.m, row.cells[0].textContent.trim()]));
const methodsOf = (button) => button.dataset.methods.split(" ");
let pointed = [];

// Labels of one axis add up, and axes narrow each other. A method that an axis leaves alone stays only if it is picked.
function chosenMethods() {
  const axes = all(".axis")
    .map((axis) => ({
      offered: all("button", axis).flatMap(methodsOf),
      picked: all("[aria-pressed=true]", axis).flatMap(methodsOf),
    }))
    .filter((axis) => axis.picked.length);
  if (!axes.length) return null;
  const passes = (method) => axes.every((axis) => axis.picked.includes(method) || !axis.offered.includes(method));
  return axes.flatMap((axis) => axis.picked).filter(passes);
}

function restyle() {
  const others = (methods) => "[data-m]" + methods.map((method) => `:not([data-m~="${method}"])`).join("");
  const chosen = chosenMethods();
  sheet.textContent =
    (chosen ? `${others(chosen)} { display: none }` : "") +
    (pointed.length ? `path${others(pointed)} { stroke-opacity: .07 }` : "");
  const more = pointed.length > 1 ? ` and ${pointed.length - 1} more` : "";
  pointedLabel.textContent = pointed.length
    ? (methodName.get(pointed[0]) ?? "not measured") + more
    : "Click labels to filter; point at a line or a row to single it out.";
}

function sortBy(heading) {
  const table = heading.closest("table");
  const sign = heading.ariaSort === "ascending" ? -1 : 1;
  all("th", table).forEach((other) => (other.ariaSort = null));
  heading.ariaSort = sign > 0 ? "ascending" : "descending";
  const text = (row) => row.cells[heading.cellIndex].textContent.trim();
  const order = (a, b) => (a === "-") - (b === "-") || sign * (isNaN(a - b) ? a.localeCompare(b) : a - b);
  table.tBodies[0].append(...all("tbody tr", table).sort((a, b) => order(text(a), text(b))));
}

document.addEventListener("click", ({ target }) => {
  const button = target.closest("#legend button");
  if (button) {
    button.ariaPressed = String(button.ariaPressed !== "true");
    restyle();
  } else if (target.closest("th")) {
    sortBy(target.closest("th"));
  }
});

document.addEventListener("pointerover", ({ target }) => {
  const methods = target.closest("[data-m]")?.dataset.m.split(" ") ?? [];
  if (methods.join() === pointed.join()) return;
  pointed = methods;
  restyle();
});

document.querySelector("#waveforms input")?.addEventListener("input", ({ target }) => {
  for (const waveform of all(".waveform"))
    waveform.hidden = !waveform.querySelector(".name").textContent.toLowerCase().includes(target.value.toLowerCase());
});

const provenance = document.getElementById("provenance");
provenance.textContent = JSON.stringify(JSON.parse(provenance.textContent), null, 2);
restyle();
