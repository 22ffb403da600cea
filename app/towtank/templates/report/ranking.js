"use strict";
// Sorts and filters the ranking. ships.js runs first, and defines `data`, `pickedRow` and `drawShip`.
// A row is [rank, flags, identical, five errors, and for each stage the numbers of its methods].
const RANK = 0, FLAGS = 1, IDENTICAL = 2, FIRST_ERROR = 3, CALIBRATED_ERROR = 7, FIRST_STAGE = 8;
const methodsByStage = Object.values(data.methods);
const table = document.getElementById("ranking");
const filters = [...table.querySelectorAll("select")];
const unflagged = document.getElementById("unflagged");
const more = document.getElementById("more");
let sortColumn = RANK, sortDirection = 1, shown = data.shown;

function sortKey(row) {
  const value = row[sortColumn];
  if (sortColumn >= FIRST_STAGE) return methodsByStage[sortColumn - FIRST_STAGE][value[0]];
  return typeof value === "number" ? Math.abs(value) : value;
}

function compareRows(first, second) {
  if (sortKey(first) > sortKey(second)) return sortDirection;
  if (sortKey(first) < sortKey(second)) return -sortDirection;
  return first[RANK] - second[RANK];
}

function passesFilters(row) {
  if (unflagged.checked && row[FLAGS]) return false;
  return filters.every((filter, stage) =>
    filter.value === "" || row[FIRST_STAGE + stage].includes(Number(filter.value)));
}

function addCell(line, text, className, title = "") {
  Object.assign(line.insertCell(), {textContent: text, className, title});
}

// Several methods can give the identical result. The cell shows the filtered one, or else the first.
function addMethodCell(line, stage, methodNumbers) {
  const names = methodNumbers.map(number => methodsByStage[stage][number]);
  const filtered = filters[stage].value;
  const name = filtered === "" ? names[0] : methodsByStage[stage][filtered];
  addCell(line, names.length > 1 ? `${name}*` : name, "l", names.join(", "));
}

function addRow(body, row) {
  const line = body.insertRow();
  addCell(line, row[RANK], "r", `${row[IDENTICAL]} combination(s) give this result`);
  row.slice(FIRST_STAGE).forEach((methodNumbers, stage) => addMethodCell(line, stage, methodNumbers));
  const errors = row.slice(FIRST_ERROR, data.calibrated ? FIRST_STAGE : CALIBRATED_ERROR);
  for (const error of errors) addCell(line, error === null ? "–" : error.toFixed(2), "r");
  addCell(line, row[FLAGS], "l");
  line.classList.toggle("picked", row === pickedRow);
  line.tabIndex = 0;
  const pick = () => {
    pickedRow = row;
    for (const other of body.rows) other.classList.toggle("picked", other === line);
    drawShip();
  };
  line.addEventListener("click", pick);
  line.addEventListener("keydown", event => {
    if (event.key === "Enter") pick();
  });
}

function update() {
  const rows = data.rows.filter(passesFilters).sort(compareRows);
  const body = table.tBodies[0];
  body.replaceChildren();
  rows.slice(0, shown).forEach(row => addRow(body, row));
  let count = `${body.rows.length} of ${rows.length} matching results.`;
  if (data.rows.length < data.total) count += ` This file holds the best ${data.rows.length} of ${data.total}.`;
  document.getElementById("count").textContent = count;
  more.hidden = shown >= rows.length;
}

function sortBy(button) {
  const column = Number(button.dataset.column);
  sortDirection = column === sortColumn ? -sortDirection : 1;
  sortColumn = column;
  table.querySelectorAll("th").forEach(header => header.removeAttribute("aria-sort"));
  button.parentNode.setAttribute("aria-sort", sortDirection > 0 ? "ascending" : "descending");
  update();
}

table.querySelectorAll("th button").forEach(button => button.addEventListener("click", () => sortBy(button)));
table.addEventListener("change", update);
more.addEventListener("click", () => { shown += 100; update(); });
update();
