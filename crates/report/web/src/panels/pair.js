// One OD pair: its paths, with their shares and times in each departure interval. At equilibrium
// the paths in use take the same time.

import { chart, clockAxis, lineChart } from "#charts.js";
import { SERIES } from "#colours.js";
import { groupBy, network, sum, titled } from "#data.js";
import { element } from "#dom.js";
import { number, percent, period } from "#format.js";
import { Routes, totalOf } from "#routes.js";
import { figure, note, swatch, table } from "#tables.js";
import { addressOf, view } from "#view.js";
import { endPins, toPath } from "#panels/path.js";

/** @typedef {import("#routes.js").Path & {colour: string}} ColouredPath */

const OTHERS = SERIES[SERIES.length - 1];

/**
 * @param {number} origin
 * @param {number | undefined} wanted Without it, the busiest destination.
 * @param {string | undefined} className Without it, all classes.
 * @returns {Promise<import("#panel.js").Panel>}
 */
export async function pairPanel(origin, wanted, className) {
  const leaving = await Promise.all(
    view.shown.map(async (run) => (await Routes.of(run)).from(origin)),
  );
  const destinations = [...groupBy(leaving.flat(), (path) => path.destination)]
    .map(([zone, paths]) => ({ zone, volume: sum(paths.map((path) => path.volume)) }))
    .sort((a, b) => b.volume - a.volume);
  const destination = wanted ?? destinations.at(0)?.zone;
  const between = leaving.map((paths) => paths.filter((path) => path.destination === destination));
  const byRun = coloured(between.map((paths, at) => ofClass(view.shown[at], paths, className)));
  const distinct = [...groupBy(byRun.flat(), (path) => path.links.join()).values()].map(
    ([first]) => first,
  );
  const classNames = between.flatMap((paths, at) =>
    paths.flatMap((path) => path.flows.map((flow) => view.shown[at].classes[flow.vehicleClass])),
  );
  const reached = new Set([
    ...destinations.map(({ zone }) => zone),
    ...(wanted === undefined ? [] : [wanted]),
  ]);
  const pickers = element(
    "div",
    { class: "pickers" },
    picker("Origin", [...network.zones.keys()], origin, zoneName, (zone) => addressOf.pair(zone)),
    picker("Destination", [...reached], destination, zoneName, (zone) =>
      addressOf.pair(origin, zone),
    ),
    view.shown.some((run) => run.classes.length > 1) &&
      picker(
        "Class",
        ["", ...new Set(classNames)],
        className ?? "",
        (name) => name || "All",
        (name) => addressOf.pair(origin, destination, name),
      ),
  );
  // Where paths share a road, the narrower lie on the wider and all stay in sight.
  const [named, others] = [distinct.slice(0, SERIES.length - 1), distinct.slice(SERIES.length - 1)];
  const bands = [
    { links: others.flatMap((path) => path.links), colour: OTHERS, width: 0.7 },
    ...named.map(({ links, colour }, at) => ({
      links,
      colour,
      width: 0.2 + 0.65 * (named.length - at),
    })),
  ];
  return {
    title: "Paths of an OD pair",
    content: [pickers, ...byRun.flatMap((paths, at) => pathsOf(view.shown[at], paths))],
    bands,
    pins: distinct.length ? endPins(distinct[0]) : [],
    focus: distinct.flatMap((path) => path.links),
  };
}

/** @param {number} zone */
function zoneName(zone) {
  return network.zones[zone].id;
}

/**
 * @template Choice
 * @param {string} label
 * @param {Choice[]} choices
 * @param {Choice | undefined} chosen
 * @param {(choice: Choice) => string} nameOf
 * @param {(choice: Choice) => string} address
 */
function picker(label, choices, chosen, nameOf, address) {
  const options = choices.map((choice) => new Option(nameOf(choice), "", false, choice === chosen));
  const select = element("select", { id: `pick-${label.toLowerCase()}` }, ...options);
  select.addEventListener("change", () => (location.hash = address(choices[select.selectedIndex])));
  return element("label", {}, label, select);
}

