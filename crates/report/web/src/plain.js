// Starts a page without a map, such as a study's: draws the charts whose data it holds.

import { chart, lineChart, wholeTicks } from "#charts.js";
import { MUTED } from "#colours.js";
import { clock, number } from "#format.js";

const HEIGHT = 300;
/** About so many colours make a heat map. */
const SHADES = 10;

/** @param {number} value */
function briefly(value) {
  const isTiny = value !== 0 && Math.abs(value) < 1e-4;
  return isTiny ? value.toExponential(1) : number(Number(value.toPrecision(4)));
}

/** @type {Record<AxisData["notation"], (value: number) => string>} */
const FORMATS = { plain: briefly, percent: (share) => `${briefly(100 * share)}%`, clock };

/**
 * @param {AxisData} axis
 * @returns {import("#charts.js").ScaleOptions}
 */
function scaleOf({ label, notation, domain, logTicks }) {
  const scale = { label, domain, tickFormat: FORMATS[notation], zero: false };
  return logTicks ? { ...scale, type: "log", ticks: logTicks } : scale;
}

/** @param {LineChartData} data */
function lines({ title, x, y, series, levels }) {
  const keyed = series.map((own) => ({ ...own, colour: `rgb(${own.colour})` }));
  const bands = keyed.map(({ band, colour }) =>
    Plot.areaY(band, {
      ...{ x: "x", y2: "high", fill: colour, fillOpacity: 0.2 },
      y1: ({ low }) => Math.max(low, y.domain[0]),
    }),
  );
  const under = [
    ...bands,
    Plot.ruleY(levels, { y: "y", stroke: MUTED, strokeDasharray: "5 4" }),
    Plot.text(levels, { y: "y", text: "name", frameAnchor: "right", dy: -8 }),
  ];
  const keys = keyed.filter(({ name }) => name);
  const stretches = keyed.flatMap((own) => own.stretches.map((points) => ({ ...own, points })));
  const size = { height: HEIGHT, unit: y.notation === "percent" ? "%" : undefined };
  const isCount =
    x.notation === "plain" &&
    stretches.every(({ points }) => points.every(([at]) => Number.isInteger(at)));
  const across = { ...scaleOf(x), ...(isCount && wholeTicks(x.domain[1])) };
  return lineChart(title, { x: across, y: scaleOf(y), ...size, under, keys }, stretches);
}

/** @param {HeatMapData} data */
function heatMap({ title, x, y, value, cells }) {
  // Viridis grows lighter all the way, and so needs no colour vision.
  const color = { domain: value.domain, n: SHADES };
  const shades = Plot.scale({ color: { ...color, type: "quantize", scheme: "viridis" } });
  const breaks = [...(shades.domain ?? [])].map(briefly);
  const names = [`< ${breaks[0]} ${value.label}`, ...breaks.map((least) => `≥ ${least}`)];
  const keys = [...(shades.range ?? [])].map((colour, at) => ({ name: names[at], colour }));
  // One shape for each colour: an element for each cell would be slow to draw and large to save.
  const marks = keys.map(({ colour }) => {
    const own = cells.filter((cell) => shades.apply(cell[4]) === colour);
    const shape = { type: /** @type {const} */ ("MultiPolygon"), coordinates: own.map(outline) };
    return Plot.geo(shape, { fill: colour, shapeRendering: "crispEdges" });
  });
  const options = { x: scaleOf(x), y: { ...scaleOf(y), grid: false }, projection: null };
  return chart(title, { ...options, height: HEIGHT, marks, unit: value.label }, keys);
}

/** @param {HeatMapData["cells"][0]} cell */
function outline([left, right, bottom, top]) {
  const corner = [left, bottom];
  return [[corner, [right, bottom], [right, top], [left, top], corner]];
}

for (const place of document.querySelectorAll("[data-chart]")) {
  /** @type {LineChartData | HeatMapData} */
  const data = JSON.parse(place.getAttribute("data-chart") ?? "");
  place.replaceWith("cells" in data ? heatMap(data) : lines(data));
}
