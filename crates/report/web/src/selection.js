// What each kind of address selects, and where the tabs lead from there.

import { findLink, findNode, findZone, network, runs, sum } from "#data.js";
import { MEASURES } from "#measures.js";
import { bottleneckPanel, gridlockPanel } from "#panels/bottleneck.js";
import { junctionPanel } from "#panels/junction.js";
import { linkPanel } from "#panels/link.js";
import { originPanel } from "#panels/origin.js";
import { overviewPanel } from "#panels/overview.js";
import { pairPanel } from "#panels/pair.js";
import { pathPanel } from "#panels/path.js";
import { Routes } from "#routes.js";
import { note } from "#tables.js";
import { addressOf, view } from "#view.js";

/**
 * @typedef {{run: Run, path: import("#routes.js").Path}} Route
 *
 * `atTime` brings the parts that follow the slider up to date. `runs` are those that it shows, if
 * not the view's. The other tabs follow its `link`, or its `route`.
 * @typedef {import("#map.js").Highlight & {
 *   title: string, content: import("#dom.js").Child[], atTime?: () => void, time?: number,
 *   runs?: Run[], link?: number, route?: Route
 * }} Panel
 *
 * Reads one field of the address.
 * @typedef {<T>(field: string, find: (text: string) => T | undefined, otherwise?: T) => T} Ask
 */

class NotFound extends Error {}

/** @type {<T>(things: T[]) => (text: string) => T | undefined} */
const numbered = (things) => (text) => things[Number(text) - 1];
/** @type {(ask: Ask) => Run} */
const runOf = (ask) => ask("run", numbered(runs), runs[0]);

/**
 * By the field of the address that selects them, with the tab that they belong to.
 * @type {Record<string, {tab: string, open: (ask: Ask) => Panel | Promise<Panel>}>}
 */
const KINDS = {
  overview: { tab: "Overview", open: overviewPanel },
  link: { tab: "Link", open: (ask) => linkPanel(ask("link", findLink)) },
  bottleneck: {
    tab: "Link",
    open: (ask) => bottleneckPanel(runOf(ask), ask("bottleneck", numbered(runOf(ask).bottlenecks))),
  },
  gridlock: {
    tab: "Link",
    open: (ask) => gridlockPanel(ask("gridlock", numbered(runOf(ask).gridlocks))),
  },
  node: { tab: "Junction", open: (ask) => junctionPanel(ask("node", findNode)) },
  origin: {
    tab: "OD pair",
    open(ask) {
      const [origin, destination] = [ask("origin", findZone), ask("destination", findZone, -1)];
      const classes = runs.flatMap((run) => run.classes);
      const className = ask("class", (name) => classes.find((own) => own === name), "");
      return destination < 0 ? originPanel(origin) : pairPanel(origin, destination, className);
    },
  },
  path: {
    tab: "Time-space",
    async open(ask) {
      const run = runOf(ask);
      const routes = await Routes.of(run);
      const find = (/** @type {string} */ id) =>
        id ? routes.numbered(Number(id)) : routes.through(worstLink(run)).at(0);
      return pathPanel(run, ask("path", find));
    },
  },
};

/**
 * Without a tab if the address names nothing.
 * @param {URLSearchParams} selection
 * @returns {Promise<{tab?: string, panel: Panel}>}
 */
export async function open(selection) {
  /** @type {Ask} */
  const ask = (field, find, otherwise) => {
    const text = selection.get(field);
    const found = text === null ? otherwise : find(text);
    if (found === undefined) throw new NotFound(`These results have no ${field} “${text}”.`);
    return found;
  };
  try {
    const kind = Object.entries(KINDS).find(([field]) => selection.has(field))?.[1];
    if (!kind) throw new NotFound(`An address cannot select “${[...selection.keys()][0]}”.`);
    return { tab: kind.tab, panel: await kind.open(ask) };
  } catch (error) {
    if (!(error instanceof NotFound)) throw error;
    return { panel: { title: "Not found", content: [note(error.message)] } };
  }
}

/**
 * The head of the worst bottleneck, or else the busiest link.
 * @param {Run} run
 */
function worstLink(run) {
  const volumes = run.links.map((traffic) => sum(traffic?.inflow ?? []));
  const busiest = volumes.reduce((best, volume, link) => (volume > volumes[best] ? link : best), 0);
  return run.bottlenecks.at(0)?.head ?? busiest;
}

/** @param {number} link */
function roadTabs(link) {
  return { Link: addressOf.link(link), Junction: addressOf.node(network.links[link].to) };
}

/** Before anything is selected, each tab leads to something worth seeing. */
export function firstTabs() {
  const run = runs[runs.length - 1];
  const pair = run.trips.busiestPair;
  return {
    Overview: addressOf.overview(),
    ...roadTabs(worstLink(run)),
    ...(pair && { "OD pair": addressOf.pair(...pair), "Time-space": `#path=&run=${runs.length}` }),
  };
}

/**
 * From a link, to its junction and its busiest path; from a path, to where it loses most time.
 * @param {Panel} panel
 * @returns {Promise<Record<string, string>>}
 */
export async function tabsFrom({ link, route, runs: shown = view.shown }) {
  if (route) link ??= slowestLink(route);
  if (link === undefined) return {};
  for (const run of shown.toReversed()) {
    const path = route ? undefined : (await Routes.of(run)).through(link).at(0);
    if (path) route = { run, path };
  }
  return {
    ...roadTabs(link),
    ...(route && {
      "OD pair": addressOf.pair(route.path.origin, route.path.destination),
      "Time-space": addressOf.inRun("path", route.run, route.path.id),
    }),
  };
}

/** @param {Route} route */
function slowestLink({ run, path }) {
  const delay = (/** @type {number} */ link) => {
    const traffic = run.links[link];
    return (traffic && MEASURES.delay.wholeRun.of(traffic, run, 0)) || 0;
  };
  return path.links.reduce((worst, link) => (delay(link) > delay(worst) ? link : worst));
}
