// The map as it stands, as an SVG picture with its legend and scale, to save or to print.

import { INK } from "#colours.js";
import { distance } from "#format.js";
import { legendOf, standingAlone, svg } from "#picture.js";
import { Roads } from "#roads.js";

/** Takes a canvas's drawing orders, and keeps them as SVG paths. */
class SvgPen {
  marks = svg("g", { "stroke-linejoin": "round" });
  /** @type {import("#roads.js").Pen["strokeStyle"]} */
  strokeStyle = "";
  /** @type {import("#roads.js").Pen["fillStyle"]} */
  fillStyle = "";
  /** @type {CanvasLineCap} */
  lineCap = "butt";
  lineWidth = 1;
  globalAlpha = 1;
  #path = d3.pathRound(1);

  beginPath = () => void (this.#path = d3.pathRound(1));
  /** @type {CanvasPath["moveTo"]} */
  moveTo = (...point) => this.#path.moveTo(...point);
  /** @type {CanvasPath["lineTo"]} */
  lineTo = (...point) => this.#path.lineTo(...point);
  /** @type {CanvasPath["rect"]} */
  rect = (...box) => this.#path.rect(...box);
  /** @type {CanvasPath["arc"]} */
  arc = (...circle) => this.#path.arc(...circle);

  stroke() {
    const line = { "stroke-width": this.lineWidth, "stroke-linecap": this.lineCap };
    this.#keep({ fill: "none", stroke: String(this.strokeStyle), ...line });
  }

  fill() {
    this.#keep({ fill: String(this.fillStyle) });
  }

  /** @param {Record<string, string | number>} look */
  #keep(look) {
    this.marks.append(svg("path", { d: String(this.#path), opacity: this.globalAlpha, ...look }));
  }
}

/**
 * @param {import("#map.js").Scene} scene
 * @param {string} title
 * @param {import("#picture.js").Key[]} keys
 */
export function mapPicture({ frame, metresAPixel, shades, bands, pins }, title, keys) {
  const [pen, { width, height }] = [new SvgPen(), frame];
  const roads = Object.assign(new Roads(pen), { shades, bands });
  roads.reframe(frame);
  roads.draw();
  const labels = pins.flatMap(({ at, text }) => {
    if (!at || !text) return [];
    const [x, y] = roads.pixel(at);
    return [haloed(text, { x, y: y - 6, "font-weight": 600, "font-size": 13 })];
  });
  const legend = legendOf(keys, width);
  const picture = svg(
    "svg",
    { width, height: height + 8 + legend.height },
    svg("svg", { width, height }, pen.marks, ...labels, scaleBar(frame, metresAPixel)),
    svg("g", { transform: `translate(0 ${height + 8})` }, ...legend.marks),
  );
  return standingAlone(title, picture);
}

/**
 * @param {string} text
 * @param {Record<string, string | number>} look
 */
function haloed(text, look) {
  const halo = { stroke: "white", "stroke-width": 3, "paint-order": "stroke" };
  return svg("text", { fill: INK, "text-anchor": "middle", ...halo, ...look }, text);
}

/**
 * @param {import("#roads.js").Frame} frame
 * @param {number} metresAPixel
 */
function scaleBar({ width, height }, metresAPixel) {
  const metres = d3.tickStep(0, 100 * metresAPixel, 1);
  const [pixels, right, y] = [metres / metresAPixel, width - 10, height - 8];
  return svg(
    "g",
    { "aria-label": "scale" },
    svg("path", { d: `M${right} ${y - 5}v5h${-pixels}v-5`, fill: "none", stroke: INK }),
    haloed(distance(metres), { x: right - pixels / 2, y: y - 5 }),
  );
}
