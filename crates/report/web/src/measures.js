// What the map can colour links by, and the classes into which it sorts their values.

import { CHANGE, CONGESTION, VOLUME } from "#colours.js";
import { intervalAt, network, runs, sum, timeline, weightedMean } from "#data.js";
import { number, signed } from "#format.js";

/**
 * One way to read a link's traffic. NaN means that there was none to measure.
 * @typedef {object} Reading
 * @property {string} label
 * @property {string} unit
 * @property {(traffic: Traffic, run: Run, time: number) => number} of
 *
 * @typedef {object} Measure
 * @property {Reading} now
 * @property {Reading} wholeRun
 * @property {number} decimals
 * @property {string[]} ramp From the least notable class to the most.
 * @property {(values: number[]) => number[]} breaks Five, rising, from the sorted values.
 * @property {boolean} [lowIsNotable]
 * @property {boolean} [needsTraffic] Whether an empty link has no value, and not zero.
 *
 * @typedef {object} Shade
 * @property {string} colour
 * @property {number} emphasis From 0 to 1.
 *
 * @typedef {{breaks: number[], shades: Shade[], labels: string[]}} Scale
 */

/**
 * @param {"inflow" | "travelTime" | "speed" | "density" | "queue" | "delay"} column
 * @param {number} [otherwise]
 * @returns {Reading["of"]}
 */
function cell(column, otherwise = NaN) {
  return (traffic, run, time) =>
    traffic[column][intervalAt(run, time) - traffic.first] ?? otherwise;
}

/**
 * @param {"travelTime" | "delay"} column
 * @returns {Reading["of"]}
 */
function meanOf(column) {
  return (traffic) => weightedMean(traffic[column], traffic.inflow);
}

/**
 * From times, not speeds, so that the time to cross an empty junction is no congestion.
 * @param {(column: "travelTime" | "delay") => Reading["of"]} read
 * @returns {Reading["of"]}
 */
function againstFreeFlow(read) {
  const [delay, time] = [read("delay"), read("travelTime")];
  return (link, run, at) => {
    // A connector may take no time at all, against which a second's wait would be a standstill.
    const least = link.diagram.length ? 1 : 60;
    return 100 * (1 - delay(link, run, at) / Math.max(time(link, run, at), least));
  };
}

const inflow = cell("inflow", 0);
const highest = (/** @type {number[]} */ values) => values.reduce((a, b) => Math.max(a, b), 0);

/** @param {Traffic} traffic */
function meanSpeed({ speed, inflow }) {
  const paces = speed.map((value) => (value === null ? null : 1 / Math.max(value, 0.05)));
  return 1 / weightedMean(paces, inflow);
}

/** @type {Record<string, Measure>} */
export const MEASURES = {
  congestion: {
    now: { label: "Speed", unit: "% of free flow", of: againstFreeFlow(cell) },
    wholeRun: { label: "Mean speed", unit: "% of free flow", of: againstFreeFlow(meanOf) },
    decimals: 0,
    ramp: CONGESTION,
    breaks: () => [10, 20, 35, 50, 70],
    needsTraffic: true,
    lowIsNotable: true,
  },
  speed: {
    now: { label: "Speed", unit: "km/h", of: cell("speed") },
    wholeRun: { label: "Mean speed", unit: "km/h", of: meanSpeed },
    decimals: 1,
    ramp: CONGESTION,
    breaks: evenBreaks,
    needsTraffic: true,
    lowIsNotable: true,
  },
  flow: {
    now: {
      label: "Flow",
      unit: "veh/h",
      of: (link, run, time) => (inflow(link, run, time) * 3600) / run.intervals.width,
    },
    wholeRun: { label: "Volume", unit: "vehicles", of: (link) => sum(link.inflow) },
    decimals: 0,
    ramp: VOLUME,
    breaks: (values) => ladder(values, 5, 50),
  },
  density: {
    now: { label: "Density", unit: "veh/km/lane", of: cell("density", 0) },
    wholeRun: { label: "Peak density", unit: "veh/km/lane", of: (link) => highest(link.density) },
    decimals: 1,
    ramp: CONGESTION,
    breaks: () => [15, 30, 50, 75, 100],
  },
  queue: {
    now: { label: "Queue", unit: "vehicles", of: cell("queue", 0) },
    wholeRun: { label: "Peak queue", unit: "vehicles", of: (link) => highest(link.queue) },
    decimals: 1,
    ramp: CONGESTION,
    breaks: (values) => ladder(values, 5, 20),
  },
  delay: {
    now: { label: "Delay", unit: "s per vehicle", of: cell("delay") },
    wholeRun: {
      label: "Mean delay",
      unit: "s per vehicle",
      of: meanOf("delay"),
    },
    decimals: 1,
    ramp: CONGESTION,
    breaks: (values) => ladder(values, 5, 100),
    needsTraffic: true,
  },
};

