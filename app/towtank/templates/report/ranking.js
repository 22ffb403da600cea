"use strict";
// A row is [rank, flags, identical, five errors, and for each stage the numbers of its methods].
const FIRST_STAGE = 8;
const methods = Object.values(data.methods);
const table = document.getElementById("ranking");
const filters = [...table.querySelectorAll("select")];
const unflagged = document.getElementById("unflagged");
const more = document.getElementById("more");
let column = 0, direction = 1, shown = data.shown;

function key(row) {
  if (column >= FIRST_STAGE) return methods[column - FIRST_STAGE][row[column][0]];
  return typeof row[column] === "number" ? Math.abs(row[column]) : row[column];
}

function passes(row) {
  const has = (filter, stage) => filter.value === "" || row[FIRST_STAGE + stage].includes(+filter.value);
  return filters.every(has) && !(unflagged.checked && row[1]);
}

function addRow(body, row) {
  const line = body.insertRow();
  const add = (text, className, title = "") => Object.assign(line.insertCell(), {textContent: text, className, title});
  add(row[0], "r", `${row[2]} combination(s) give this result`);
  row.slice(FIRST_STAGE).forEach((numbers, stage) => {
    const names = numbers.map(number => methods[stage][number]);
    const chosen = filters[stage].value;
    add((chosen === "" ? names[0] : methods[stage][chosen]) + (names.length > 1 ? "*" : ""), "l", names.join(", "));
  });
  row.slice(3, 7 + data.calibrated).forEach(error => add(error === null ? "–" : error.toFixed(2), "r"));
  add(row[1], "l");
  line.classList.toggle("picked", row === picked);
  line.tabIndex = 0;
  const pick = () => {
    picked = row;
    for (const other of body.rows) other.classList.toggle("picked", other === line);
    drawShip();
  };
  line.addEventListener("click", pick);
  line.addEventListener("keydown", event => event.key === "Enter" && pick());
}

function update() {
  const rows = data.rows.filter(passes);
  rows.sort((a, b) => direction * ((key(a) > key(b)) - (key(a) < key(b))) || a[0] - b[0]);
  const body = table.tBodies[0];
  body.replaceChildren();
  rows.slice(0, shown).forEach(row => addRow(body, row));
  const held = data.rows.length < data.total ? ` This file holds the best ${data.rows.length} of ${data.total}.` : "";
  document.getElementById("count").textContent = `${body.rows.length} of ${rows.length} matching results.${held}`;
  more.hidden = shown >= rows.length;
}

table.querySelectorAll("th button").forEach(button => button.addEventListener("click", () => {
  direction = column === +button.dataset.column ? -direction : 1;
  column = +button.dataset.column;
  table.querySelectorAll("th").forEach(header => header.removeAttribute("aria-sort"));
  button.parentNode.setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");
  update();
}));
table.addEventListener("change", update);
more.addEventListener("click", () => { shown += 100; update(); });
update();
