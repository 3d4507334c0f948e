// The panel beside the map, which shows whatever the address selects.

import { findLink, findNode, findZone, network, runs } from "#data.js";
import { byId, element, fill } from "#dom.js";
import { distance, number } from "#format.js";
import { junctionPanel } from "#panels/junction.js";
import { linkPanel, outline } from "#panels/link.js";
import { overviewPanel } from "#panels/overview.js";
import { pairPanel } from "#panels/pair.js";
import { pathPanel } from "#panels/path.js";
import { Routes } from "#routes.js";
import { note } from "#tables.js";
import { addressOf, changeView, selectedRun, view, watchView } from "#view.js";

/**
 * `atTime` brings the parts that follow the slider up to date.
 * @typedef {import("#map.js").Highlight & {
 *   title: string, content: import("#dom.js").Child[], atTime?: () => void, time?: number
 * }} Panel
 * @typedef {(selection: URLSearchParams) => Promise<Panel | undefined>} Opener
 */

/**
 * By the field of the address that selects them, with the tab that they belong to.
 * @type {Record<string, {tab: string, open: Opener}>}
 */
const KINDS = {
  overview: { tab: "Overview", open: async () => overviewPanel() },
  link: {
    tab: "Link",
    open: async (selection) => {
      const link = findLink(selection.get("link"));
      return link === undefined ? undefined : linkPanel(link);
    },
  },
  bottleneck: { tab: "Link", open: bottleneckPanel },
  gridlock: { tab: "Link", open: gridlockPanel },
  node: {
    tab: "Junction",
    open: async (selection) => {
      const node = findNode(selection.get("node"));
      return node === undefined ? undefined : junctionPanel(node);
    },
  },
  origin: {
    tab: "OD pair",
    open: async (selection) => {
      const [origin, destination] = ["origin", "destination"].map((end) =>
        findZone(selection.get(end)),
      );
      const className = selection.get("class") ?? undefined;
      return origin === undefined ? undefined : pairPanel(origin, destination, className);
    },
  },
  path: {
    tab: "Time-space",
    open: async (selection) => {
      const run = selectedRun(selection);
      const [routes, id] = [await Routes.of(run), selection.get("path")];
      const path = id ? routes.numbered(Number(id)) : routes.through(worstLink(run)).at(0);
      return path && pathPanel(run, path);
    },
  },
};

/** @type {Opener} */
async function bottleneckPanel(selection) {
  const rank = Number(selection.get("bottleneck"));
  const bottleneck = selectedRun(selection).bottlenecks[rank - 1];
  if (!bottleneck) return undefined;
  const { head, links, peak, length, hoursLost } = bottleneck;
  const words = `The head of bottleneck ${rank}, which costs ${number(hoursLost, 1)} vehicle-hours.`;
  const reach = length > 0 ? ` Its queue, picked out on the map, reaches ${distance(length)}.` : "";
  return { ...(await amongLinks(head, links, words + reach)), time: peak };
}

/** @type {Opener} */
async function gridlockPanel(selection) {
  const ring = selectedRun(selection).gridlocks[Number(selection.get("gridlock")) - 1];
  return (
    ring && amongLinks(ring[0], ring, "One link of a ring that locked, picked out on the map.")
  );
}

/**
 * @param {number} link
 * @param {number[]} links
 * @param {string} words
 * @returns {Promise<Panel>}
 */
async function amongLinks(link, links, words) {
  const panel = await linkPanel(link);
  const bands = [{ links, width: 1.8 }, ...outline(link)];
  return { ...panel, content: [note(words), ...panel.content], bands, focus: links };
}

/**
 * The head of the worst bottleneck, or else the busiest link.
 * @param {Run} run
 */
function worstLink(run) {
  const volumes = run.links.map((traffic) => traffic?.inflow.reduce((a, b) => a + b, 0) ?? 0);
  const busiest = volumes.reduce((best, volume, link) => (volume > volumes[best] ? link : best), 0);
  return run.bottlenecks.at(0)?.head ?? busiest;
}

/** Each tab leads to what it last showed, and at first to something worth seeing. */
function makeTabs() {
  const run = runs[runs.length - 1];
  const [link, pair] = [worstLink(run), run.trips.busiestPair];
  const addresses = {
    Overview: addressOf.overview(),
    Link: addressOf.link(link),
    Junction: addressOf.node(network.links[link].to),
    ...(pair && { "OD pair": addressOf.pair(...pair), "Time-space": `#path=&run=${runs.length}` }),
  };
  return Object.entries(addresses).map(([name, href]) => element("a", { href }, name));
}

/**
 * @param {(panel: Panel) => void} onShown
 * @param {(panel: Panel) => void} onSelected
 */
export function connectPanel(onShown, onSelected) {
  const [holder, tabs] = [byId("panel", HTMLElement), makeTabs()];
  fill(byId("tabs", HTMLElement), ...tabs);
  let [address, requests] = [addressOf.overview(), 0];
  /** @type {Panel | undefined} */
  let shown;

  const show = async () => {
    const [selection, request] = [new URLSearchParams(address.slice(1)), ++requests];
    const kind = Object.entries(KINDS).find(([field]) => selection.has(field))?.[1];
    holder.setAttribute("aria-busy", "true");
    const missing = {
      title: "Not found",
      content: [note("These results hold nothing of that name.")],
    };
    const panel = (await kind?.open(selection)) ?? missing;
    if (request !== requests) return undefined;
    for (const tab of tabs) {
      tab.setAttribute("aria-current", String(tab.text === kind?.tab));
      if (tab.text === kind?.tab && panel !== missing) tab.href = address;
    }
    const focused = document.activeElement?.id ?? "";
    fill(holder, element("h3", { tabindex: "-1" }, panel.title), ...panel.content);
    if (document.activeElement === document.body) {
      // The focus was on something that has just been replaced.
      const heir =
        document.getElementById(focused) ?? (request > 1 ? holder.firstElementChild : null);
      if (heir instanceof HTMLElement) heir.focus({ preventScroll: true });
    }
    holder.setAttribute("aria-busy", "false");
    onShown((shown = panel));
    return shown;
  };

  const follow = async () => {
    // An address without "=" leads to a heading, and leaves the selection alone.
    if (shown && location.hash && !location.hash.includes("=")) return;
    address = location.hash.includes("=") ? location.hash : addressOf.overview();
    const panel = await show();
    if (!panel) return;
    holder.scrollTop = 0;
    if (panel.time !== undefined)
      changeView({ time: panel.time, wholeRun: view.wholeRun && runs.length > 1 });
    if (location.hash.includes("=")) onSelected(panel);
  };

  addEventListener("hashchange", follow);
  // A link to what is selected already changes no address, yet should bring it into sight.
  document.addEventListener("click", ({ target }) => {
    const link = target instanceof Element ? target.closest("a") : null;
    if (link?.getAttribute("href") === location.hash) follow();
  });
  watchView((change) => (change.shown ? show() : shown?.atTime?.()));
  return follow();
}
