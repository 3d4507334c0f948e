// Charts that fit their card's width. Each is one SVG element, legend included, so it saves whole.

import { CONGESTION, INK, MUTED } from "#colours.js";
import { element, fill } from "#dom.js";
import { clock, number } from "#format.js";
import { offerSvg } from "#save.js";

/**
 * @typedef {import("@observablehq/plot").PlotOptions} PlotOptions
 * @typedef {import("@observablehq/plot").ScaleOptions} ScaleOptions
 * @typedef {{name: string, colour: string, dashed?: boolean}} Key
 * @typedef {Key & {points: Point[]}} Line
 */

const FONT = getComputedStyle(document.body).fontFamily;
const LEGEND_ROW = 18;
const ruler = /** @type {CanvasRenderingContext2D} */ (element("canvas").getContext("2d"));
ruler.font = `12px ${FONT}`;

/**
 * @param {string} title
 * @param {PlotOptions} options
 * @param {Key[]} [keys]
 */
export function chart(title, options, keys = []) {
  const holder = element("div", { class: "plot" });
  const card = element("figure", { class: "card" }, element("figcaption", {}, title), holder);
  let drawn = draw(title, options, keys, 400);
  fill(holder, drawn);
  new ResizeObserver(([{ contentRect }]) => {
    const width = Math.floor(contentRect.width);
    if (width === 0 || String(width) === drawn.getAttribute("width")) return;
    // Changing the height of what is observed inside the callback would be reported as a loop.
    requestAnimationFrame(() => fill(holder, (drawn = draw(title, options, keys, width))));
  }).observe(holder);
  offerSvg(card, title, () => standingAlone(title, drawn));
  return card;
}

/**
 * @param {string} title
 * @param {PlotOptions} options
 * @param {Key[]} keys
 * @param {number} width
 */
function draw(title, { x, y, height, ...options }, keys, width) {
  const legend = legendOf(keys, width);
  const picture = Plot.plot({
    width,
    height: height ?? Math.min(250, Math.max(190, 0.5 * width)),
    marginTop: 24,
    marginRight: 18,
    marginBottom: 36,
    marginLeft: 48,
    ariaLabel: title,
    style: { fontSize: "12px", fontFamily: FONT, color: MUTED },
    x: { labelArrow: "none", labelAnchor: "right", tickSize: 3, ...ticked(x, width), ...x },
    y: { labelArrow: "none", labelAnchor: "top", tickSize: 0, grid: true, ...y },
    ...options,
  });
  picture.setAttribute("role", "img");
  const total = Number(picture.getAttribute("height")) + legend.height;
  picture.setAttribute("height", String(total));
  picture.setAttribute("viewBox", `0 ${-legend.height} ${width} ${total}`);
  picture.append(svg("g", { transform: `translate(0 ${-legend.height})` }, ...legend.marks));
  return picture;
}

/**
 * Times of day need ticks on round minutes, which depend on the room that there is.
 * @param {ScaleOptions | undefined} axis
 * @param {number} width
 * @returns {ScaleOptions}
 */
function ticked(axis, width) {
  if (axis?.tickFormat !== clock) return {};
  const [start, end] = [...(axis.domain ?? [])];
  const steps = [1, 2, 5, 10, 15, 30, 60, 120, 180, 360].map((minutes) => minutes * 60);
  const step = steps.find((step) => (step * width) / (end - start) > 64) ?? 86_400;
  const first = Math.ceil(start / step);
  const length = Math.floor(end / step) - first + 1;
  return { ticks: Array.from({ length }, (_, tick) => (first + tick) * step) };
}

/**
 * @param {Key[]} keys
 * @param {number} width
 */
