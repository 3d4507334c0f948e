// One path: speed over time and distance, with the course of a vehicle that leaves in each interval.

import { chart, classes, clockAxis } from "#charts.js";
import { INK } from "#colours.js";
import { intervalAt, network, startOf, titled } from "#data.js";
import { element } from "#dom.js";
import { distance, number, period } from "#format.js";
import { PATHS } from "#keys.js";
import { linkLabel, zoneLabel } from "#labels.js";
import { MEASURES } from "#measures.js";
import { facts, figure, note, table } from "#tables.js";
import { addressOf, toLink, view } from "#view.js";

/**
 * @typedef {import("#routes.js").Path} Path
 * @typedef {{link: number, traffic: Traffic, from: number, to: number}} Stretch In kilometres.
 */

const MOST_COURSES = 16;

/**
 * @param {Run} run
 * @param {Path} path
 */
export function toPath(run, { id }) {
  return element("a", { href: addressOf.inRun("path", run, id) }, String(id));
}

/** @param {Path} path */
export function toPair({ origin, destination }) {
  const text = `${zoneLabel(origin)} → ${zoneLabel(destination)}`;
  return element("a", { href: addressOf.pair(origin, destination) }, text);
}

/**
 * Of the last run that is shown and has any.
 * @param {Path[][]} byRun Each with its busiest first.
 */
export function busiestRoute(byRun) {
  const at = byRun.findLastIndex((paths) => paths.length);
  return at < 0 ? undefined : { run: view.shown[at], path: byRun[at][0] };
}

/**
 * @param {Path} path
 * @returns {import("#map.js").Pin[]}
 */
export function endPins({ origin, destination, links }) {
  const [first, last] = [links[0], links[links.length - 1]].map((link) => network.links[link]);
  return [
    { at: network.nodes[first.from].at, kind: "zone", text: `From ${network.zones[origin].id}` },
    { at: network.nodes[last.to].at, kind: "zone", text: `To ${network.zones[destination].id}` },
  ];
}

/**
 * @param {Run} run
 * @param {Path} path
 * @returns {import("#selection.js").Panel}
 */
export function pathPanel(run, path) {
  let reached = 0;
  const stretches = path.links.flatMap((link) => {
    const traffic = run.links[link];
    return traffic
      ? [{ link, traffic, from: reached, to: (reached += traffic.length / 1000) }]
      : [];
  });
  const content = [
    note("OD pair ", toPair(path), " lists its other paths."),
    facts({
      Vehicles: number(path.volume, 0),
      Length: distance(path.length),
      "Mean time (min)": number(path.travelTime / 60, 1),
    }),
    timeSpaceDiagram(run, stretches),
    note(
      "The colours are of all traffic on each link. A line is a vehicle: the flatter, the slower.",
    ),
    table("Links of the path", stretches, {
      Link: ({ link }) => toLink(link),
      "Ends at (km)": ({ to }) => figure(to, 2),
      "Mean delay (s)": ({ traffic }) => figure(MEASURES.delay.wholeRun.of(traffic, run, 0), 1),
    }),
  ];
  const bands = [{ links: path.links, colour: PATHS[0], width: 1.6 }];
  const [title, route] = [titled(`Path ${path.id}`, run), { run, path }];
  return { title, content, bands, pins: endPins(path), focus: path.links, runs: [run], route };
}

/**
 * @param {Run} run
 * @param {Stretch[]} stretches
 */
function timeSpaceDiagram(run, stretches) {
  const cells = stretches.flatMap(({ link, traffic, from, to }) =>
    traffic.speed.flatMap((speed, at) => {
      const [start, end] = [at, at + 1].map((edge) => startOf(run, traffic.first + edge));
      return speed === null ? [] : [{ link, start, end, from, to, speed }];
    }),
  );
  const { first, inflow } = stretches[0].traffic;
  const step = Math.ceil(inflow.length / MOST_COURSES);
  const departures = [...inflow.keys()].filter((at) => at % step === 0 && inflow[at] > 0);
  const courses = departures.map((at) => course(run, stretches, startOf(run, first + at + 0.5)));
  const speeds = stretches.map(({ traffic }) => traffic.freeSpeed ?? 0).sort((a, b) => a - b);
  const breaks = MEASURES.speed.breaks(speeds);
  const { color, keys } = classes(breaks, (speed) => number(speed), true);
  keys[keys.length - 1].name += " km/h";
  const patches = Plot.rect(cells, {
    ...{
      x1: "start",
      x2: "end",
      y1: "from",
      y2: "to",
      fill: "speed",
      shapeRendering: "crispEdges",
    },
    title: ({ link, start, end, speed }) =>
      `${linkLabel(link)}\n${period(start, end)}: ${number(speed, 1)} km/h`,
  });
  const line = {
    stroke: INK,
    strokeWidth: 1,

    clip: true,
    pointerEvents: "none",
  };
  const halo = { ...line, stroke: "white", strokeWidth: 2.6, strokeOpacity: 0.6 };
  const options = {
    height: 300,
    unit: "km/h",
    x: clockAxis(startOf(run, 0), startOf(run, run.intervals.count)),
    y: {
      label: "km along the path",
      domain: [0, stretches[stretches.length - 1].to || 1],
      grid: false,
    },
    color,
    marks: [
      patches,
      ...courses.flatMap((points) => [Plot.line(points, halo), Plot.line(points, line)]),
    ],
  };
  return chart("Time-space diagram", options, keys);
}

/**
 * On each link the vehicle takes the mean time of those who entered it in the same interval.
 * @param {Run} run
 * @param {Stretch[]} stretches
 * @param {number} departure
 * @returns {Point[]}
 */
function course(run, stretches, departure) {
  let time = departure;
  /** @type {Point[]} */
  const passings = stretches.map(({ traffic, to }) => {
    const free = (3.6 * traffic.length) / (traffic.freeSpeed ?? Infinity);
    return [(time += traffic.travelTime[intervalAt(run, time) - traffic.first] ?? free), to];
  });
  return [[departure, 0], ...passings];
}
