// The network on a canvas. A city has tens of thousands of links, too many for an element each,
// so they are drawn in a few batches, and the picture is redrawn only when the map comes to rest.

import { INK } from "#colours.js";
import { groupBy, network } from "#data.js";

/**
 * @typedef {import("#measures.js").Shade} Shade
 *
 * Links that stand out while all others fade, in one colour or else each in its own. `width` is in
 * road widths.
 * @typedef {{links: number[], colour?: string, width: number}} Band
 *
 * Places become pixels as `(x - left) * scale` and `(top - y) * scale`.
 * @typedef {{left: number, top: number, scale: number, width: number, height: number}} Frame
 *
 * @typedef {Pick<CanvasRenderingContext2D, "strokeStyle" | "fillStyle" | "lineCap" | "lineWidth"
 *   | "globalAlpha" | "beginPath" | "moveTo" | "lineTo" | "rect" | "arc">
 *   & {stroke(): void, fill(): void}} Pen
 */

const SIDE = network.keepsLeft ? -1 : 1;
const REACH = 9;

/** @param {number[]} shape */
function boxOf(shape) {
  const box = { west: Infinity, south: Infinity, east: -Infinity, north: -Infinity };
  for (let at = 0; at < shape.length; at += 2) {
    [box.west, box.east] = [Math.min(box.west, shape[at]), Math.max(box.east, shape[at])];
    box.south = Math.min(box.south, shape[at + 1]);
    box.north = Math.max(box.north, shape[at + 1]);
  }
  return box;
}

const boxes = network.links.map((link) => boxOf(link.shape));

/** The span of the median road, from which widths and zoom limits follow. */
export const typicalSpan = (() => {
  const spans = boxes.map((box) => Math.hypot(box.east - box.west, box.north - box.south));
  const roads = spans.filter(
    (span, link) => Number.isFinite(span) && !network.links[link].connector,
  );
  const sorted = roads.filter((span) => span > 0).sort((a, b) => a - b);
  return sorted[sorted.length >> 1] ?? 100 / network.unit;
})();

/**
 * `undefined` if none of the links has a place.
 * @param {Iterable<number>} links
 */
export function extentOf(links) {
  const placed = [...links].map((link) => boxes[link]).filter((box) => box.west <= box.east);
  const corners = placed.flatMap(({ west, south, east, north }) => [west, south, east, north]);
  return placed.length ? boxOf(corners) : undefined;
}

/**
 * @param {number} link
 * @returns {Point | null}
 */
export function middleOf(link) {
  const { shape } = network.links[link];
  const [x, y, nextX, nextY] = shape.slice(2 * ((shape.length >> 2) - 1));
  return x === undefined ? null : [(x + nextX) / 2, (y + nextY) / 2];
}

/**
 * The quarter in which the link's kerb lies, where a pin hides neither direction.
 * @param {number} link
 */
export function kerbOf(link) {
  const { shape } = network.links[link];
  const [east, north] = heading(shape, 2 * ((shape.length >> 2) - 1));
  return `${SIDE * east > 0 ? "south" : "north"} ${SIDE * north > 0 ? "east" : "west"}`;
}

export class Roads {
  /** @type {Shade[]} By link. */
  shades = [];
  /** @type {Band[]} */
  bands = [];
  #pen;
  /** @type {Frame} */
  #frame = { left: 0, top: 0, scale: 1, width: 0, height: 0 };
  /** @type {number[]} */
  #visible = [];
  /** The width of an ordinary road in pixels. */
  #gauge = 1;

  /** @param {Pen} pen */
  constructor(pen) {
    this.#pen = pen;
  }

