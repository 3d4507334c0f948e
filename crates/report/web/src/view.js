// What the reader has chosen to see. The selection lives in the address after "#", so that every
// way to select is a plain link, the back button works and a view can be bookmarked.

import { comparing, linkLabel, network, runs, timeline } from "#data.js";
import { element } from "#dom.js";

export const view = {
  measure: comparing ? "flow" : "congestion",
  /** The start of the slider's interval. */
  time: timeline.start,
  wholeRun: comparing,
  /** One run, or two for their difference. */
  shown: runs,
};

/** @type {((change: Partial<typeof view>) => void)[]} */
const watchers = [];

/** @param {(typeof watchers)[0]} watcher */
export function watchView(watcher) {
  watchers.push(watcher);
}

/** @param {Partial<typeof view>} change */
export function changeView(change) {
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

/** @param {URLSearchParams} selection */
export function selectedRun(selection) {
  return runs[Number(selection.get("run")) - 1] ?? runs[0];
}

/**
 * @param {number} link
 * @param {string} [text]
 */
export function toLink(link, text = linkLabel(link)) {
  return element("a", { href: addressOf.link(link) }, text);
}

/** @param {number} node */
export function toNode(node) {
  return element("a", { href: addressOf.node(node) }, network.nodes[node].id);
}
