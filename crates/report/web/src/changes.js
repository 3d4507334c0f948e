// The links whose traffic differs between two runs, the greatest change first.

import { network, runs } from "#data.js";
import { percent, signed } from "#format.js";
import { directionOf } from "#labels.js";
import { MEASURES, TRAVEL_TIME, reader } from "#measures.js";
import { figure, note, table } from "#tables.js";
import { toLink } from "#view.js";

export function linksByChange() {
  const [before, after] = runs.map((run) => reader(MEASURES.flow.wholeRun, [run]));
  const slower = reader(TRAVEL_TIME.wholeRun, runs);
  const rows = network.links
    .map((_, link) => ({ link, change: after(link, 0) - before(link, 0), time: slower(link, 0) }))
    .filter(({ change, time }) => change !== 0 || Math.abs(time) >= 0.05)
    .sort(
      (a, b) => Math.abs(b.change) - Math.abs(a.change) || Math.abs(b.time) - Math.abs(a.time) || 0,
    );
  if (!rows.length) return [note("No link's volume or travel time changes.")];
  /** @type {(share: number, decimals?: number) => string} */
  const relative = (share, decimals) =>
    (share > 0 && share < Infinity ? "+" : "") + percent(share, decimals);
  return [
    table("Links by change", rows, {
      Link: ({ link }) => toLink(link),
      Direction: ({ link }) => directionOf(link),
      [`In ${runs[0].name} (veh)`]: ({ link }) => figure(before(link, 0), 0),
      [`In ${runs[1].name} (veh)`]: ({ link }) => figure(after(link, 0), 0),
      "Change (veh)": ({ change }) => figure(change, 0, signed),
      Relative: ({ link, change }) => figure(change / before(link, 0), 1, relative),
      "Change in time (s)": ({ time }) => figure(time, 1, signed),
    }),
  ];
}
