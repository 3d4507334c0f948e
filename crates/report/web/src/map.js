// The map: Leaflet pans and zooms, and the roads lie on it as one picture.

import { core, network, runs, sum } from "#data.js";
import { element } from "#dom.js";
import { Roads, extentOf, typicalSpan } from "#roads.js";

/**
 * @typedef {object} Pin
 * @property {Point | null} at
 * @property {"rank" | "incident" | "zone" | "label" | "ring"} kind
 * @property {string} [side]
 * @property {string} [text]
 * @property {string} [href]
 *
 * What a panel marks on the map, and the links that it wants in sight.
 * @typedef {{bands?: import("#roads.js").Band[], pins?: Pin[], focus?: number[]}} Highlight
 *
 * @typedef {NonNullable<ReturnType<Roads["at"]>>} Feature
 * @typedef {ReturnType<NetworkMap["scene"]>} Scene
 *
 * @typedef {object} Handlers
 * @property {(feature: Feature) => void} select
 * @property {(feature: Feature) => Node[]} describe
 * @property {(camera: import("#address.js").Camera) => void} moved
 */

const EQUATOR = 2 * Math.PI * 6_378_137;
/** The share of the view that is drawn beyond each edge, to be dragged into sight. */
const MARGIN = 0.35;
const [originX, originY] = network.origin ?? [0, 0];

/** @param {Point} place */
function toGlobe([x, y]) {
  return L.CRS.EPSG3857.unproject(L.point(originX + x * network.unit, originY + y * network.unit));
}

/**
 * @param {import("leaflet").LatLng} position
 * @returns {Point}
 */
function fromGlobe(position) {
  const { x, y } = L.CRS.EPSG3857.project(position);
  return [(x - originX) / network.unit, (y - originY) / network.unit];
}

/** @param {Iterable<number>} links */
function boundsOf(links) {
  const box = extentOf(links);
  return box && L.latLngBounds(toGlobe([box.west, box.south]), toGlobe([box.east, box.north]));
}

/**
 * The zoom at which the median road is this long.
 * @param {number} pixels
 */
function zoomFor(pixels) {
  return Math.log2((pixels / typicalSpan / network.unit) * (EQUATOR / 256));
}

/** The links in the box that leaves out 1% of the traffic on each side. */
function busyLinks() {
  const used = network.links.flatMap(({ shape }, link) => {
    const volume = sum(runs.map((run) => sum(run.links[link]?.inflow ?? [])));
    return volume > 0 && shape.length ? [{ link, volume, shape }] : [];
  });
  const total = sum(used.map(({ volume }) => volume));
  const [across, up] = [0, 1].map((axis) => {
    let passed = 0;
    const sorted = used.toSorted((a, b) => a.shape[axis] - b.shape[axis]);
    return new Set(
      sorted.filter(
        ({ volume }) => (passed += volume) > 0.01 * total && passed - volume < 0.99 * total,
      ),
    );
  });
  return used.filter((link) => across.has(link) && up.has(link)).map(({ link }) => link);
}

export class NetworkMap {
  #map;
  #canvas = element("canvas");
  #pen = /** @type {CanvasRenderingContext2D} */ (this.#canvas.getContext("2d"));
  #roads = new Roads(this.#pen);
  #picture;
  #markers = L.layerGroup();
  /** @type {Pin[]} */
  #pins = [];
  /** Brings the tooltip up to date. */
  #retell = () => {};
  #isDue = false;
  #isMoved = true;

