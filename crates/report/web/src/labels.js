// What the page calls a link, a junction and a zone.

import { network } from "#data.js";

const COMPASS = ["east", "north", "west", "south"];

/** @param {{id: string, name: string}} thing */
function hasName({ id, name }) {
  return name !== "" && name !== id;
}

/** @param {{id: string, name: string}} thing */
function label(thing) {
  return hasName(thing) ? `${thing.name} (${thing.id})` : thing.id;
}

/** @type {(kind: string, thing: {id: string, name: string}) => string} */
const title = (kind, thing) =>
  hasName(thing) ? `${thing.name}, ${kind.toLowerCase()} ${thing.id}` : `${kind} ${thing.id}`;

// A label stands in a list of its kind: `Market Bridge (35)`. A title stands alone.
export const linkLabel = (/** @type {number} */ link) => label(network.links[link]);
export const nodeLabel = (/** @type {number} */ node) => label(network.nodes[node]);
export const zoneLabel = (/** @type {number} */ zone) => label(network.zones[zone]);
export const linkTitle = (/** @type {number} */ link) => title("Link", network.links[link]);
export const nodeTitle = (/** @type {number} */ node) => title("Junction", network.nodes[node]);
export const zoneTitle = (/** @type {number} */ zone) => title("Zone", network.zones[zone]);

/**
 * `eastbound, 28 → 29`; the ends alone if the link has no place.
 * @param {number} link
 */
export function directionOf(link) {
  const { from, to, shape } = network.links[link];
  const [east, north] = [0, 1].map((axis) => shape[shape.length - 2 + axis] - shape[axis]);
  const quarter = Math.round(Math.atan2(north, east) / (Math.PI / 2));
  const ends = `${network.nodes[from].id} → ${network.nodes[to].id}`;
  return east || north ? `${COMPASS.at(quarter)}bound, ${ends}` : ends;
}
