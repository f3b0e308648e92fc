// Shows, highlights and sorts what the page already holds. Paths, cells and rows name their methods by index, in data-m.
"use strict";
const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const sheet = document.head.appendChild(document.createElement("style"));
const spareColours = ["#332288", "#999933", "#882255", "#1a1a1a", "#56b4e9"];
const added = new Map(); // from a method to its entry in the legend
let pointed;

const pathsOf = (method) => `:root .charts path[data-m~="${method}"]`;
const extraPathsOf = (method) => `${pathsOf(method)}[stroke="#8c8c8c"]`;

function restyle() {
  const rules = [...added].map(([method, { style }]) => `${extraPathsOf(method)} { display: inline; stroke: ${style.color} }`);
  if (pointed && document.querySelector(pathsOf(pointed)))
    rules.push(`${extraPathsOf(pointed)} { display: inline }`, `path[data-m]:not([data-m~="${pointed}"]) { stroke-opacity: .15 }`);
  sheet.textContent = rules.join("\n");
}

function toggleCurve(method) {
  if (added.has(method)) {
    added.get(method).remove();
    added.delete(method);
  } else if (document.querySelector(extraPathsOf(method))) {
    const entry = document.getElementById("legend").appendChild(document.createElement("span"));
    const taken = [...added.values()].map(({ dataset }) => dataset.colour);
    entry.dataset.m = method;
    entry.style.color = entry.dataset.colour = spareColours.find((colour) => !taken.includes(colour)) ?? spareColours[0];
    entry.textContent = "━━ " + document.querySelector(`#methods tr[data-m="${method}"]`).cells[1].textContent;
    added.set(method, entry);
  }
  restyle();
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
  if (target.closest(".scores th")) sortBy(target.closest("th"));
  else if (target.closest("[data-m]:not(path)")) toggleCurve(target.closest("[data-m]").dataset.m);
});

document.addEventListener("pointerover", ({ target }) => {
  const method = target.closest("[data-m]")?.dataset.m.split(" ")[0];
  if (method === pointed) return;
  pointed = method;
  restyle();
});

document.querySelector("#waveforms > input")?.addEventListener("input", ({ target }) => {
  for (const waveform of all(".waveform"))
    waveform.hidden = !waveform.querySelector(".name").textContent.toLowerCase().includes(target.value.toLowerCase());
});

const provenance = document.getElementById("provenance");
provenance.textContent = JSON.stringify(JSON.parse(provenance.textContent), null, 2);
