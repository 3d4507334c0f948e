// A run's turns and paths. They are most of a large page, so they are unpacked on first use.

import { network, runs, sum, unpack, weightedMean } from "#data.js";

/**
 * @typedef {object} Path
 * @property {number} id As in `paths.csv`.
 * @property {number} origin
 * @property {number} destination
 * @property {number[]} links
 * @property {number} length
 * @property {number} volume
 * @property {number} travelTime
 * @property {{vehicleClass: number, start: number, volume: number, time: number | null}[]} flows
 */

const ZERO = "0".charCodeAt(0);

export class Routes {
  /** @type {Map<Run, Promise<Routes>>} */
  static #unpacked = new Map();
  #run;
  #paths;
  #steps;
  #destinations;
  /** By path: where its flows end. */
  #flowEnds;
  #firstTurn = new Int32Array(network.links.length);
  #nextLink;

  /** @param {Run} run */
  static of(run) {
    const made = (/** @type {unknown} */ data) => new Routes(run, /** @type {Details} */ (data));
    const routes = Routes.#unpacked.get(run) ?? unpack(`details-${runs.indexOf(run)}`).then(made);
    Routes.#unpacked.set(run, routes);
    return routes;
  }

  /**
   * @param {Run} run
   * @param {Details} details
   */
  constructor(run, { turns, controls, plans, paths }) {
    this.turns = turns;
    this.controls = controls;
    this.plans = plans;
    this.#run = run;
    this.#paths = paths;
    this.#steps = paths.steps.split(" ");
    this.#destinations = d3.cumsum(paths.destinationSteps);
    this.#flowEnds = d3.cumsum(paths.flowCounts);
    this.#nextLink = Int32Array.from(turns, (turn) => turn.to ?? -1);
    for (let turn = turns.length - 1; turn >= 0; turn--) this.#firstTurn[turns[turn].from] = turn;
  }

  /** @param {number} id */
  numbered(id) {
    return this.#where((path) => path + 1 === id).at(0);
  }

  /** @param {number} origin */
  from(origin) {
    return this.#where((path) => this.#paths.origins[path] === origin);
  }

  /** @param {number} link */
  through(link) {
    return this.#where((path, first) => {
      const steps = this.#steps[path];
      let here = first;
      for (let step = 0; here !== link && step < steps.length; step++) {
        here = this.#after(here, steps.charCodeAt(step));
      }
      return here === link;
    });
  }

  /**
   * @param {number} link
   * @param {number} letter
   */
  #after(link, letter) {
    return this.#nextLink[this.#firstTurn[link] + letter - ZERO];
  }

  /**
   * The busiest come first.
   * @param {(path: number, firstLink: number) => boolean} wanted
   */
  #where(wanted) {
    /** @type {Path[]} */
    const paths = [];
    this.#paths.firstLinks.forEach((first, path) => {
      if (first !== null && wanted(path, first)) paths.push(this.#unfold(path, first));
    });
    return paths.sort((a, b) => b.volume - a.volume);
  }

  /**
   * @param {number} path
   * @param {number} first
   * @returns {Path}
   */
  #unfold(path, first) {
    const [links, steps] = [[first], this.#steps[path]];
    for (let step = 0; step < steps.length; step++) {
      links.push(this.#after(links[step], steps.charCodeAt(step)));
    }
    const { classes, intervals, volumes, tenths } = this.#paths.flows;
    const { start, width } = this.#run.departures;
    const flows = d3.range(this.#flowEnds[path - 1] ?? 0, this.#flowEnds[path]).map((flow) => ({
      vehicleClass: classes[flow],
      start: start + intervals[flow] * width,
      volume: volumes[flow],
      time: tenths[flow] === null ? null : tenths[flow] / 10,
    }));
    const [origin, destination] = [this.#paths.origins[path], this.#destinations[path]];
    const length = sum(links.map((link) => this.#run.links[link]?.length ?? 0));
    return { id: path + 1, origin, destination, links, length, flows, ...totalOf(flows) };
  }
}

/** @param {Path["flows"]} flows */
export function totalOf(flows) {
  const [volumes, times] = [flows.map((flow) => flow.volume), flows.map((flow) => flow.time)];
  return { volume: sum(volumes), travelTime: weightedMean(times, volumes) };
}