function legendOf(keys, width) {
  let [x, y] = [width, 0];
  const marks = keys.flatMap(({ name, colour, dashed }) => {
    const room = 34 + ruler.measureText(name).width;
    if (x + room > width + 12) [x, y] = [0, y + LEGEND_ROW];
    const line = { d: `M${x} ${y - 10}h15`, stroke: colour, "stroke-width": dashed ? 2 : 6 };
    const mark = svg("path", { ...line, "stroke-dasharray": dashed ? "4 2" : "none" });
    // A long name is squeezed and not cut: its end may tell of lost trips.
    const fit = room > width + 12 && { textLength: width - 22, lengthAdjust: "spacingAndGlyphs" };
    const label = svg("text", { x: x + 20, y: y - 6, "text-anchor": "start", ...fit }, name);
    x += room;
    return [mark, label];
  });
  return { marks, height: y && y + 4 };
}

/**
 * @param {string} title
 * @param {Element} picture
 */
function standingAlone(title, picture) {
  const [width, height] = ["width", "height"].map((side) => Number(picture.getAttribute(side)));
  const size = { width: Math.max(width, 8 * title.length) + 24, height: height + 44 };
  const font = { "font-family": FONT, "font-size": 14, "font-weight": 600, fill: INK };
  return svg(
    "svg",
    { ...size, viewBox: `0 0 ${size.width} ${size.height}` },
    svg("rect", { ...size, fill: "white" }),
    svg("text", { x: 12, y: 24, ...font }, title),
    svg("g", { transform: "translate(12 34)" }, picture.cloneNode(true)),
  );
}

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {...(Node | string)} children
 */
function svg(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  made.append(...children);
  return made;
}

/**
 * @param {number} start
 * @param {number} end
 * @param {string} [label]
 * @returns {ScaleOptions}
 */
export function clockAxis(start, end, label = "Time") {
  return { label, domain: [start, end], tickFormat: clock };
}

/**
 * Lines whose points tell their values to the pointer.
 * @param {string} title
 * @param {{x: ScaleOptions, y: ScaleOptions, dots?: boolean, height?: number, marginLeft?: number, under?: PlotOptions["marks"], keys?: Key[]}} look
 * @param {Line[]} lines
 */
export function lineChart(title, { x, y, dots, under = [], keys, ...size }, lines) {
  /** @type {(axis: ScaleOptions, value: number) => string} */
  const read = ({ tickFormat }, value) =>
    typeof tickFormat === "function" ? tickFormat(value, 0) : number(Number(value.toPrecision(4)));
  const tips = lines.flatMap(({ name, points }) =>
    points.map(([a, b]) => ({ a, b, text: `${name}\n${read(x, a)}: ${read(y, b)}` })),
  );
  const marks = lines.flatMap(({ points, colour, dashed }) => [
    Plot.line(points, { stroke: colour, strokeWidth: 1.8, strokeDasharray: dashed ? "4 3" : "" }),
    (dots && !dashed) || points.length === 1 ? Plot.dot(points, { fill: colour, r: 2.5 }) : null,
  ]);
  const tip = Plot.tip(tips, Plot.pointer({ x: "a", y: "b", title: "text" }));
  const isFlat = !under.length && !tips.some(({ b }) => b > 0);
  const upright = { zero: y.type !== "log", nice: true, ...(isFlat && { domain: [0, 1] }), ...y };
  keys ??= lines.length > 1 ? lines : [];
  return chart(title, { x, y: upright, ...size, marks: [...under, ...marks, tip] }, keys);
}

/**
 * A colour scale of six classes, and its keys.
 * @param {number[]} breaks Five, rising.
 * @param {(value: number) => string} format
 * @param {boolean} [lowIsBad]
 */
export function classes(breaks, format, lowIsBad) {
  const range = lowIsBad ? CONGESTION.toReversed() : CONGESTION;
  const names = [`< ${format(breaks[0])}`, ...breaks.map((value) => `≥ ${format(value)}`)];
  /** @type {ScaleOptions} */
  const color = { type: "threshold", domain: breaks, range };
  return { color, keys: names.map((name, at) => ({ name, colour: range[at] })) };
}
