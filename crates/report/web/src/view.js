// What the reader has chosen to see. The selection lives in the address after "#", so that every
// way to select is a plain link and the back button works.

import { core, network, runs, timeline } from "#data.js";
import { element } from "#dom.js";
import { linkLabel, nodeLabel } from "#labels.js";

/** Each run alone, and the difference of two whose networks are related. */
export const choicesOfRuns = runs.map((run) => [run]);
const hasDifference = runs.length > 1 && core.related;
if (hasDifference) choicesOfRuns.push(runs);

export const view = {
  measure: hasDifference ? "flow" : "congestion",
  /** The start of the slider's interval. */
  time: timeline.start,
  wholeRun: hasDifference,
  /** One run, or two for their difference. */
  shown: choicesOfRuns[choicesOfRuns.length - 1],
};

/** @type {((change: Partial<typeof view>) => void)[]} */
const watchers = [];

/** @param {(typeof watchers)[0]} watcher */
export function watchView(watcher) {
  watchers.push(watcher);
}

/** @param {Partial<typeof view>} wanted */
export function changeView(wanted) {
  const isNew = (/** @type {[string, unknown]} */ [key, value]) => Reflect.get(view, key) !== value;
  const change = Object.fromEntries(Object.entries(wanted).filter(isNew));
  if (!Object.keys(change).length) return;
  Object.assign(view, change);
  for (const watcher of watchers) watcher(change);
}

/** @param {Record<string, string>} fields */
function address(fields) {
  return `#${new URLSearchParams(fields)}`;
}

export const addressOf = {
  overview: () => "#overview=",
  link: (/** @type {number} */ link) => address({ link: network.links[link].id }),
  node: (/** @type {number} */ node) => address({ node: network.nodes[node].id }),
  /** @type {(origin: number, destination?: number, vehicleClass?: string) => string} */
  pair: (origin, destination, vehicleClass) =>
    address({
      origin: network.zones[origin].id,
      ...(destination !== undefined && { destination: network.zones[destination].id }),
      ...(vehicleClass && { class: vehicleClass }),
    }),
  /** @type {(kind: "path" | "bottleneck", run: Run, number: number) => string} */
  inRun: (kind, run, number) =>
    address({ [kind]: String(number), run: String(runs.indexOf(run) + 1) }),
};

/**
 * @param {number} link
 * @param {string} [text]
 */
export function toLink(link, text = linkLabel(link)) {
  return element("a", { href: addressOf.link(link) }, text);
}

/** @param {number} node */
export function toNode(node) {
  return element("a", { href: addressOf.node(node) }, nodeLabel(node));
}
