// node tools/measure.js PAGE.html: prints, as JSON, how fast a report opens, pans and redraws.

import { LAPTOP, launch, newTab, open, settled } from "./browser.js";

const browser = await launch();
const { page, complaints } = await newTab(browser, LAPTOP);
await page.addInitScript(markWhenDrawn);
await open(page, process.argv[2]);
const openMs = await page.evaluate(() => performance.getEntriesByName("drawn")[0].startTime);
const frames = await page.locator("#map").evaluate(drag);
await settled(page);
const redraws = await page.locator("#time").evaluate(step);
await browser.close();
if (complaints.length) throw new Error(complaints.join("\n"));

/** @type {(values: number[], share: number) => number} */
const quantile = (values, share) =>
  values.toSorted((a, b) => a - b)[Math.floor(share * values.length)];
const figures = {
  open_s: openMs / 1000,
  frame_ms_median: quantile(frames, 0.5),
  frame_ms_p95: quantile(frames, 0.95),
  redraw_ms: quantile(redraws, 0.5),
};
console.log(JSON.stringify(figures));

/** The page's own clock leaves out the time that the browser's driver takes to notice. */
function markWhenDrawn() {
  const isDrawn = document.querySelector("#explorer[aria-busy=false]");
  requestAnimationFrame(isDrawn ? () => performance.mark("drawn") : markWhenDrawn);
}

/**
 * Drags the map round a circle, a step each frame, and gives the time between frames.
 * @param {Element} map
 */
async function drag(map) {
  const { left, top, width, height } = map.getBoundingClientRect();
  /** @type {(type: string, angle: number) => void} */
  const send = (type, angle) => {
    const clientX = left + width / 2 + 120 * Math.cos(angle);
    const clientY = top + height / 2 + 120 * Math.sin(angle);
    map.dispatchEvent(new MouseEvent(type, { bubbles: true, buttons: 1, clientX, clientY }));
  };
  const where = () => map.querySelector("canvas")?.getBoundingClientRect().left;
  const [times, places] = [[await new Promise(requestAnimationFrame)], new Set()];
  send("mousedown", 0);
  for (let frame = 1; frame <= 180; frame++) {
    send("mousemove", frame / 20);
    times.push(await new Promise(requestAnimationFrame));
    places.add(where());
  }
  send("mouseup", 9);
  if (places.size < 50) throw new Error("the map did not follow the pointer");
  return times.slice(1).map((time, at) => time - times[at]);
}

/**
 * Moves the slider on, and gives the time until each new picture of the map is rasterised.
 * @param {HTMLInputElement} slider
 */
async function step(slider) {
  const times = [];
  for (let steps = 0; steps < 9; steps++) {
    await new Promise(requestAnimationFrame);
    const start = performance.now();
    slider.valueAsNumber += steps % 2 ? 1 : -1;
    slider.dispatchEvent(new Event("input"));
    await new Promise(requestAnimationFrame);
    await new Promise(requestAnimationFrame);
    times.push(performance.now() - start);
  }
  return times;
}
