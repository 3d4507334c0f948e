// The map's colours for the present view, with their legend.

import { RUNS, UNUSED } from "#colours.js";
import { intervalAt, network, timeline, titled } from "#data.js";
import { element, fill } from "#dom.js";
import { number, period, signed } from "#format.js";
import { linkLabel, nodeTitle } from "#labels.js";
import { MEASURES, reader, scaleOf, shadeOf } from "#measures.js";
import { swatch } from "#tables.js";
import { view } from "#view.js";

const NO_TRAFFIC = { name: "No traffic", colour: UNUSED, emphasis: -0.2 };

/** Holds while only the time changes. */
export class Colouring {
  #measure = MEASURES[view.measure];
  #reading = view.wholeRun ? this.#measure.wholeRun : this.#measure.now;
  #read = reader(this.#reading, view.shown);
  #scale = scaleOf(this.#measure, this.#reading, view.shown);
  #isDifference = view.shown.length > 1;
  /** A speed or a delay has no difference where one run has no traffic. */
  #inOneRun =
    this.#isDifference && this.#measure.needsTraffic
      ? view.shown.map(({ name }, at) => ({
          name: `Traffic only in ${name}`,
          colour: RUNS[at],
          emphasis: 0.4,
        }))
      : [];

  /**
   * The link's value, or why it has none.
   * @param {number} link
   */
  #valueOf(link) {
    const user = view.shown.findIndex((run) => hasTraffic(run, link));
    const value = user < 0 ? NaN : this.#read(link, view.time);
    return Number.isNaN(value) ? (this.#inOneRun[user] ?? NO_TRAFFIC) : value;
  }

  shades() {
    return network.links.map((_, link) => {
      const value = this.#valueOf(link);
      return typeof value === "number" ? shadeOf(this.#scale, value) : value;
    });
  }

  /** @param {import("#map.js").Feature} feature */
  describe(feature) {
    if ("node" in feature) return [element("b", {}, nodeTitle(feature.node))];
    const value = this.#valueOf(feature.link);
    const words = typeof value === "number" ? this.#inWords(value) : value.name;
    return [element("b", {}, linkLabel(feature.link)), element("div", {}, words)];
  }

  /** @param {number} value */
  #inWords(value) {
    const text = (this.#isDifference ? signed : number)(value, this.#measure.decimals);
    return this.#isDifference && !/[1-9]/.test(text)
      ? "No change"
      : `${text} ${this.#reading.unit}`;
  }

  /** For a picture of the map. */
  title() {
    const [{ label, unit }, [first, second]] = [this.#reading, view.shown];
    const title = `Map of ${label.toLowerCase()} (${unit}), ${view.wholeRun ? "whole run" : shownPeriod()}`;
    return second ? `${title}: ${second.name} minus ${first.name}` : titled(title, first);
  }

  /** Every colour, for a picture of the map. */
  keys() {
    const { shades, labels } = this.#scale;
    const classes = shades.map(({ colour }, at) => {
      const [from, to] = [labels[at - 1], labels[at]];
      return { colour, name: !from ? `under ${to}` : to ? `${from} to ${to}` : `${from} or more` };
    });
    return [...classes, ...this.#inOneRun, NO_TRAFFIC];
  }

  /** @param {HTMLElement} holder */
  showLegend(holder) {
    const [{ label, unit }, { shades, labels }] = [this.#reading, this.#scale];
    const [first, second] = view.shown;
    const steps = shades.map(({ colour }, at) =>
      element("span", { style: `border-color: ${colour}` }, element("span", {}, labels[at])),
    );
    const unchanged = second ? [{ ...shadeOf(this.#scale, 0), name: "Little or no change" }] : [];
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
      ...[...unchanged, ...this.#inOneRun, NO_TRAFFIC].map(({ name, colour }) =>
        element("div", {}, swatch(colour), name),
      ),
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
