// One bottleneck: its whole queue over time, and whose vehicles stand in it. Also a ring that locked.

import { clockAxis, lineChart } from "#charts.js";
import { startOf, sum, titled } from "#data.js";
import { element } from "#dom.js";
import { distance, number, percent, period } from "#format.js";
import { keyOf } from "#keys.js";
import { directionOf, linkTitle, zoneLabel } from "#labels.js";
import { linkPanel, outline } from "#panels/link.js";
import { facts, figure, note, table } from "#tables.js";
import { addressOf, toLink } from "#view.js";

/**
 * @param {Run} run
 * @param {Bottleneck} bottleneck
 * @returns {import("#selection.js").Panel}
 */
export function bottleneckPanel(run, bottleneck) {
  const { head, links, peak, length, hoursLost, vehicles, origins } = bottleneck;
  const x = clockAxis(startOf(run, 0), startOf(run, run.intervals.count));
  /** @type {Point[]} */
  const points = vehicles.map((queued, at) => [startOf(run, at + 0.5), queued]);
  const line = { ...keyOf(run, "Queue"), points };
  const lost = sum(origins.map(([, , hours]) => hours));
  const content = [
    note(titled("The whole queue", run), ". It starts at the end of link ", toLink(head), "."),
    facts({
      "Peak (veh)": number(Math.max(...vehicles), 0),
      "Peak at": period(peak, peak + run.intervals.width),
      "Length then": distance(length),
      "Lost (veh·h)": number(hoursLost, 1),
    }),
    lineChart("Vehicles in the queue", { x, y: { label: "vehicles" }, dots: true }, [line]),
    note("With those who wait to enter the network."),
    table("Origins in the queue", origins, {
      Origin: ([zone]) => element("a", { href: addressOf.pair(zone) }, zoneLabel(zone)),
      "Held up (veh)": ([, held]) => figure(held, 0),
      "Lost (veh·h)": ([, , hours]) => figure(hours, 1),
      Share: ([, , hours]) => figure(hours / lost, 0, percent),
    }),
    table("Links in the queue at its peak", links, {
      Link: (link) => toLink(link),
      Direction: directionOf,
    }),
    table(
      "The queue by interval",
      [...vehicles.keys()].filter((at) => vehicles[at] > 0),
      {
        Interval: (at) => period(startOf(run, at), startOf(run, at + 1)),
        "Queue (veh)": (at) => figure(vehicles[at], 1),
      },
    ),
  ];
  const title = `Bottleneck ${run.bottlenecks.indexOf(bottleneck) + 1}: ${linkTitle(head)}`;
  return { title, content, ...pickedOut(head, links), time: peak, runs: [run], link: head };
}

/**
 * @param {number[]} ring
 * @returns {Promise<import("#selection.js").Panel>}
 */
export async function gridlockPanel(ring) {
  const panel = await linkPanel(ring[0]);
  const words = note("One link of a ring that locked, picked out on the map.");
  return { ...panel, content: [words, ...panel.content], ...pickedOut(ring[0], ring) };
}

/**
 * @param {number} link
 * @param {number[]} links
 */
function pickedOut(link, links) {
  return { bands: [{ links, width: 1.8 }, ...outline(link)], focus: links };
}
