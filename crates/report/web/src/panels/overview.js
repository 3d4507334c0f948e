// The worst bottlenecks, and in a comparison the origins that gain and lose most.

import { chart } from "#charts.js";
import { CHANGE } from "#colours.js";
import { core, network, titled } from "#data.js";
import { element } from "#dom.js";
import { distance, number, shortened, signed } from "#format.js";
import { linkLabel, zoneLabel } from "#labels.js";
import { kerbOf, middleOf } from "#roads.js";
import { note } from "#tables.js";
import { addressOf, view } from "#view.js";

const WORST = 8;

/** @returns {import("#selection.js").Panel} */
export function overviewPanel() {
  const run = view.shown[view.shown.length - 1];
  const worst = run.bottlenecks.slice(0, WORST).map((bottleneck, at) => ({
    ...bottleneck,
    text: String(at + 1),
    href: addressOf.inRun("bottleneck", run, at + 1),
  }));
  const items = worst.map(({ head, hoursLost, length, duration, href, text }) => {
    const lost = `${number(hoursLost, hoursLost < 10 ? 1 : 0)} veh·h`;
    const share = `${(100 * hoursLost) / worst[0].hoursLost}%`;
    const what = network.links[head].connector
      ? "to enter the roads"
      : `${distance(length)} at its peak`;
    const queue = `Queue for ${number(duration / 60, 0)} min, ${what}`;
    const link = element(
      "a",
      { href },
      element("span", { class: "place" }, text),
      element("b", {}, network.links[head].name ? linkLabel(head) : `Link ${linkLabel(head)}`),
      element("span", { class: "lost" }, lost),
      element("small", {}, queue),
      element("span", { class: "bar" }, element("i", { style: `width: ${share}` })),
    );
    return element("li", {}, link);
  });
  const ranking = items.length
    ? element("ol", { class: "ranking" }, ...items)
    : note("No queue formed anywhere.");
  const title = titled("Where most time is lost", run);
  if (view.shown.length > 1) {
    return {
      title: "Who gains and loses in these runs",
      content: [gains(), element("h4", {}, title), ranking],
      pins: incidentPins(view.shown),
    };
  }
  /** @type {import("#map.js").Pin[]} */
  const pins = worst.map(({ head, text, href }) => ({
    at: middleOf(head),
    kind: "rank",
    side: kerbOf(head),
    text,
    href,
  }));
  return { title, content: [ranking], pins: [...pins, ...incidentPins(view.shown)] };
}

/**
 * @param {Run[]} runs
 * @returns {import("#map.js").Pin[]}
 */
function incidentPins(runs) {
  const links = new Set(runs.flatMap((run) => run.incidents.map((incident) => incident.link)));
  return [...links].map((link) => ({
    at: middleOf(link),
    kind: "incident",
    text: "!",
    href: addressOf.link(link),
  }));
}

function gains() {
  const changed = core.origins.filter((origin) => origin.hours !== 0);
  const largest = changed.toSorted((a, b) => Math.abs(b.hours) - Math.abs(a.hours)).slice(0, 14);
  if (!largest.length) return note("No origin can be said to gain or lose.");
  const keys = [
    { name: "Gains", colour: CHANGE[1] },
    { name: "Loses", colour: CHANGE[5] },
  ];
  const name = (/** @type {number} */ zone) => shortened(zoneLabel(zone), 18);
  const bars = Plot.barX(largest, {
    x: "hours",
    y: "zone",
    fill: ({ hours }) => keys[Number(hours > 0)].colour,
    title: ({ zone, hours }) => `${zoneLabel(zone)}: ${signed(hours, 1)} veh·h`,
    href: ({ zone }) => addressOf.pair(zone),
  });
  const domain = largest.toSorted((a, b) => b.hours - a.hours).map((origin) => origin.zone);
  const options = {
    height: 62 + 20 * largest.length,
    unit: "veh·h",
    x: { label: "Change in travel time (veh·h)", grid: true, tickFormat: signedTick },
    y: { label: "Origin", domain, tickFormat: name, grid: false },
    marks: [bars, Plot.ruleX([0])],
  };
  return chart("The origins that change most", options, keys);
}

/** @param {number} value */
function signedTick(value) {
  return signed(value);
}
