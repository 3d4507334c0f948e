// A page answers the question that was clicked.

import assert from "node:assert/strict";
import test from "node:test";

import { launch } from "../tools/browser.js";
import { MARKUP, Reader, assertShows, rows, total } from "./pages.js";

const browser = await launch();
test.after(() => browser.close());

test("a bottleneck shows its whole queue, its peak and its origins", async () => {
  // 1,800 an hour meet 1,200 for 20 min: 200 vehicles pile up, over more than two links of 500 m.
  // They reach the neck after 144 s, so the queue peaks in minute 22. It costs 50 vehicle-hours.
  const reader = await Reader.open(browser, "unplaced", { at: "#bottleneck=1" });
  const facts = await reader.facts();
  assert.ok(Math.abs(facts["Peak (veh)"] - 200) <= 8, facts["Peak (veh)"]);
  assert.match(facts["Peak at"], /^00:2[12]–/);
  assert.equal(await reader.text("#period"), facts["Peak at"]);
  assert.deepEqual(await reader.charts("#panel"), ["Vehicles in the queue"]);
  assert.ok((await reader.table("Links in the queue at its peak")).length >= 2);
  const [origin, ...others] = await reader.table("Origins in the queue");
  assert.deepEqual(
    [origin.Origin, origin["Lost (veh·h)"], others],
    ["0", facts["Lost (veh·h)"], []],
  );
  await reader.close();
});

test("a losing origin shows which destination loses", async () => {
  // The road to the quiet zone takes 72 s longer, and 50 drivers take it.
  const reader = await Reader.open(browser, "fork");
  await reader.does(reader.card("Mean travel time by origin").locator("td a").click());
  const shown = await reader.table("Change by destination");
  assert.deepEqual(
    shown.map((row) => [row.Destination, Math.round(row["Change (s)"]), row["Change (veh·h)"]]),
    [
      ["quiet", 72, "+1.0"],
      ["busy", 0, "0.0"],
    ],
  );
  await reader.does(reader.card("Change by destination").locator("td a").first().click());
  const periods = await reader.table("Travel time by departure period");
  assert.deepEqual(
    periods.map((row) => [row.Departure, Math.round(row["Change (s)"])]),
    [
      ["00:00–00:15", 72],
      ["00:15–00:30", 72],
    ],
  );
  await reader.close();
});

test("a comparison ranks the links, and gives each colour one meaning", async () => {
  const reader = await Reader.open(browser, "comparison");
  const volume = (run, link) =>
    total(rows(`${run}/link_performance.csv`), (row) => (row.link_id === link ? row.inflow : 0));
  const links = await reader.table("Links by change");
  const bridge = links.find((row) => row.Link === "Königsbrücke (bridge)");
  assertShows(bridge["Change (veh)"], -volume("base", "bridge"));
  assert.ok(links.indexOf(bridge) < 4 && bridge.Direction.startsWith("eastbound"));

  const colours = (selector, side) =>
    reader.page
      .locator(selector)
      .evaluateAll((all, side) => all.map((one) => getComputedStyle(one)[side]), side);
  const changes = await colours(".steps > span", "borderTopColor");
  const [unchanged, empty] = await colours("#legend .swatch", "backgroundColor");
  const lightness = (colour) => total(colour.match(/\d+/g), (part) => part / 3);
  assert.ok(lightness(empty) - lightness(unchanged) > 50 && unchanged === changes[3]);
  const lines = await colours("#trips [aria-label=line] path", "stroke");
  assert.ok(lines.length > 0 && !lines.some((colour) => changes.includes(colour)));
  // More delay and less speed are the same news.
  await reader.does(reader.page.locator("#measure").selectOption("speed"));
  assert.deepEqual(await colours(".steps > span", "borderTopColor"), changes.toReversed());

  const on = await reader.mainRoad();
  assert.equal(await reader.tooltipAt(on(1650, 2.5)), "Traffic only in base");
  await reader.does(reader.page.locator("#measure").selectOption("flow"));
  assert.equal(await reader.tooltipAt(on(300, 2.5)), "No change");
  await reader.close();
});

test("the page follows the reader", async (t) => {
  const reader = await Reader.open(browser, "town");
  const { page } = reader;
  const title = () => reader.text("#panel h3");

  await t.test("the tabs follow the selection", async () => {
    await reader.search("north");
    await reader.openTab("Junction");
    assert.equal(await title(), "Junction b");
    await reader.openTab("Link");
    assert.equal(await title(), "Link north");
    await reader.search("west back");
    await reader.openTab("OD pair");
    assert.equal(await title(), `OD pair ${MARKUP} → Westend (w)`);
  });

  await t.test("a tab and the back button keep the chosen time", async () => {
    await reader.search("Bottleneck 1");
    assert.notEqual(await reader.text("#period"), "07:00–07:05");
    await reader.slideTo(0);
    await reader.openTab("Junction");
    await reader.openTab("Link");
    assert.equal(await reader.text("#period"), "07:00–07:05");
    await reader.slideTo(1);
    for (const expected of [/unction/, /^Bottleneck 1/]) {
      await reader.does(page.goBack());
      assert.match(await title(), expected);
      assert.equal(await reader.text("#period"), "07:05–07:10");
    }
  });

  await t.test("a tooltip follows the time, and a link reads its travel time", async () => {
    const series = rows("base/link_performance.csv").filter((row) => row.link_id === "west");
    const on = await reader.mainRoad();
    await page.locator("#measure").selectOption("flow");
    await reader.slideTo(5);
    assertShows(await reader.tooltipAt(on(300, 2.5)), 12 * series[5].inflow);
    await reader.slideTo(6);
    assert.match(await reader.text(".leaflet-tooltip div div"), /^0 veh|No traffic/);
    await reader.search("west");
    await reader.slideTo(2);
    assertShows((await reader.facts())["Travel time (s)"], series[2].travel_time);
  });

  await t.test("search finds what the page prints, with directions", async () => {
    for (const [words, found] of Object.entries({
      "Königsbrücke (bridge)": "Königsbrücke, link bridge",
      "Junction a": "Junction a",
      "mill sq": "Mill Square, junction m",
      "zone w": "From Westend, zone w",
      "Königsbrücke, link bridge": "Königsbrücke, link bridge",
      westend: "From Westend, zone w",
      "Path 2": "Path 2",
      "Westend (w) → e": "OD pair Westend (w) → e",
    })) {
      await reader.search(words);
      assert.equal(await title(), found, words);
    }
    await page.locator("#words").fill("west");
    const directions = await page.locator("#matches .direction").allTextContents();
    assert.deepEqual(directions, ["eastbound, w → a", "westbound, a → w"]);
    await page.locator("#words").fill("i n");
    assert.equal(await page.locator("#matches a").count(), 12);
    assert.match(await reader.text("#matches > span"), /^\d+ more/);
    await page.keyboard.press("Escape");
  });

  await t.test("turns are listed by street name", async () => {
    await reader.goTo("#node=m");
    assert.equal((await reader.table("Turns, whole run"))[0].To, "Königsbrücke (bridge)");
  });

  await t.test("an address that names nothing says so", async () => {
    for (const address of [
      "link=nil",
      "origin=w&destination=nil",
      "origin=w&destination=e&class=nil",
      "path=1&run=nil",
      "nil",
      "link=west&colour=nil",
      "link=west&time=nil",
    ]) {
      await reader.goTo(`#${address}`);
      assert.match(await reader.text("#panel h3 + p"), /nil”/, address);
    }
  });

  await t.test("the console stays clean", () => reader.close());
});
