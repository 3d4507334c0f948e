// Starts the report: joins the controls, the map and the panel to the view.

import { Colouring } from "#colouring.js";
import { connectControls } from "#controls.js";
import { network, runs, startOf } from "#data.js";
import { byId } from "#dom.js";
import { NetworkMap } from "#map.js";
import { connectPanel } from "#panel.js";
import { connectSearch } from "#search.js";
import { drawSections } from "#sections.js";
import { addressOf, view, watchView } from "#view.js";

const explorer = byId("explorer", HTMLElement);
/** The map stays still when the selection was made on it. */
let clicked = "";

function busiestTime() {
  const run = runs[runs.length - 1];
  const { underWay } = run.trips;
  const busiest = underWay.reduce((best, count, at) => (count > underWay[best] ? at : best), 0);
  return startOf(run, busiest);
}

function makeMap() {
  let colouring = new Colouring();
  let isWholeRun = view.wholeRun;
  const legend = byId("legend", HTMLElement);
  // The legend takes its room before the map measures its own.
  colouring.showLegend(legend);
  const map = new NetworkMap(byId("map", HTMLElement), {
    describe: (feature) => colouring.describe(feature),
    select: (feature) => {
      location.hash =
        "node" in feature ? addressOf.node(feature.node) : addressOf.link(feature.link);
      clicked = location.hash;
    },
  });

  const paint = () => {
    colouring.showLegend(legend);
    map.colour(colouring.shades());
  };
  watchView((change) => {
    if (change.measure || change.shown || view.wholeRun !== isWholeRun) colouring = new Colouring();
    isWholeRun = view.wholeRun;
    paint();
  });
  byId("show-all", HTMLElement).addEventListener("click", () => map.showAll());
  paint();
  return map;
}

view.time = busiestTime();
explorer.classList.toggle("unplaced", network.origin === null);
connectControls();
connectSearch();
const map = network.origin ? makeMap() : undefined;
await connectPanel(
  (panel) => map?.mark(panel),
  (panel) => {
    if (location.hash !== clicked) map?.reveal(panel.focus ?? []);
    clicked = "";
    const title = byId("tabs", HTMLElement).getBoundingClientRect();
    if (title.top < 0 || title.bottom > innerHeight - 120) explorer.scrollIntoView();
  },
);
// The first screen is painted before the charts below it are made.
await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
drawSections();
explorer.setAttribute("aria-busy", "false");
