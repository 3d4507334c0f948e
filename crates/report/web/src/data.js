// The results, as the page holds them: gzipped JSON in base 64.

import { byId } from "#dom.js";

/**
 * @param {string} id
 * @returns {Promise<unknown>}
 */
export function unpack(id) {
  const letters = atob(byId(id, HTMLScriptElement).text);
  const bytes = new Uint8Array(letters.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = letters.charCodeAt(at);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Response(stream).json();
}

export const core = /** @type {Core} */ (await unpack("core"));
export const network = core.network;
export const runs = core.runs;
export const comparing = runs.length > 1;

/** The intervals of the slider: all that any run covers, at the finest width. */
export const timeline = (() => {
  const width = Math.min(...runs.map((run) => run.intervals.width));
  const start = Math.min(...runs.map((run) => run.intervals.start));
  const end = Math.max(...runs.map((run) => startOf(run, run.intervals.count)));
  return { start, width, count: Math.max(1, Math.ceil((end - start) / width)) };
})();

/**
 * @param {Run} run
 * @param {number} interval
 */
export function startOf({ intervals }, interval) {
  return intervals.start + interval * intervals.width;
}

/**
 * @param {Run} run
 * @param {number} time
 */
export function intervalAt({ intervals }, time) {
  return Math.floor((time - intervals.start) / intervals.width + 1e-9);
}

/** @param {{id: string}[]} things */
function positions(things) {
  /** @type {Map<string, number> | undefined} */
  let known;
  return (/** @type {string} */ id) => {
    known ??= new Map(things.map((thing, position) => [thing.id, position]));
    return known.get(id);
  };
}

export const findLink = positions(network.links);
export const findNode = positions(network.nodes);
export const findZone = positions(network.zones);

/**
 * A title, with the run's name where there are two.
 * @param {string} title
 * @param {Run} run
 */
export function titled(title, run) {
  return comparing ? `${title}: ${run.name}` : title;
}

/** @param {Iterable<number | null>} values */
export function sum(values) {
  let total = 0;
  for (const value of values) total += value ?? 0;
  return total;
}

/**
 * NaN if nothing has weight.
 * @param {Measured} values
 * @param {number[]} weights
 */
export function weightedMean(values, weights) {
  const counted = weights.map((weight, at) => (values[at] === null ? 0 : weight));
  return sum(counted.map((weight, at) => weight * (values[at] ?? 0))) / sum(counted);
}

/**
 * @template Item, Key
 * @param {Iterable<Item>} items
 * @param {(item: Item) => Key} keyOf
 */
export function groupBy(items, keyOf) {
  /** @type {Map<Key, Item[]>} */
  const groups = new Map();
  for (const item of items) {
    const group = groups.get(keyOf(item));
    if (group) group.push(item);
    else groups.set(keyOf(item), [item]);
  }
  return groups;
}
