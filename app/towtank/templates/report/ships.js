"use strict";
// Draws one ship: its trials, the band of the methods, and the picked row of the ranking.
const data = JSON.parse(document.getElementById("page-data").textContent);
const shipChoice = document.getElementById("ship");
const withFactors = document.getElementById("with-factors");
let picked = data.rows[0];

const mean = values => values.reduce((a, b) => a + b) / values.length;

// The picked row's ln(prediction/base) at each trial point.
function logs(ship, quantity) {
  const bytes = atob(ship.logs[quantity]), start = 2 * (picked[0] - 1) * ship.knots.length;
  const word = at => (bytes.charCodeAt(at) | bytes.charCodeAt(at + 1) << 8) << 16 >> 16;
  return ship.knots.map((_, i) => word(start + 2 * i) / 5000);
}

function shifts() {
  const ships = data.ships.filter(ship => !ship.repeats), timed = ships.filter(ship => ship.measured.rpm);
  const power = mean(ships.map(ship => mean(logs(ship, "power"))));
  const atEqualPower = timed.map(ship => mean(logs(ship, "rpm")) - mean(logs(ship, "power")) / 3);
  return {power, rpm: timed.length ? mean(atEqualPower) + power / 3 : 0};
}

function axis(values, from, to) {
  let low = Math.min(...values), high = Math.max(...values);
  const margin = 0.06 * (high - low) || 0.02 * high;
  low -= margin, high += margin;
  const decade = 10 ** Math.floor(Math.log10((high - low) / 5));
  const step = decade * [1, 2, 5, 10].find(size => (high - low) / (size * decade) <= 7);
  const ticks = [];
  for (let i = Math.ceil(low / step); i * step <= high; i++) ticks.push(+(i * step).toPrecision(6));
  return {ticks, at: value => from + (value - low) / (high - low) * (to - from)};
}

function plot(ship, quantity, label, shift) {
  const svg = document.getElementById(quantity), knots = ship.knots ?? [];
  const add = (name, attributes, text = "") => {
    const element = svg.appendChild(document.createElementNS(svg.namespaceURI, name));
    Object.entries(attributes).forEach(pair => element.setAttribute(...pair));
    element.textContent = text;
  };
  const trials = ship.measured?.[quantity] ? ship.base[quantity] : [];
  const curve = picked ? logs(ship, quantity).map((log, i) => ship.base[quantity][i] * Math.exp(log - shift)) : [];
  const [low, high] = ship.band[quantity];
  const x = axis([...knots, ...ship.band.knots], 64, 510), y = axis([...trials, ...curve, ...low, ...high], 195, 8);
  const points = (speeds, values) => values.map((value, i) => [x.at(speeds[i]), y.at(value)]).sort((a, b) => a[0] - b[0]);
  svg.replaceChildren();
  for (const tick of x.ticks) {
    add("path", {d: `M${x.at(tick)} 8V195`, stroke: "#e6e6e6"});
    add("text", {x: x.at(tick), y: 208, "text-anchor": "middle"}, tick);
  }
  for (const tick of y.ticks) {
    add("path", {d: `M64 ${y.at(tick)}H510`, stroke: "#e6e6e6"});
    add("text", {x: 59, y: y.at(tick) + 4, "text-anchor": "end"}, tick);
  }
  add("text", {x: 287, y: 225, "text-anchor": "middle"}, "Ship speed [kn]");
  add("text", {transform: "translate(12 100) rotate(-90)", "text-anchor": "middle"}, label);
  const outline = [...points(ship.band.knots, low), ...points(ship.band.knots, high).reverse()];
  add("polygon", {points: outline.join(" "), fill: "#56b4e9", stroke: "#56b4e9", "stroke-width": low.length > 1 ? 0 : 20, opacity: 0.2});
  add("polyline", {points: points(knots, curve).join(" "), fill: "none", stroke: "#d55e00", "stroke-width": 2});
  for (const [cx, cy] of points(knots, curve)) add("circle", {cx, cy, r: 2.5, fill: "#d55e00"});
  for (const [cx, cy] of points(knots, trials)) add("circle", {cx, cy, r: 3.5, class: "trial"});
}

function drawShip() {
  const ship = data.ships[shipChoice.value];
  const shift = picked && withFactors.checked ? shifts() : {power: 0, rpm: 0};
  plot(ship, "power", ship.labels[0], shift.power);
  plot(ship, "rpm", ship.labels[1], shift.rpm);
  const factors = withFactors.checked ? `, with C_P ${Math.exp(-shift.power).toFixed(3)} and C_N ${Math.exp(-shift.rpm).toFixed(3)}` : "";
  const row = picked ? `Black: the sea trials. Orange: row ${picked[0]} of the ranking${factors}. ` : "";
  document.getElementById("drawn").textContent = `${row}Blue: 5 to 95 % of ${ship.band.of} combinations, without factors.`;
}

document.getElementById("ships").addEventListener("change", drawShip);
drawShip();
