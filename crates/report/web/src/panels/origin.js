// One origin: its trips by destination, and in a comparison what each destination gains or loses.

import { groupBy, network, titled } from "#data.js";
import { element } from "#dom.js";
import { signed } from "#format.js";
import { zoneLabel, zoneTitle } from "#labels.js";
import { bundle } from "#panels/link.js";
import { busiestRoute, endPins } from "#panels/path.js";
import { Routes, totalOf } from "#routes.js";
import { figure, note, table } from "#tables.js";
import { addressOf, view } from "#view.js";

/**
 * @param {number} origin
 * @returns {Promise<import("#selection.js").Panel>}
 */
export async function originPanel(origin) {
  const { shown } = view;
  const leaving = await pathsFrom(origin);
  const byZone = leaving.map((paths) => groupBy(paths, (path) => path.destination));
  const rows = destinationsOf(leaving).map((zone) => {
    const totals = byZone.map((own) =>
      totalOf((own.get(zone) ?? []).flatMap((path) => path.flows)),
    );
    return { zone, totals, ...changeOf(totals) };
  });
  const name = (/** @type {{zone: number}} */ { zone }) =>
    element("a", { href: addressOf.pair(origin, zone) }, zoneLabel(zone));
  const grid =
    shown.length > 1
      ? table(
          "Change by destination",
          rows.toSorted((a, b) => (b.hours || 0) - (a.hours || 0)),
          {
            Destination: name,
            "Change (veh·h)": (row) => figure(row.hours, 1, signed),
            "Change (s)": (row) => figure(row.seconds, 1, signed),
            [`Trips in ${shown[0].name}`]: (row) => figure(row.totals[0].volume, 0),
            [`Trips in ${shown[1].name}`]: (row) => figure(row.totals[1].volume, 0),
          },
        )
      : table(titled("Trips by destination", shown[0]), rows, {
          Destination: name,
          Trips: (row) => figure(row.totals[0].volume, 0),
          "Mean time (min)": (row) => figure(row.totals[0].travelTime / 60, 1),
        });
  // The other tabs follow the table's first row.
  const first = shown.length > 1 ? d3.greatest(rows, (row) => row.hours || 0) : rows.at(0);
  const route = busiestRoute(byZone.map((own) => own.get(first?.zone ?? -1) ?? []));
  const pickers = element("div", { class: "pickers" }, ...zonePickers(leaving, origin));
  return {
    title: `From ${zoneTitle(origin).replace(/^Zone/, "zone")}`,
    content: [pickers, rows.length ? grid : note("No vehicle leaves this zone.")],
    bands: bundle(leaving.flat()),
    pins: route ? endPins(route.path).slice(0, 1) : [],
    focus: [...new Set(leaving.flat().flatMap((path) => path.links))],
    route,
  };
}

/**
 * Trips that only one run has count half, as in the rule of a half.
 * @param {ReturnType<typeof totalOf>[]} totals In each run.
 */
export function changeOf([before, after = before]) {
  const seconds = after.travelTime - before.travelTime;
  return { seconds, hours: (seconds * (before.volume + after.volume)) / 2 / 3600 };
}

/**
 * In each run that is shown.
 * @param {number} origin
 */
export function pathsFrom(origin) {
  return Promise.all(view.shown.map(async (run) => (await Routes.of(run)).from(origin)));
}

/**
 * The busiest first.
 * @param {import("#routes.js").Path[][]} leaving
 */
function destinationsOf(leaving) {
  const volume = (/** @type {(typeof leaving)[0]} */ paths) => -d3.sum(paths, (it) => it.volume);
  return d3.groupSort(leaving.flat(), volume, (path) => path.destination);
}

/**
 * @param {import("#routes.js").Path[][]} leaving
 * @param {number} origin
 * @param {number} [destination]
 */
export function zonePickers(leaving, origin, destination) {
  const reached = [...new Set([undefined, ...destinationsOf(leaving), destination])];
  return [
    picker("Origin", [...network.zones.keys()], origin, zoneLabel, (zone) => addressOf.pair(zone)),
    picker(
      "Destination",
      reached,
      destination,
      (zone) => (zone === undefined ? "All" : zoneLabel(zone)),
      (zone) => addressOf.pair(origin, zone),
    ),
  ];
}

/**
 * @template Choice
 * @param {string} label
 * @param {Choice[]} choices
 * @param {Choice} chosen
 * @param {(choice: Choice) => string} nameOf
 * @param {(choice: Choice) => string} address
 */
export function picker(label, choices, chosen, nameOf, address) {
  const options = choices.map((choice) => new Option(nameOf(choice), "", false, choice === chosen));
  const select = element("select", { id: `pick-${label.toLowerCase()}` }, ...options);
  select.addEventListener("change", () => (location.hash = address(choices[select.selectedIndex])));
  return element("label", {}, label, select);
}