/**
 * @param {Run} run
 * @param {import("#routes.js").Path[]} paths
 * @param {string | undefined} className
 */
function ofClass(run, paths, className) {
  const kept = paths.map((path) => {
    const flows = path.flows.filter(
      (flow) => !className || run.classes[flow.vehicleClass] === className,
    );
    return { ...path, flows, ...totalOf(flows) };
  });
  return kept.filter((path) => path.volume > 0).sort((a, b) => b.volume - a.volume);
}

/**
 * The same links have the same colour in both runs.
 * @param {import("#routes.js").Path[][]} byRun
 * @returns {ColouredPath[][]}
 */
function coloured(byRun) {
  const busiestFirst = byRun.flat().sort((a, b) => b.volume - a.volume);
  const order = [...new Set(busiestFirst.map((path) => path.links.join()))];
  return byRun.map((paths) =>
    paths.map((path) => ({ ...path, colour: SERIES[order.indexOf(path.links.join())] ?? OTHERS })),
  );
}

/**
 * @param {Run} run
 * @param {ColouredPath[]} paths
 */
function pathsOf(run, paths) {
  if (!paths.length) return [note(titled("No vehicle makes this trip", run), ".")];
  const total = sum(paths.map((path) => path.volume));
  const flows = paths.flatMap((path) =>
    [...groupBy(path.flows, (flow) => flow.start)].map(([start, flows]) => {
      return { path, start, end: start + run.departureInterval, ...totalOf(flows) };
    }),
  );
  const cells = [...groupBy(flows, (flow) => flow.start).values()]
    .flatMap((together) => {
      const departures = sum(together.map((flow) => flow.volume));
      return together.map((flow) => ({ ...flow, share: flow.volume / departures }));
    })
    .sort((a, b) => a.start - b.start);
  const x = clockAxis(cells[0].start, cells[cells.length - 1].end, "Departure");
  const named = paths.filter((path) => path.colour !== OTHERS);
  const keys = named.map(({ id, colour }) => ({ name: `Path ${id}`, colour }));
  const lines = named.map((path, at) => ({
    ...keys[at],
    /** @type {Point[]} */
    points: cells
      .filter((cell) => cell.path === path)
      .map(({ start, end, travelTime }) => [(start + end) / 2, travelTime / 60]),
  }));
  const shares = Plot.rectY(cells, {
    ...{ x1: "start", x2: "end", y: "share", insetLeft: 1 },
    fill: (cell) => cell.path.colour,
    title: ({ path, share, volume }) =>
      `Path ${path.id}: ${percent(share, 0)}, ${number(volume)} veh`,
  });
  const shareAxis = { label: null, tickFormat: (/** @type {number} */ share) => percent(share) };
  const others = named.length < paths.length ? [{ name: "Others", colour: OTHERS }] : [];
  const name = (/** @type {ColouredPath} */ path) =>
    element("span", { class: "keyed" }, swatch(path.colour), toPath(run, path));
  return [
    table(titled("Paths", run), paths, {
      Path: name,
      Vehicles: (path) => figure(path.volume, 0),
      Share: (path) => figure(path.volume / total, 0, percent),
      "Length (km)": (path) => figure(path.length / 1000, 2),
      "Time (min)": (path) => figure(path.travelTime / 60, 1),
    }),
    lineChart(titled("Travel time by path", run), { x, y: { label: "min" }, dots: true }, lines),
    note("At equilibrium, the paths in use at any one time take equally long."),
    chart(titled("Share by path", run), { x, y: shareAxis, marks: [shares] }, [...keys, ...others]),
    table(titled("Paths by interval", run), cells, {
      Departure: ({ start, end }) => period(start, end),
      Path: (cell) => name(cell.path),
      Vehicles: (cell) => figure(cell.volume, 0),
      Share: (cell) => figure(cell.share, 0, percent),
      "Time (s)": (cell) => figure(cell.travelTime, 1),
    }),
  ];
}
