// Starts the report: joins the controls, the map and the panel to the view.

import { noteCamera, writeAddressSoon } from "#address.js";
import { Colouring } from "#colouring.js";
import { connectControls } from "#controls.js";
import { network, runs, startOf } from "#data.js";
import { byId, fill } from "#dom.js";
import { mapPicture } from "#map-picture.js";
import { NetworkMap } from "#map.js";
import { SidePanel } from "#panel.js";
import { offerSvg, sourceOf } from "#save.js";
import { connectSearch } from "#search.js";
import { drawSections } from "#sections.js";
import { addressOf, view, watchView } from "#view.js";

const explorer = byId("explorer", HTMLElement);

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
    select(feature) {
      const isNode = "node" in feature;
      panel.select(isNode ? addressOf.node(feature.node) : addressOf.link(feature.link), "map");
    },
    moved(camera) {
      noteCamera(camera);
      writeAddressSoon();
    },
  });
  noteCamera(map.camera());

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

  // The map picks out what the panel shows, so a picture of it is named after that too.
  const source = () => {
    const isMarked = map.scene().bands.length > 0;
    return sourceOf(isMarked ? byId("panel", HTMLElement) : explorer, colouring.title(), []);
  };
  const picture = () => mapPicture(map.scene(), source(), colouring.keys());
  offerSvg(byId("stage", HTMLElement), "Map", source, picture);
  addEventListener("beforeprint", () => fill(byId("printed-map", HTMLElement), picture()));
  return map;
}

view.time = busiestTime();
explorer.classList.toggle("unplaced", network.origin === null);
explorer.style.setProperty("--above", `${explorer.offsetTop}px`);
connectControls();
connectSearch();
const panel = new SidePanel(network.origin ? makeMap() : undefined);
watchView(writeAddressSoon);
await panel.follow("opening");
// The first screen is painted before the charts below it are made.
await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
drawSections();
explorer.setAttribute("aria-busy", "false");