  /** @param {Frame} frame */
  reframe(frame) {
    const { left, top, scale, width, height } = (this.#frame = frame);
    const [right, bottom] = [left + width / scale, top - height / scale];
    this.#gauge = Math.min(5, Math.max(1.1, 0.52 * Math.sqrt(typicalSpan * scale)));
    this.#visible = [...boxes.keys()].filter((link) => {
      const { west, south, east, north } = boxes[link];
      return east >= left && west <= right && north >= bottom && south <= top;
    });
  }

  draw() {
    const pen = this.#pen;
    pen.globalAlpha = this.bands.length ? 0.36 : 1;
    const batches = [...groupBy(this.#visible, (link) => this.shades[link])];
    for (const [shade, links] of batches.sort(([a], [b]) => a.emphasis - b.emphasis)) {
      const shown = links.filter((link) => this.#shows(link));
      for (const [width, alike] of groupBy(shown, (link) => this.#width(link))) {
        this.#stroke(alike, shade.colour, width);
      }
    }
    if (this.#gauge >= 4.2) this.#arrows();
    if (this.#showsNodes()) this.#nodes();
    pen.globalAlpha = 1;
    for (const band of this.bands) this.#band(band);
  }

  /**
   * The junction or link under a place, as it was last drawn.
   * @param {Point} place
   * @returns {{node: number} | {link: number} | undefined}
   */
  at(place) {
    const [x, y] = this.pixel(place);
    const nearby = this.#visible.filter((link) => {
      const [{ west, south, east, north }, reach] = [boxes[link], 20 / this.#frame.scale];
      const [across, up] = place;
      return (
        across > west - reach && across < east + reach && up > south - reach && up < north + reach
      );
    });
    const ends = nearby.flatMap((link) => [network.links[link].from, network.links[link].to]);
    const node = nearest(this.#showsNodes() ? ends : [], this.#gauge + 3, (node) => {
      const [nodeX, nodeY] = this.pixel(network.nodes[node].at ?? [NaN, NaN]);
      return Math.hypot(nodeX - x, nodeY - y);
    });
    if (node !== undefined) return { node };
    const shown = nearby.filter((link) => this.#shows(link));
    const link = nearest(shown, REACH, (link) => distanceTo(this.#line(link), x, y));
    return link === undefined ? undefined : { link };
  }

  /**
   * @param {Point} place
   * @returns {Point}
   */
  pixel([x, y]) {
    const { left, top, scale } = this.#frame;
    return [(x - left) * scale, (top - y) * scale];
  }

  #showsNodes() {
    return this.#gauge >= 2.4;
  }

  /**
   * From afar, quiet connectors would hide the roads.
   * @param {number} link
   */
  #shows(link) {
    return !network.links[link].connector || this.#showsNodes() || this.shades[link].emphasis > 0.5;
  }

  /** @param {number} link */
  #width(link) {
    const { connector, lanes } = network.links[link];
    const size = connector ? 0.35 : 0.65 + 0.15 * Math.min(lanes, 4);
    // Even from afar, what is notable stays wide enough to see.
    const extra = 0.9 * Math.max(this.#gauge, 2.5) * Math.max(0, this.shades[link].emphasis);
    return Math.round(4 * size * (0.8 * this.#gauge + extra)) / 4;
  }

  /**
   * The link in pixels, moved to its side of the road.
   * @param {number} link
   */
  #line(link) {
    const { shape } = network.links[link];
    const aside = SIDE * (this.#width(link) / 2 + 0.15 * this.#gauge);
    /** @type {Point[]} */
    const line = [];
    for (let at = 0; at < shape.length; at += 2) {
      const [inX, inY] = heading(shape, at - 2);
      const [outX, outY] = heading(shape, at);
      // A mitre, cut short at sharp bends.
      const stretch = aside / Math.max(0.5, 1 + inX * outX + inY * outY);
      const [x, y] = this.pixel([shape[at], shape[at + 1]]);
      line.push([x + (inY + outY) * stretch, y + (inX + outX) * stretch]);
    }
    return line;
  }

  /**
   * @param {number[]} links
   * @param {string} colour
   * @param {number} width
   */
  #stroke(links, colour, width) {
    const pen = this.#pen;
    Object.assign(pen, { strokeStyle: colour, lineWidth: width });
    pen.lineCap = width > 1.5 ? "round" : "butt";
    // One path of thousands of lines is far slower to rasterise than many short ones.
    for (let first = 0; first < links.length; first += 16) {
      pen.beginPath();
      for (const link of links.slice(first, first + 16)) {
        this.#line(link).forEach(([x, y], at) => (at ? pen.lineTo(x, y) : pen.moveTo(x, y)));
      }
      pen.stroke();
    }
  }

  /** @param {Band} band */
  #band({ links, colour, width }) {
    for (const [own, alike] of groupBy(links, (link) => colour ?? this.shades[link].colour)) {
      this.#stroke(alike, own, width * Math.max(2.5, this.#gauge));
    }
  }

  #arrows() {
    const pen = this.#pen;
    for (const link of this.#visible) {
      const line = this.#line(link);
      const [[fromX, fromY], [toX, toY]] = line.slice((line.length >> 1) - 1);
      const [[firstX, firstY], [lastX, lastY]] = [line[0], line[line.length - 1]];
      if (network.links[link].connector || Math.hypot(lastX - firstX, lastY - firstY) < 45)
        continue;
      const size = (this.#width(link) / 2 + 3.5) / Math.hypot(toX - fromX, toY - fromY);
      const [aheadX, aheadY] = [(toX - fromX) * size, (toY - fromY) * size];
      const [x, y] = [(fromX + toX) / 2, (fromY + toY) / 2];
      // Half an arrow head, on the kerb side.
      pen.fillStyle = this.shades[link].colour;
      pen.beginPath();
      pen.moveTo(x + 1.4 * aheadX, y + 1.4 * aheadY);
      pen.lineTo(x - 0.6 * aheadX - SIDE * aheadY, y - 0.6 * aheadY + SIDE * aheadX);
      pen.lineTo(x - 0.6 * aheadX, y - 0.6 * aheadY);
      pen.fill();
    }
  }

  #nodes() {
    const pen = this.#pen;
    const radius = 0.5 + 0.5 * this.#gauge;
    Object.assign(pen, { strokeStyle: "#7d8896", lineWidth: 1 });
    for (const node of new Set(this.#visible.map((link) => network.links[link].to))) {
      const { at, signal, centroid } = network.nodes[node];
      if (!at || (!signal && this.#gauge < 3.2)) continue;
      const [x, y] = this.pixel(at);
      pen.beginPath();
      if (signal) pen.rect(x - radius, y - radius, 2 * radius, 2 * radius);
      else pen.arc(x, y, radius, 0, 2 * Math.PI);
      pen.fillStyle = signal ? INK : centroid ? "#c4cbd4" : "white";
      pen.fill();
      if (!centroid) pen.stroke();
    }
  }
}

/**
 * The direction of the piece of a shape that starts at `at`, or of the nearest piece that exists.
 * @param {number[]} shape
 * @param {number} at
 * @returns {Point}
 */
function heading(shape, at) {
  const start = Math.max(0, Math.min(at, shape.length - 4));
  const [x, y] = [shape[start + 2] - shape[start], shape[start + 3] - shape[start + 1]];
  const length = Math.sqrt(x * x + y * y) || 1;
  return [x / length, y / length];
}

/**
 * @param {Point[]} line
 * @param {number} x
 * @param {number} y
 */
function distanceTo(line, x, y) {
  const [place, corners] = [L.point(x, y), line.map((corner) => L.point(corner))];
  const toPieces = corners
    .slice(1)
    .map((corner, at) => L.LineUtil.pointToSegmentDistance(place, corners[at], corner));
  return Math.min(...toPieces);
}

/**
 * @param {number[]} things
 * @param {number} reach
 * @param {(thing: number) => number} distanceOf
 */
function nearest(things, reach, distanceOf) {
  let [best, least] = [/** @type {number | undefined} */ (undefined), reach];
  for (const thing of things) {
    const distance = distanceOf(thing);
    if (distance < least) [best, least] = [thing, distance];
  }
  return best;
}
