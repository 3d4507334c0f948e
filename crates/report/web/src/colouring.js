// The map's colours for the present view, with their legend.

import { UNUSED } from "#colours.js";
import { intervalAt, linkLabel, network, timeline } from "#data.js";
import { element, fill } from "#dom.js";
import { number, period, signed } from "#format.js";
import { MEASURES, reader, scaleOf, shadeOf } from "#measures.js";
import { swatch } from "#tables.js";
import { view } from "#view.js";

const NO_TRAFFIC = { colour: UNUSED, emphasis: -0.2 };

/** Holds while only the time changes. */
export class Colouring {
  #measure = MEASURES[view.measure];
  #reading = view.wholeRun ? this.#measure.wholeRun : this.#measure.now;
  #read = reader(this.#reading, view.shown);
  #scale = scaleOf(this.#measure, this.#reading, view.shown);

  shades() {
    return network.links.map((_, link) => {
      const value = this.#read(link, view.time);
      const isUsed = view.shown.some((run) => hasTraffic(run, link));
      return isUsed && !Number.isNaN(value) ? shadeOf(this.#scale, value) : NO_TRAFFIC;
    });
  }

  /** @param {import("#map.js").Feature} feature */
  describe(feature) {
    if ("node" in feature) return [element("b", {}, `Junction ${network.nodes[feature.node].id}`)];
    const format = view.shown.length > 1 ? signed : number;
    const value = this.#read(feature.link, view.time);
    const text = `${format(value, this.#measure.decimals)} ${this.#reading.unit}`;
    return [
      element("b", {}, linkLabel(feature.link)),
      element("div", {}, Number.isNaN(value) ? "No traffic" : text),
    ];
  }

  /** @param {HTMLElement} holder */
  showLegend(holder) {
    const [{ label, unit }, { shades, labels }] = [this.#reading, this.#scale];
    const [first, second] = view.shown;
    const steps = shades.map(({ colour }, at) =>
      element("span", { style: `border-color: ${colour}` }, element("span", {}, labels[at])),
    );
    fill(
      holder,
      element(
        "div",
        {},
        element("b", {}, label),
        ` (${unit})`,
        second && `, ${second.name} minus ${first.name}`,
      ),
      element("div", { class: "steps" }, ...steps),
      element("div", {}, swatch(UNUSED), "No traffic"),
    );
  }
}

/**
 * @param {Run} run
 * @param {number} link
 */
function hasTraffic(run, link) {
  const traffic = run.links[link];
  if (!traffic || view.wholeRun) return Boolean(traffic?.inflow.length);
  const at = intervalAt(run, view.time) - traffic.first;
  return (traffic.travelTime[at] ?? null) !== null;
}

export function shownPeriod() {
  return period(view.time, view.time + timeline.width);
}
