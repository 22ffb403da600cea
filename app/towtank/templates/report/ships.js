"use strict";
// Draws one ship: its trials, the band of the methods, and the picked row of the ranking.
const data = JSON.parse(document.getElementById("page-data").textContent);
const shipChoice = document.getElementById("ship");
const withFactors = document.getElementById("with-factors");
let pickedRow = data.rows[data.picked];

const LOG_STEPS = 5000;  // a logarithm is stored as a 16-bit number of steps of 1/5000
const LEFT = 64, RIGHT = 510, TOP = 8, BOTTOM = 195;  // the frame of a plot
const GRID = "#e6e6e6", BLUE = "#56b4e9", ORANGE = "#d55e00";

const mean = values => values.reduce((sum, value) => sum + value) / values.length;

// The picked row's ln(prediction/base) at each trial point.
function logErrors(ship, quantity) {
  const bytes = Uint8Array.from(atob(ship.logs[quantity]), letter => letter.charCodeAt(0));
  const numbers = new DataView(bytes.buffer), littleEndian = true;
  const first = (pickedRow[0] - 1) * ship.knots.length;
  return ship.knots.map((_, point) => numbers.getInt16(2 * (first + point), littleEndian) / LOG_STEPS);
}

// Of a value for each trial point, those at the points where this quantity was measured.
function whereMeasured(ship, quantity, values) {
  return quantity === "rpm" ? values.filter((_, point) => !ship.without_rpm?.includes(point)) : values;
}

// The picked row's mean logarithmic errors over the fleet: −ln C_P and −ln C_N.
function fleetShifts() {
  const ships = data.ships.filter(ship => !ship.repeats);
  const shipsWithRpm = ships.filter(ship => ship.measured.rpm);
  const meanWithRpm = (ship, quantity) => mean(whereMeasured(ship, "rpm", logErrors(ship, quantity)));
  const power = mean(ships.map(ship => mean(logErrors(ship, "power"))));
  if (shipsWithRpm.length === 0) return {power, rpm: 0};
  const rpmAtEqualPower = shipsWithRpm.map(ship => meanWithRpm(ship, "rpm") - meanWithRpm(ship, "power") / 3);
  return {power, rpm: mean(rpmAtEqualPower) + power / 3};
}

// Round ticks that span the values, and `at`, which places a value between two pixels.
function axis(values, fromPixel, toPixel) {
  const least = Math.min(...values), most = Math.max(...values);
  const margin = most > least ? 0.06 * (most - least) : 0.02 * most;
  const low = least - margin, high = most + margin;
  const decade = 10 ** Math.floor(Math.log10((high - low) / 5));
  const step = decade * [1, 2, 5, 10].find(size => (high - low) / (size * decade) <= 7);
  const ticks = [];
  for (let i = Math.ceil(low / step); i * step <= high; i++) ticks.push(Number((i * step).toPrecision(6)));
  return {ticks, at: value => fromPixel + (value - low) / (high - low) * (toPixel - fromPixel)};
}

function addShape(svg, name, attributes, text = "") {
  const element = svg.appendChild(document.createElementNS(svg.namespaceURI, name));
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  element.textContent = text;
}

function drawAxes(svg, x, y, label) {
  for (const tick of x.ticks) {
    addShape(svg, "path", {d: `M${x.at(tick)} ${TOP}V${BOTTOM}`, stroke: GRID});
    addShape(svg, "text", {x: x.at(tick), y: BOTTOM + 13, "text-anchor": "middle"}, tick);
  }
  for (const tick of y.ticks) {
    addShape(svg, "path", {d: `M${LEFT} ${y.at(tick)}H${RIGHT}`, stroke: GRID});
    addShape(svg, "text", {x: LEFT - 5, y: y.at(tick) + 4, "text-anchor": "end"}, tick);
  }
  addShape(svg, "text", {x: (LEFT + RIGHT) / 2, y: BOTTOM + 30, "text-anchor": "middle"}, "Ship speed [kn]");
  addShape(svg, "text", {transform: "translate(12 100) rotate(-90)", "text-anchor": "middle"}, label);
}

function pickedCurve(ship, quantity, shift) {
  if (!pickedRow) return [];
  return logErrors(ship, quantity).map((error, point) => ship.base[quantity][point] * Math.exp(error - shift));
}

function plot(ship, quantity, label, shift) {
  const knots = ship.knots ?? [];
  const trials = ship.measured?.[quantity] ? whereMeasured(ship, quantity, ship.base[quantity]) : [];
  const curve = pickedCurve(ship, quantity, shift);
  const [low, high] = ship.band[quantity];
  const x = axis([...knots, ...ship.band.knots], LEFT, RIGHT);
  const y = axis([...trials, ...curve, ...low, ...high], BOTTOM, TOP);
  const pixels = (speeds, values) =>
    values.map((value, point) => [x.at(speeds[point]), y.at(value)]).sort((a, b) => a[0] - b[0]);

  const svg = document.getElementById(quantity);
  svg.replaceChildren();
  drawAxes(svg, x, y, label);
  const outline = [...pixels(ship.band.knots, low), ...pixels(ship.band.knots, high).reverse()];
  const outlineWidth = low.length > 1 ? 0 : 20;  // a band at a single speed has no area
  addShape(svg, "polygon", {points: outline.join(" "), fill: BLUE, stroke: BLUE, "stroke-width": outlineWidth, opacity: 0.2});
  addShape(svg, "polyline", {points: pixels(knots, curve).join(" "), fill: "none", stroke: ORANGE, "stroke-width": 2});
  for (const [cx, cy] of pixels(knots, curve)) addShape(svg, "circle", {cx, cy, r: 2.5, fill: ORANGE});
  for (const [cx, cy] of pixels(whereMeasured(ship, quantity, knots), trials)) addShape(svg, "circle", {cx, cy, r: 3.5, class: "trial"});
}

function caption(ship, shift) {
  const band = `Blue: 5 to 95 % of ${ship.band.of} combinations, without factors.`;
  if (!pickedRow) return band;
  let row = `row ${pickedRow[0]} of the ranking`;
  if (withFactors.checked) {
    row += `, with C_P ${Math.exp(-shift.power).toFixed(3)} and C_N ${Math.exp(-shift.rpm).toFixed(3)}`;
  }
  return `Black: the sea trials. Orange: ${row}. ${band}`;
}

function drawShip() {
  const ship = data.ships[shipChoice.value];
  const shift = pickedRow && withFactors.checked ? fleetShifts() : {power: 0, rpm: 0};
  const [powerLabel, rpmLabel] = ship.labels;
  plot(ship, "power", powerLabel, shift.power);
  plot(ship, "rpm", rpmLabel, shift.rpm);
  document.getElementById("drawn").textContent = caption(ship, shift);
}

document.getElementById("ships").addEventListener("change", drawShip);
drawShip();
