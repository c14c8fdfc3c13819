// The selectors and the address that keeps them, the legends, and the sorting of tables.

const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const data = JSON.parse(document.getElementById("data").textContent);
const styles = new Map(Object.entries(data.styles));
const selectors = Object.fromEntries(all("#selectors select").map((select) => [select.id, select]));
const switchedOff = new Set();
let view = data.views[0]; // a dimension and a subset, with their problems and the dimension of each
let section = null; // the last one that a link led to

const unique = (values) => [...new Set(values)];
const ALL_DIMENSIONS = "0";
const problemsOf = (other) => other.problems.map(([name]) => name);

// Whether something with these data-* attributes belongs to what the selectors have chosen.
function agrees(scope) {
  const chosen = Object.fromEntries(Object.entries(selectors).map(([key, select]) => [key, select.value]));
  if ("problem" in scope) chosen.dimension = new Map(view.problems).get(chosen.problem);
  if (view.dimension === ALL_DIMENSIONS && ("member" in scope || "alsoInAll" in scope)) delete chosen.dimension;
  if ("member" in scope && !problemsOf(view).includes(scope.member)) return false;
  return Object.keys(chosen).every((key) => !(key in scope) || scope[key] === chosen[key]);
}

// The view that has what was just chosen, and as much as possible of the present one.
function nearestView(has) {
  const likeness = (other) => 2 * (other.dimension === view.dimension) + (other.subset === view.subset);
  return data.views.filter(has).sort((a, b) => likeness(b) - likeness(a))[0];
}

function offer(select, values, chosen) {
  select.replaceChildren(...values.map((value) => new Option(value, value)));
  select.value = values.includes(chosen) ? chosen : values[0];
}

function fillSelectors(chosenProblem) {
  const subsets = data.views.filter((other) => other.dimension === view.dimension);
  offer(selectors.dimension, unique(data.views.map((other) => other.dimension)), view.dimension);
  if (selectors.dimension[0].value === ALL_DIMENSIONS) selectors.dimension[0].text = "all";
  offer(selectors.subset, subsets.map((other) => other.subset), view.subset);
  offer(selectors.problem, problemsOf(view), chosenProblem);
  const others = unique(data.views.flatMap(problemsOf)).filter((name) => !problemsOf(view).includes(name));
  const group = Object.assign(document.createElement("optgroup"), { label: "In other rankings" });
  group.append(...others.map((name) => new Option(name, name)));
  if (others.length) selectors.problem.append(group);
}

function legendEntry(strategy) {
  const box = Object.assign(document.createElement("input"), { type: "checkbox", value: strategy });
  box.addEventListener("change", () => {
    switchedOff[box.checked ? "delete" : "add"](strategy);
    drawCharts();
    writeAddress();
  });
  const label = document.createElement("label");
  label.append(box, swatch(styles.get(strategy)), strategy);
  return label;
}

function newFigure() {
  const figure = document.createElement("figure");
  figure.append(...["plot", "legend"].map((className) => Object.assign(document.createElement("div"), { className })));
  return figure;
}

function drawCharts() {
  const figures = [];
  for (const holder of all("[data-chart]")) {
    const charts = data.charts.filter((chart) => chart.kind === holder.dataset.chart && agrees(chart.scope));
    (holder.closest(".with-chart") ?? holder).hidden = !charts.length;
    while (holder.children.length < charts.length) holder.append(newFigure());
    [...holder.children].forEach((figure, i) => {
      figure.hidden = i >= charts.length;
      if (!figure.hidden) figures.push([charts[i], ...figure.children]);
    });
  }
  // Only now do the charts know their widths.
  for (const [chart, plot, legend] of figures) {
    const strategies = chart.curves.map((curve) => curve.strategy).filter(Boolean);
    if (String(all("input", legend).map((box) => box.value)) !== String(strategies)) {
      legend.replaceChildren(...strategies.map(legendEntry));
    }
    for (const box of all("input", legend)) box.checked = !switchedOff.has(box.value);
    drawChart(plot, chart, styles, data.guide, switchedOff);
  }
}

function writeAddress() {
  const state = new URLSearchParams(Object.entries(selectors).map(([key, select]) => [key, select.value]));
  for (const strategy of switchedOff) state.append("off", strategy);
  if (section) state.set("at", section);
  history.replaceState(null, "", `#${state}`);
}

// An address holds a view, or just a section. What this report lacks is passed over.
function readAddress() {
  const hash = location.hash.slice(1), state = new URLSearchParams(hash);
  section = hash.includes("=") ? state.get("at") : hash;
  if (hash.includes("=")) {
    const wanted = (other) => ["dimension", "subset"].every((key) => !state.has(key) || other[key] === state.get(key));
    view = data.views.find(wanted) ?? data.views[0];
    if ([...selectors.by].some(({ value }) => value === state.get("by"))) selectors.by.value = state.get("by");
    switchedOff.clear();
    for (const strategy of state.getAll("off")) switchedOff.add(strategy);
  }
  show(state.get("problem") ?? undefined);
  document.getElementById(section)?.scrollIntoView();
  if (hash) writeAddress();
}

function show(chosenProblem = selectors.problem.value) {
  fillSelectors(chosenProblem);
  for (const element of all("[data-dimension], [data-subset], [data-by], [data-member]")) {
    element.hidden = !agrees(element.dataset);
  }
  const { problem, dimension } = document.querySelector("#course [data-problem]:not([hidden])").dataset;
  document.getElementById("problem-name").textContent = `${problem}, n = ${dimension}`;
  drawCharts();
}

function sortBy(heading) {
  const ascending = heading.getAttribute("aria-sort") !== "ascending";
  for (const other of heading.parentElement.children) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", ascending ? "ascending" : "descending");
  const body = heading.closest("table").tBodies[0], sign = ascending ? 1 : -1;
  const compare = (...rows) => {
    const cells = rows.map((row) => row.cells[heading.cellIndex]);
    const [a, b] = cells.map((cell) => Number(cell.dataset.v));
    if (Number.isNaN(a) !== Number.isNaN(b)) return Number.isNaN(a) ? 1 : -1; // what is missing comes last
    if (!Number.isNaN(a)) return sign * ((a > b) - (a < b));
    return sign * cells[0].textContent.localeCompare(cells[1].textContent, "en", { numeric: true });
  };
  body.append(...[...body.rows].sort(compare));
}

for (const heading of all("th")) {
  heading.tabIndex = 0;
  heading.addEventListener("click", () => sortBy(heading));
  heading.addEventListener("keydown", (event) => event.key === "Enter" && sortBy(heading));
}
document.getElementById("selectors").addEventListener("change", ({ target: { id, value } }) => {
  if (id === "problem") view = nearestView((other) => problemsOf(other).includes(value));
  else if (id !== "by") view = nearestView((other) => other[id] === value);
  show();
  writeAddress();
});
if (view) {
  addEventListener("hashchange", readAddress);
  readAddress();
}