/**
 * A link's panel reads it. It is no colouring, since it mostly shows how long a link is.
 * @type {Pick<Measure, "now" | "wholeRun" | "decimals">}
 */
export const TRAVEL_TIME = {
  now: { label: "Travel time", unit: "s", of: cell("travelTime") },
  wholeRun: { label: "Mean travel time", unit: "s", of: meanOf("travelTime") },
  decimals: 1,
};

/** @param {number[]} sorted */
function nearTheTop(sorted) {
  return sorted[Math.floor(0.98 * sorted.length)] ?? 0;
}

/** @param {number[]} sorted */
function evenBreaks(sorted) {
  const step = [1, 2, 5, 8, 10, 15, 20].findLast((step) => 5.5 * step <= nearTheTop(sorted)) ?? 1;
  return [1, 2, 3, 4, 5].map((steps) => steps * step);
}

/**
 * Rungs of 1, 2, 5, 10 and so on, which end below the largest values but not below `leastTop`.
 * @param {number[]} sorted
 * @param {number} count
 * @param {number} leastTop
 */
function ladder(sorted, count, leastTop) {
  const top = Math.max(nearTheTop(sorted), leastTop);
  const rungs = Array.from({ length: 27 }, (_, n) => [1, 2, 5][n % 3] * 10 ** Math.floor(n / 3));
  return rungs.filter((rung) => rung <= top).slice(-count);
}

/**
 * A reading of one run, or the second run's less the first's.
 * @param {Reading} reading
 * @param {Run[]} shown
 * @returns {(link: number, time: number) => number}
 */
export function reader(reading, shown) {
  const [first, second] = shown.map((run) => (/** @type {number} */ link, time = 0) => {
    const traffic = run.links[link];
    return reading.of(traffic ?? ABSENT, run, time);
  });
  return second ? (link, time) => second(link, time) - first(link, time) : first;
}

/** @type {Traffic} */
const ABSENT = {
  ...{ length: 0, lanes: 0, freeSpeed: null, diagram: [], first: 0 },
  ...{ inflow: [], outflow: [], travelTime: [], speed: [], density: [], queue: [], delay: [] },
};

/**
 * Classes that hold at all times and for both runs, so that a colour keeps its meaning.
 * @param {Measure} measure
 * @param {Reading} reading
 * @param {Run[]} shown
 * @returns {Scale}
 */
export function scaleOf(measure, reading, shown) {
  const times = reading === measure.now ? timeline.count : 1;
  if (shown.length > 1) {
    const sizes = ladder(sample([reader(reading, shown)], times), 3, 5);
    const breaks = [...sizes.map((size) => -size).reverse(), ...sizes];
    const shades = CHANGE.map((colour, at) => ({ colour, emphasis: Math.abs(at - 3) / 3 }));
    // Orange is slower, as it is more delay.
    if (measure.lowIsNotable) shades.reverse();
    return { breaks, shades, labels: breaks.map((value) => signed(value)) };
  }
  const readers = runs.map((run) => reader(reading, [run]));
  const breaks = measure.breaks(sample(readers, times));
  const shades = measure.ramp.map((colour, at) => ({ colour, emphasis: at / 5 }));
  if (measure.lowIsNotable) shades.reverse();
  return { breaks, shades, labels: breaks.map((value) => number(value)) };
}

/**
 * The sizes of up to about 100,000 values on roads, sorted and without the zeros.
 * @param {ReturnType<typeof reader>[]} readers
 * @param {number} times
 */
function sample(readers, times) {
  const stride = Math.ceil((network.links.length * times) / 100_000);
  const sizes = [];
  for (let link = 0; link < network.links.length; link++) {
    if (network.links[link].connector) continue;
    for (let interval = link % stride; interval < times; interval += stride) {
      const time = timeline.start + interval * timeline.width;
      for (const read of readers) sizes.push(Math.abs(read(link, time)));
    }
  }
  return sizes.filter((size) => size > 0).sort((a, b) => a - b);
}

/**
 * @param {Scale} scale
 * @param {number} value
 */
export function shadeOf({ breaks, shades }, value) {
  // A fall of exactly a break's size belongs with the larger falls, as a rise does.
  const above = breaks.findIndex((limit) => value < limit || (limit < 0 && value === limit));
  return shades[above < 0 ? breaks.length : above];
}
