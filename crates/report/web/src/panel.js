// The panel beside the map, which shows whatever the address selects.

import { holdAddress, readAddress, selectionOf, writeAddress } from "#address.js";
import { comparing } from "#data.js";
import { byId, element, fill } from "#dom.js";
import { firstTabs, open, tabsFrom } from "#selection.js";
import { changeView, view, watchView } from "#view.js";

/**
 * @typedef {import("#selection.js").Panel} Panel
 *
 * How the reader came to a selection.
 * @typedef {"opening" | "link" | "tab" | "map"} Way
 */

/** The pixels of the panel that a selection brings into sight. */
const LEAST_IN_SIGHT = 160;

export class SidePanel {
  #holder = byId("panel", HTMLElement);
  #tabs = Object.entries(firstTabs()).map(([name, href]) => element("a", { href }, name));
  /** @type {Panel | undefined} */
  #shown;
  #requests = 0;
  #map;

  /** @param {import("#map.js").NetworkMap | undefined} map */
  constructor(map) {
    this.#map = map;
    fill(byId("tabs", HTMLElement), ...this.#tabs);
    addEventListener("hashchange", () => this.follow("link"));
    document.addEventListener("click", (event) => this.#onClick(event));
    watchView((change) => (change.shown ? this.#show(true) : this.#shown?.atTime?.()));
  }

  /** @param {MouseEvent} event */
  #onClick(event) {
    const link = event.target instanceof Element ? event.target.closest("a") : null;
    const address = link?.getAttribute("href") ?? "";
    if (!address.startsWith("#") || event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    // Going to a heading leaves the address as it is.
    const heading = document.getElementById(address.slice(1));
    if (heading) {
      heading.tabIndex = -1;
      heading.scrollIntoView();
      heading.focus();
    } else this.select(address, this.#tabs.some((tab) => tab === link) ? "tab" : "link");
  }

  /**
   * @param {string} address
   * @param {Way} way
   */
  select(address, way) {
    writeAddress();
    const isSame = String(selectionOf(address)) === String(selectionOf(location.hash));
    history[isSame ? "replaceState" : "pushState"](null, "", new URL(address, location.href));
    return this.follow(way);
  }

  /** @param {Way} way */
  async follow(way) {
    const { change, camera, strays, isVisited } = readAddress();
    const isBare = way === "opening" && !location.hash.includes("=");
    // Going back changes the selection, and keeps the time, the colouring and the run.
    const isReturn = isVisited && way !== "opening";
    if (!isReturn) changeView(change);
    holdAddress();
    const panel = await this.#show(way !== "tab", strays);
    if (!panel) return;
    this.#holder.scrollTop = 0;
    if (isBare) return;
    if (panel.time !== undefined && change.time === undefined && !isReturn && way !== "tab") {
      changeView({ time: panel.time, wholeRun: view.wholeRun && comparing });
    }
    if (camera) this.#map?.moveTo(camera);
    else if (way !== "map") this.#map?.reveal(panel.focus ?? []);
    writeAddress();
    if (way !== "map") this.#bringIntoSight(way !== "opening");
  }

  /** @param {boolean} takesFocus */
  #bringIntoSight(takesFocus) {
    const tabs = () => byId("tabs", HTMLElement).getBoundingClientRect();
    const lacking = () => Math.max(0, tabs().bottom + LEAST_IN_SIGHT - innerHeight);
    if (tabs().top < 0 || lacking()) byId("explorer", HTMLElement).scrollIntoView();
    // On a phone the map lies above the panel, and may leave it no room.
    scrollBy(0, lacking());
    const title = this.#holder.querySelector("h3");
    if (takesFocus && !this.#holder.contains(document.activeElement)) {
      title?.focus({ preventScroll: true });
    }
  }

  /**
   * `undefined` if a later request has overtaken this one.
   * @param {boolean} movesTabs Whether the other tabs are to follow this selection.
   * @param {string[]} [strays]
   */
  async #show(movesTabs, strays = []) {
    const [holder, selection] = [this.#holder, selectionOf(location.hash)];
    const request = ++this.#requests;
    holder.setAttribute("aria-busy", "true");
    const { tab: current, panel } = await open(selection);
    const leads = movesTabs ? await tabsFrom(panel) : {};
    if (request !== this.#requests) return undefined;
    for (const tab of this.#tabs) {
      tab.setAttribute("aria-current", String(tab.text === current));
      const address = tab.text === current ? `#${selection}` : leads[tab.text];
      if (address) tab.setAttribute("href", address);
    }
    const warnings = strays.map((words) =>
      element("p", { class: "warning" }, `“${words}” in the address names nothing here.`),
    );
    const focused = document.activeElement?.id ?? "";
    fill(holder, element("h3", { tabindex: "-1" }, panel.title), ...warnings, ...panel.content);
    holder.dataset.subject = panel.title;
    holder.dataset.runs = JSON.stringify((panel.runs ?? view.shown).map((run) => run.name));
    // A picker that has just been replaced hands the focus to its heir.
    if (document.activeElement === document.body) document.getElementById(focused)?.focus();
    holder.setAttribute("aria-busy", "false");
    this.#map?.mark((this.#shown = panel));
    return panel;
  }
}