  /**
   * @param {HTMLElement} holder
   * @param {Handlers} handlers
   */
  constructor(holder, handlers) {
    const calm = matchMedia("(prefers-reduced-motion: reduce)").matches;
    const map = (this.#map = L.map(holder, {
      zoomSnap: 0,
      wheelPxPerZoomLevel: 40,
      maxZoom: Math.max(20, zoomFor(2000)),
      zoomAnimation: !calm,
      attributionControl: core.baseMap !== null,
    }));
    this.showAll();
    map.setMinZoom(map.getZoom() - 2);
    this.#showTraffic();
    // The overlay takes any element, though its name and type ask for SVG.
    const canvas = /** @type {SVGElement} */ (/** @type {unknown} */ (this.#canvas));
    this.#picture = L.svgOverlay(canvas, map.getBounds()).addTo(map);
    this.#markers.addTo(map);
    L.control.scale({ imperial: false, position: "bottomright" }).addTo(map);
    this.#addBaseMap();
    this.#listen(handlers);
    new ResizeObserver(() => holder.clientWidth && map.invalidateSize()).observe(holder);
  }

  showAll() {
    const bounds = boundsOf(network.links.keys());
    if (bounds) this.#map.fitBounds(bounds, { padding: [20, 26], animate: false });
  }

  /** A city's model often reaches far into empty country, which the first view leaves out. */
  #showTraffic() {
    const busy = boundsOf(busyLinks());
    if (busy && this.#map.getBoundsZoom(busy) > this.#map.getZoom() + 0.9) {
      this.#map.fitBounds(busy, { animate: false });
    }
  }

  /** @param {import("#measures.js").Shade[]} shades By link. */
  colour(shades) {
    this.#roads.shades = shades;
    this.#retell();
    this.#redraw();
  }

  /** @param {Highlight} highlight */
  mark({ bands = [], pins = [] }) {
    this.#roads.bands = bands;
    this.#pins = pins;
    this.#markers.clearLayers();
    for (const [position, { at, kind, side = "", text, href }] of pins.entries()) {
      // The panel holds the same links, where the keyboard reaches them in order.
      const html = element(href ? "a" : "span", href ? { href, tabindex: "-1" } : {}, text);
      const icon = L.divIcon({ html, className: `pin ${kind} ${side}`, iconSize: [0, 0] });
      const options = { icon, keyboard: false, interactive: false, zIndexOffset: -100 * position };
      if (at) L.marker(toGlobe(at), options).addTo(this.#markers);
    }
    this.#redraw();
  }

  /**
   * Moves only if the links are out of sight or too small to make out.
   * @param {number[]} links
   */
  reveal(links) {
    const [map, bounds] = [this.#map, boundsOf(links)];
    if (!bounds) return;
    const fitting = Math.min(map.getBoundsZoom(bounds.pad(0.15)), zoomFor(45));
    if (map.getBounds().contains(bounds) && map.getZoom() > fitting - 1.2) return;
    const maxZoom = Math.max(fitting, map.getZoom());
    map.fitBounds(bounds.pad(0.15), { maxZoom, animate: false });
  }

  /** @returns {import("#address.js").Camera} */
  camera() {
    const { lat, lng } = this.#map.getCenter();
    return [this.#map.getZoom(), lat, lng];
  }

  /** @param {import("#address.js").Camera} camera */
  moveTo([zoom, latitude, longitude]) {
    this.#map.setView([latitude, longitude], zoom, { animate: false });
  }

  /** All that is in sight, to be drawn once more. */
  scene() {
    const [map, { shades, bands }] = [this.#map, this.#roads];
    const middle = map.getSize().divideBy(2);
    const [here, beside] = [0, 1].map((x) => map.containerPointToLatLng(middle.add([x, 0])));
    const metresAPixel = map.distance(here, beside);
    return { frame: this.#frame(L.point(0, 0)), metresAPixel, shades, bands, pins: this.#pins };
  }

  #addBaseMap() {
    if (!core.baseMap) return;
    // Leaflet takes the credit as markup.
    const attribution = element("span", {}, core.baseMap.credit).innerHTML;
    const options = { attribution, opacity: 0.55, maxNativeZoom: 19, maxZoom: 30 };
    const tiles = L.tileLayer(core.baseMap.tiles, options).addTo(this.#map);
    this.#map.attributionControl.setPrefix(false);
    L.control.layers({}, { "Base map": tiles }, { collapsed: false }).addTo(this.#map);
  }

  /** @param {Handlers} handlers */
  #listen({ select, describe, moved }) {
    const [map, tip] = [this.#map, L.tooltip({ direction: "top", offset: [0, -8], opacity: 1 })];
    const selectAt = (/** @type {import("leaflet").LatLng} */ position) => {
      const feature = this.#roads.at(fromGlobe(position));
      if (feature) select(feature);
    };
    const onPin = (/** @type {Event} */ { target }) => target instanceof HTMLAnchorElement;
    map.on("click", ({ latlng, originalEvent }) => onPin(originalEvent) || selectAt(latlng));
    map.on("keydown", ({ originalEvent }) => {
      if (originalEvent.key === "Enter" && !onPin(originalEvent)) selectAt(map.getCenter());
    });
    map.on("mousemove", ({ latlng, originalEvent }) => {
      const isIdle = originalEvent.buttons === 0 && !onPin(originalEvent);
      const feature = isIdle ? this.#roads.at(fromGlobe(latlng)) : undefined;
      map.getContainer().classList.toggle("pointing", feature !== undefined);
      this.#retell = () => feature && tip.setContent(element("div", {}, ...describe(feature)));
      this.#retell();
      if (feature) tip.setLatLng(latlng).addTo(map);
      else tip.remove();
    });
    map.on("mouseout movestart", () => tip.remove());
    map.on("moveend", () => {
      this.#isMoved = true;
      this.#redraw();
      moved(this.camera());
    });
  }

  #redraw() {
    if (this.#isDue) return;
    this.#isDue = true;
    requestAnimationFrame(() => {
      this.#isDue = false;
      if (this.#isMoved) this.#reframe();
      const { width, height } = this.#frame(this.#margin());
      this.#pen.clearRect(0, 0, width, height);
      this.#roads.draw();
    });
  }

  #margin() {
    return this.#map.getSize().multiplyBy(MARGIN).round();
  }

  /** @param {import("leaflet").Point} margin */
  #frame(margin) {
    const map = this.#map;
    const { x: width, y: height } = map.getSize().add(margin.multiplyBy(2));
    const [left, top] = fromGlobe(map.containerPointToLatLng(margin.multiplyBy(-1)));
    return { left, top, scale: (256 * 2 ** map.getZoom() * network.unit) / EQUATOR, width, height };
  }

  #reframe() {
    const [map, size, margin] = [this.#map, this.#map.getSize(), this.#margin()];
    const northWest = map.containerPointToLatLng(margin.multiplyBy(-1));
    const southEast = map.containerPointToLatLng(size.add(margin));
    const [frame, density] = [this.#frame(margin), Math.min(2, devicePixelRatio)];
    [this.#canvas.width, this.#canvas.height] = [frame.width * density, frame.height * density];
    this.#pen.scale(density, density);
    this.#pen.lineJoin = "round";
    this.#roads.reframe(frame);
    this.#picture.setBounds(L.latLngBounds(northWest, southEast));
    this.#isMoved = false;
  }
}
