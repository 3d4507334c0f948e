// What leaves a page can be used: its address, its files and its print. And all of it can be read.

import assert from "node:assert/strict";
import test from "node:test";

import { csvParseRows } from "d3";

import { PHONE, launch } from "../tools/browser.js";
import { Reader } from "./pages.js";

const browser = await launch();
test.after(() => browser.close());

test("what is taken from a comparison", async (t) => {
  const reader = await Reader.open(browser, "comparison");
  const { page } = reader;

  await t.test("its address opens the same view", async () => {
    await reader.goTo("#node=m");
    await reader.show("closed");
    await page.locator("#measure").selectOption("queue");
    await reader.slideTo(3);
    const zoom = () => page.evaluate(() => parseFloat(location.hash.split("map=")[1]));
    await page.locator(".leaflet-control-zoom-in").click();
    const before = await zoom();
    await page.waitForFunction((it) => parseFloat(location.hash.split("map=")[1]) > it, before);
    const copy = await Reader.open(browser, "comparison", { at: new URL(page.url()).hash });
    for (const part of ["#panel h3", "#legend", "#period", "#shown :checked + span"])
      assert.equal(await copy.text(part), await reader.text(part), part);
    assert.equal(await copy.text("#period"), "07:15–07:20");
    const [here, there] = await Promise.all(
      [reader, copy].map(({ page }) => page.locator(".pin.label").first().boundingBox()),
    );
    assert.ok(Math.hypot(here.x - there.x, here.y - there.y) < 2);
    await copy.close();
  });

  await t.test("a chart names its subject, run and unit", async () => {
    await reader.goTo("#link=north");
    const { name, text } = await reader.saved("Flow");
    assert.match(name, /link-north-flow-veh-h-closed\.svg$/);
    assert.match(text, /<title>[^<]*Link north · Flow \(veh\/h\) · closed<\/title>/);
    assert.match(text, /event model · seed 1/);
  });

  await t.test("a table has the page's digits, and headings that differ", async () => {
    const title = "By interval: closed";
    const { name, text } = await reader.saved(title);
    assert.match(name, /link-north-by-interval-closed-veh-s-km-h/);
    const [, ...body] = csvParseRows(text.slice(1));
    assert.deepEqual(
      body.map((row) => row.slice(0, -1)),
      (await reader.table(title)).map((row) =>
        Object.values(row).map((it) => it.replace(/^–$/, "")),
      ),
    );
    assert.match(body[0].at(-1), /Link north · By interval: closed/);
    const totals = csvParseRows((await reader.saved("Totals")).text.slice(1));
    assert.match(totals[4].slice(0, -1).join(), /^Mean travel time \(s\)(,-?\d+\.\d){4}%$/);
  });

  await t.test("the map has its legend and scale", async () => {
    await reader.openTab("Overview");
    await reader.does(page.locator("#show-all").click());
    const { name, text } = await reader.download(page.locator("#stage .save"));
    assert.match(name, /map-of-queue-vehicles-07-15-07-20-closed\.svg$/);
    const parts = await page.evaluate((text) => {
      const picture = new DOMParser().parseFromString(text, "image/svg+xml");
      const scale = picture.querySelector("[aria-label=scale]");
      const pixels = -scale.firstChild.getAttribute("d").match(/h(.*)v/)[1];
      return { words: picture.documentElement.textContent, scale: scale.textContent, pixels };
    }, text);
    assert.match(parts.words, /under \d.*\d or more.*No traffic/);
    const on = await reader.mainRoad();
    assert.ok(Math.abs(on(parseFloat(parts.scale), 0).x - on(0, 0).x - parts.pixels) < 1.5);
  });

  await t.test("its print has the map and the whole panel, and no controls", async () => {
    await reader.goTo("#link=north");
    assert.match((await page.pdf()).toString("latin1"), /^%PDF/);
    await page.evaluate(() => dispatchEvent(new Event("beforeprint")));
    await page.emulateMedia({ media: "print" });
    await page.setViewportSize({ width: 700, height: 1000 });
    assert.ok(await page.locator("#printed-map > svg").isVisible());
    assert.equal(await page.locator(":is(button, input, select):visible").count(), 0);
    assert.deepEqual(await page.evaluate(cutOff), []);
  });

  await t.test("the console stays clean", () => reader.close());
});

test("on a phone, every page can be read, no label is clipped, and focus follows a link", async () => {
  for (const [name, ...addresses] of [
    ["loose", "#node=a", "#bottleneck=1", "#origin=w&destination=e"],
    ["fork", "#link=side"],
    ["tied/study"],
    ["plan/report"],
  ]) {
    const reader = await Reader.open(browser, name, { device: PHONE });
    for (const address of ["", ...addresses]) {
      if (address) await reader.goTo(address);
      assert.deepEqual(await reader.page.evaluate(unreadable), [], name + address);
      assert.equal(await reader.page.evaluate(() => document.documentElement.scrollWidth), 390);
    }
    if (name === "fork") await assertFocusFollows(reader);
    if (name === "loose") assert.match(await reader.text("#convergence"), /100,000%/);
    const headings = await reader.page
      .locator("thead tr")
      .evaluateAll((all) => all.map((row) => [...row.cells].map((cell) => cell.textContent)));
    for (const own of headings) assert.equal(new Set(own).add("").size, own.length + 1, `${own}`);
    await reader.close();
  }
});

async function assertFocusFollows(reader) {
  await reader.openTab("Overview");
  await reader.card("Links by change").locator("td a").first().focus();
  await reader.does(reader.page.keyboard.press("Enter"));
  assert.equal(await reader.text(":focus"), "Link side");
  const { y } = await reader.page.locator("#panel h3").boundingBox();
  assert.ok(y > 0 && y < PHONE.viewport.height - 30, "the panel is in sight");
}

/** The elements that hide a part of what they hold. */
function cutOff() {
  const overflows = (box) =>
    box.scrollHeight > box.clientHeight + 1 || box.scrollWidth > box.clientWidth + 1;
  const boxes = [...document.querySelectorAll("#explorer, #panel, .scroll, .plot")];
  return boxes.filter(overflows).map((box) => box.textContent.slice(0, 40));
}

/** The text that is small, squeezed, or not wholly inside its chart or its button. */
function unreadable() {
  const hasText = (one) => [...one.childNodes].some((node) => node.data?.trim());
  const all = [...document.querySelectorAll("main *")].filter(hasText);
  const isBad = (one) => {
    const [own, chart] = [one.getBoundingClientRect(), one.closest(".plot > svg")];
    if (own.width === 0) return false;
    if (parseFloat(getComputedStyle(one).fontSize) < 12 || one.closest("[textLength]")) return true;
    if (one.closest("#shown")) return one.scrollWidth > one.clientWidth;
    const frame = chart?.getBoundingClientRect() ?? own;
    return own.left < frame.left - 1 || own.right > frame.right + 1;
  };
  return all.filter(isBad).map((one) => one.textContent);
}
