// The parts that every SVG picture shares: text that fits, a legend, and a frame for a saved copy.

import { INK, MUTED } from "#colours.js";
import { element } from "#dom.js";

/** @typedef {{name: string, colour: string, dashed?: boolean}} Key */

export const FONT = getComputedStyle(document.body).fontFamily;
const ROW = 18;
const PADDING = 12;
const ruler = /** @type {CanvasRenderingContext2D} */ (element("canvas").getContext("2d"));

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {...(Node | string)} children
 */
export function svg(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  made.append(...children);
  return made;
}

/**
 * @param {string} text
 * @param {string} [font] Its weight and size.
 */
export function widthOf(text, font = "12px") {
  ruler.font = `${font} ${FONT}`;
  return ruler.measureText(text).width;
}

/**
 * In lines that fit, with nothing cut off: the end of a name may be all that tells it from another.
 * @param {string} text
 * @param {number} width
 * @param {string} [font]
 */
function wrapped(text, width, font) {
  const fits = (/** @type {string} */ line) => widthOf(line.trimEnd(), font) <= width;
  const lines = [""];
  for (const piece of text.split(/(?<= )/).flatMap((word) => (fits(word) ? [word] : [...word]))) {
    if (fits(lines[lines.length - 1] + piece)) lines[lines.length - 1] += piece;
    else lines.push(piece);
  }
  return lines;
}

/**
 * @param {string[]} lines
 * @param {number} x
 * @param {number} top
 * @param {Record<string, string | number>} [look]
 */
function paragraph(lines, x, top, look) {
  const spans = lines.map((line, at) => svg("tspan", { x, y: top + 12 + at * ROW }, line));
  return svg("text", { "text-anchor": "start", ...look }, ...spans);
}

/**
 * @param {Key[]} keys
 * @param {number} width
 */
export function legendOf(keys, width) {
  let [x, top, bottom] = [width, 0, 0];
  const marks = keys.flatMap(({ name, colour, dashed }) => {
    const [room, lines] = [34 + widthOf(name), wrapped(name, width - 22)];
    if (x + room > width + 12) [x, top] = [0, bottom];
    bottom = top + lines.length * ROW;
    const line = { d: `M${x} ${top + 8}h15`, stroke: colour, "stroke-width": dashed ? 2 : 6 };
    const mark = svg("path", { ...line, "stroke-dasharray": dashed ? "4 2" : "none" });
    const label = paragraph(lines, x + 20, top);
    x += room;
    return [mark, label];
  });
  return { marks, height: bottom && bottom + 4 };
}

/**
 * A picture under its title, and over the lines that say what the page's figures rest on.
 * @param {string} title
 * @param {Element} picture
 */
export function standingAlone(title, picture) {
  const [width, height] = ["width", "height"].map((side) => Number(picture.getAttribute(side)));
  const heading = wrapped(title, width, "600 14px");
  const basis = [...document.querySelectorAll(".basis")].flatMap(({ textContent }) =>
    wrapped(textContent ?? "", width),
  );
  const top = PADDING + heading.length * ROW + 6;
  const size = { width: width + 2 * PADDING, height: top + height + basis.length * ROW + PADDING };
  const font = { "font-family": FONT, "font-size": 12, fill: MUTED };
  return svg(
    "svg",
    { ...size, viewBox: `0 0 ${size.width} ${size.height}`, ...font },
    svg("title", {}, title),
    svg("rect", { ...size, fill: "white" }),
    paragraph(heading, PADDING, PADDING, { "font-size": 14, "font-weight": 600, fill: INK }),
    svg("g", { transform: `translate(${PADDING} ${top})` }, picture),
    paragraph(basis, PADDING, top + height + 6, { class: "footnote" }),
  );
}
