// One OD pair: its paths, with their shares and times in each departure interval. At equilibrium
// the paths in use take the same time.

import { chart, clockAxis, lineChart } from "#charts.js";
import { groupBy, sum, titled } from "#data.js";
import { element } from "#dom.js";
import { number, percent, period, signed } from "#format.js";
import { PATHS } from "#keys.js";
import { zoneLabel } from "#labels.js";
import { changeOf, pathsFrom, picker, zonePickers } from "#panels/origin.js";
import { busiestRoute, endPins, toPath } from "#panels/path.js";
import { totalOf } from "#routes.js";
import { figure, note, swatch, table } from "#tables.js";
import { addressOf, view } from "#view.js";

/** @typedef {import("#routes.js").Path & {colour: string}} ColouredPath */

const OTHERS = PATHS[PATHS.length - 1];

/**
 * @param {number} origin
 * @param {number} destination
 * @param {string} className Empty for all classes.
 * @returns {Promise<import("#selection.js").Panel>}
 */
export async function pairPanel(origin, destination, className) {
  const leaving = await pathsFrom(origin);
  const between = leaving.map((paths) => paths.filter((path) => path.destination === destination));
  const byRun = coloured(between.map((paths, at) => ofClass(view.shown[at], paths, className)));
  const distinct = [...groupBy(byRun.flat(), (path) => path.links.join()).values()].map(
    ([first]) => first,
  );
  const classNames = between.flatMap((paths, at) =>
    paths.flatMap((path) => path.flows.map((flow) => view.shown[at].classes[flow.vehicleClass])),
  );
  const pickers = element(
    "div",
    { class: "pickers" },
    ...zonePickers(leaving, origin, destination),
    view.shown.some((run) => run.classes.length > 1) &&
      picker(
        "Class",
        [...new Set(["", ...classNames, className])],
        className,
        (name) => name || "All",
        (name) => addressOf.pair(origin, destination, name),
      ),
  );
  // Where paths share a road, the narrower lie on the wider and all stay in sight.
  const [named, others] = [distinct.slice(0, PATHS.length - 1), distinct.slice(PATHS.length - 1)];
  const bands = [
    { links: others.flatMap((path) => path.links), colour: OTHERS, width: 0.7 },
    ...named.map(({ links, colour }, at) => ({
      links,
      colour,
      width: 0.2 + 0.65 * (named.length - at),
    })),
  ];
  return {
    title: `OD pair ${zoneLabel(origin)} → ${zoneLabel(destination)}${className && `, ${className}`}`,
    content: [
      pickers,
      distinct.length > 0 && byDeparture(byRun),
      ...byRun.flatMap((paths, at) => pathsOf(view.shown[at], paths)),
    ],
    route: busiestRoute(byRun),
    bands,
    pins: distinct.length ? endPins(distinct[0]) : [],
    focus: distinct.flatMap((path) => path.links),
  };
}

/**
 * The mean time over all paths, in each run that is shown.
 * @param {ColouredPath[][]} byRun
 */
function byDeparture(byRun) {
  const { shown } = view;
  const flows = byRun.map((paths, at) =>
    groupBy(
      paths.flatMap((path) => path.flows),
      ({ start }) => period(start, start + shown[at].departures.width),
    ),
  );
  const periods = [...new Set(flows.flatMap((own) => [...own.keys()]))].sort();
  const totals = (/** @type {string} */ when) => flows.map((own) => totalOf(own.get(when) ?? []));
  const minutes = (/** @type {number} */ at) => (/** @type {string} */ when) =>
    figure(totals(when)[at].travelTime / 60, 1);
  if (shown.length === 1) {
    return table(titled("Travel time by departure period", shown[0]), periods, {
      Departure: (when) => when,
      Vehicles: (when) => figure(totals(when)[0].volume, 0),
      "Time (min)": minutes(0),
    });
  }
  return table("Travel time by departure period", periods, {
    Departure: (when) => when,
    [`In ${shown[0].name} (min)`]: minutes(0),
    [`In ${shown[1].name} (min)`]: minutes(1),
    "Change (s)": (when) => figure(changeOf(totals(when)).seconds, 1, signed),
  });
}

/**
 * @param {Run} run
 * @param {import("#routes.js").Path[]} paths
 * @param {string} className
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
    paths.map((path) => ({ ...path, colour: PATHS[order.indexOf(path.links.join())] ?? OTHERS })),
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
      return { path, start, end: start + run.departures.width, ...totalOf(flows) };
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
      "Time, whole run (min)": (path) => figure(path.travelTime / 60, 1),
    }),
    lineChart(
      titled("Travel time by path", run),
      { x, y: { label: "min" }, dots: true, keys },
      lines,
    ),
    note("At equilibrium, the paths in use at any one time take equally long."),
    chart(titled("Share by path", run), { x, y: shareAxis, marks: [shares], unit: "%" }, [
      ...keys,
      ...others,
    ]),
    table(titled("Paths by interval", run), cells, {
      Departure: ({ start, end }) => period(start, end),
      Path: (cell) => name(cell.path),
      Vehicles: (cell) => figure(cell.volume, 0),
      Share: (cell) => figure(cell.share, 0, percent),
      "Time (s)": (cell) => figure(cell.travelTime, 1),
    }),
  ];
}
