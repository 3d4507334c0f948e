// The report in Chromium, with the network off. Run by `cargo test -p wardrop-cli --test report`.

import assert from "node:assert/strict";
import test from "node:test";

import { csvParse } from "d3";

import { PHONE, launch } from "../tools/browser.js";
import { MARKUP, Reader, assertShows, json, rows, total } from "./pages.js";

const browser = await launch();
test.after(() => browser.close());

const performanceOf = (run, link) =>
  rows(`${run}/link_performance.csv`).filter((row) => row.link_id === link);
const idOf = (label) => label.replace(/.*? \((.*)\)/, "$1");
const volumeOf = (run, link) => total(performanceOf(run, link), (row) => row.inflow);

test("one run", async (t) => {
  const reader = await Reader.open(browser, "town");
  const { page } = reader;
  const on = await reader.mainRoad();
  const click = ({ x, y }) => reader.does(page.mouse.click(x, y));

  await t.test("the first screen gives the summary's figures", async () => {
    const summary = json("base/summary.json");
    const values = await page.locator(".figure .value").allTextContents();
    assertShows(values[0], summary.iterations);
    assertShows(await reader.text(".figure .note"), 100 * summary.gap.vehicle);
    assert.equal(values[1], "Yes, all 760");
    assertShows(values[2], summary.mean_travel_time / 60);
    const { y, height } = await page.locator("#explorer").boundingBox();
    assert.ok(y + height <= page.viewportSize().height, "the map and its slider fit the screen");
  });

  await t.test("the slider colours a link as the legend says for its row of results", async () => {
    const [series, colours] = [performanceOf("base", "west"), new Set()];
    const measures = {
      speed: ["km/h", (row) => row.speed],
      flow: ["veh/h", (row) => 12 * row.inflow],
      density: ["veh/km/lane", (row) => row.density],
      queue: ["vehicles", (row) => row.queue],
      delay: ["s per vehicle", (row) => row.travel_time - 72],
    };
    for (const [measure, [unit, value]] of Object.entries(measures)) {
      await page.locator("#measure").selectOption(measure);
      await reader.slideTo(3);
      assert.ok((await reader.text("#legend")).includes(`(${unit})`));
      const colour = await reader.colourAt(on(300, 2.5));
      assert.equal(colour, await reader.legendColour(Number(value(series[3]))), measure);
      colours.add(colour);
    }
    assert.equal(await reader.text("#period"), "07:15–07:20");
    await page.locator("#measure").selectOption("flow");
    await reader.slideTo(6);
    assert.equal(series[6].inflow, "0");
    assert.equal(await reader.colourAt(on(300, 2.5)), await reader.legendColour(0));
    assert.ok(!colours.has(await reader.legendColour(0)));
  });

  await t.test("play moves the time on until it is paused", async () => {
    await reader.slideTo(0);
    await page.locator("#play").click();
    await page.waitForFunction(() => document.querySelector("#time").valueAsNumber >= 2);
    await page.locator("#play").click();
    const paused = await reader.text("#period");
    await page.waitForTimeout(600);
    assert.equal(await reader.text("#period"), paused);
  });

  await t.test("the two directions of a road are clicked apart", async () => {
    await click(on(300, -3));
    assert.equal(await reader.text("#panel h3"), "Link west back");
    await click(on(300, 3));
    assert.equal(await reader.text("#panel h3"), "Link west");
  });

  await t.test("a link shows its rows of the results, its charts and its paths", async () => {
    await reader.slideTo(2);
    const [series, facts] = [performanceOf("base", "west"), await reader.facts()];
    assertShows(facts["Flow (veh/h)"], 12 * series[2].inflow);
    assertShows(facts["Speed (km/h)"], series[2].speed);
    const columns = {
      "In (veh)": "inflow",
      "Out (veh)": "outflow",
      "Speed (km/h)": "speed",
      "Density (veh/km/lane)": "density",
      "Queue (veh)": "queue",
    };
    const shown = await reader.table("By interval");
    assert.equal(
      total(shown, (row) => row["In (veh)"]),
      700,
    );
    for (const [at, row] of shown.entries()) {
      for (const [head, column] of Object.entries(columns))
        assertShows(row[head], series[at][column]);
    }
    const charts = [
      "Flow",
      "Speed",
      "Queue",
      "Travel time",
      "Cumulative curves",
      "Fundamental diagram",
    ];
    assert.deepEqual(await reader.charts("#panel"), charts);

    await click(on(1750, 3));
    const over = rows("base/paths.csv").filter((path) => path.link_sequence.includes("bridge"));
    const [path, ...others] = await reader.table("Paths through the link");
    assert.deepEqual([path.Path, others], [over[0].path_id, []]);
    assertShows(path.Vehicles, volumeOf("base", "bridge"));
  });

  await t.test("a junction shows the turns of the trajectories, and its signal plan", async () => {
    await click(on(1000, 0));
    assert.equal(await reader.text("#panel h3"), "Junction a");
    const steps = rows("base/trajectories.csv");
    const turns = await reader.table("Turns, whole run");
    assert.deepEqual(turns.map((turn) => turn.Turn.slice(2)).sort(), ["left", "left", "through"]);
    for (const turn of turns) {
      const made = steps.filter(
        (step, at) => step.link_id === turn.From && steps[at + 1].link_id === idOf(turn.To),
      );
      const freeTime = turn.From === "side" ? 43.2 : 72;
      const delay = total(made, (step) => step.exit - step.enter) / made.length - freeTime;
      assertShows(turn.Vehicles, made.length);
      assertShows(turn["Delay (s)"], delay);
      assert.equal(
        turn.LOS,
        "ABCDEF"[[10, 20, 35, 55, 80, Infinity].findIndex((most) => delay <= most)],
      );
    }
    assert.deepEqual(await reader.charts("#panel"), [`Signal plan ${MARKUP}`]);
    const phases = await reader.table(`Phases of plan ${MARKUP}`);
    assert.deepEqual(
      phases.map((phase) => [phase["Start (s)"], phase["Green (s)"]]),
      [
        ["0.0", "40.0"],
        ["44.0", "12.0"],
      ],
    );
  });

  await t.test("an OD pair shows its route flows", async () => {
    await reader.goTo("#origin=w&destination=e");
    const paths = rows("base/paths.csv").filter((path) => path.o_zone_id === "w");
    const flows = rows("base/route_flows.csv").filter((flow) =>
      paths.some((path) => path.path_id === flow.path_id),
    );
    const shown = await reader.table("Paths by interval");
    assert.deepEqual([paths.length, shown.length], [2, flows.length]);
    for (const flow of flows) {
      const departure = flow.start === "25200" ? "07:00–07:15" : "07:15–07:30";
      const row = shown.find((row) => row.Path === flow.path_id && row.Departure === departure);
      assertShows(row.Vehicles, flow.volume);
      assertShows(row.Share, (100 * flow.volume) / 350);
      assertShows(row["Time (s)"], flow.travel_time);
    }
    assert.deepEqual(await reader.charts("#panel"), ["Travel time by path", "Share by path"]);
  });

  await t.test("a path leads to its time-space diagram, and back again", async () => {
    await reader.does(reader.card("Paths").locator("td a").first().click());
    assert.deepEqual(await reader.charts("#panel"), ["Time-space diagram"]);
    const links = await reader.table("Links of the path");
    assert.deepEqual(
      links.map((row) => row["Ends at (km)"]),
      ["1.00", "1.50", "2.00", "3.00"],
    );
    await reader.does(page.goBack());
    assert.equal(await reader.text("#panel h3"), "OD pair Westend (w) → e");
  });

  await t.test("a bottleneck leads to its head", async () => {
    const [worst] = await reader.table("Bottlenecks, worst first");
    await reader.does(reader.card("Bottlenecks, worst first").locator("td a").first().click());
    const id = idOf(worst["Head of the queue"]);
    assert.ok((await reader.text("#panel h3")).endsWith(`ink ${id}`));
    assert.ok((await page.locator("#panel h3").boundingBox()).y > 0, "the panel is in sight");
  });

  await t.test("names that look like markup stay text", async () => {
    assert.equal(await reader.text("h1"), MARKUP);
    await reader.search("onerror");
    assert.equal(await reader.text("#panel h3"), `=1+1, link ${MARKUP}`);
    await reader.openTab("OD pair");
    await reader.does(page.locator("#pick-origin").selectOption({ label: MARKUP }));
    assert.equal(await reader.text(".pin.zone"), `From ${MARKUP}`);
    const [from, to] = [await reader.placeOf("a"), await reader.placeOf("n")];
    await page.mouse.move((from.x + to.x) / 2, (from.y + to.y) / 2);
    assert.equal(await reader.text(".leaflet-tooltip b"), `=1+1 (${MARKUP})`);
  });

  await t.test("charts save as SVG and tables as CSV", async () => {
    const picture = await reader.saved("Gap by iteration");
    assert.match(picture.name, /gap-by-iteration-percent-base\.svg$/);
    const parse = (text) =>
      new DOMParser().parseFromString(text, "image/svg+xml").documentElement.tagName;
    assert.equal(await page.evaluate(parse, picture.text), "svg");
    assert.ok(picture.text.includes("Worst interval") && !picture.text.includes("NaN"));

    const counts = csvParse((await reader.saved("Counts, worst fit first")).text.slice(1));
    const row = counts.find((count) => count.Counted === "90");
    assert.equal(row.Link, `'=1+1 (${MARKUP})`);
    assert.equal(
      Number(row.Modelled),
      total(performanceOf("base", MARKUP).slice(0, 3), (row) => row.inflow),
    );
    await reader.search("konigs");
    const series = csvParse((await reader.saved("By interval")).text.slice(1));
    assert.equal(
      total(series, (row) => row["In (veh)"]),
      volumeOf("base", "bridge"),
    );
    assert.deepEqual(await reader.charts("#counts"), [
      "Counts against the model",
      "All counts together",
    ]);
  });

  await t.test("the keyboard alone searches, pans, selects and sets the time", async () => {
    const press = async (...keys) => {
      for (const key of keys) await reader.does(page.keyboard.press(key));
    };
    await page.locator("#words").fill("west");
    await press("ArrowDown", "ArrowDown", "Enter");
    assert.equal(await reader.text("#panel h3"), "Link west back");
    assert.equal(await page.evaluate(() => document.activeElement.tagName), "H3");

    await reader.placeOf("a");
    await reader.slideTo(0);
    await press("ArrowRight");
    assert.equal(await reader.text("#period"), "07:05–07:10");
    await page.locator("#measure").focus();
    // The centre of the network lies 50 m north of junction m, and a key press pans 80 pixels.
    await press("Tab", "ArrowLeft");
    const map = await page.locator("#map").boundingBox();
    const pin = () => page.locator(".pin.ring").boundingBox();
    await page.waitForFunction(() => !document.querySelector(".leaflet-pan-anim"));
    assert.ok(Math.abs((await pin()).x - on(1000, 0).x - 80) < 2);
    const { x, y } = await pin();
    await page.mouse.move(x, y);
    await page.mouse.down();
    await page.mouse.move(map.x + map.width / 2, map.y + map.height / 2, { steps: 3 });
    await page.waitForTimeout(100);
    await page.mouse.up();
    await reader.openTab("Overview");
    await page.locator("#map").focus();
    await press("Enter");
    assert.equal(await reader.text("#panel h3"), "Junction a");
  });

  await t.test("the console stays clean and nothing is fetched", () => reader.close());
});

test("two runs", async (t) => {
  const reader = await Reader.open(browser, "comparison");
  const on = await reader.mainRoad();

  await t.test("the totals and origins are those of the trips", async () => {
    const means = (origin) =>
      ["base", "closed"].map((run) => {
        const trips = rows(`${run}/trips.csv`).filter(
          (trip) => !origin || trip.o_zone_id === origin,
        );
        return total(trips, (trip) => trip.arrival - trip.departure) / trips.length;
      });
    const [before, after] = means();
    const row = (await reader.table("Totals")).find(
      (row) => row.Measure === "Mean travel time (s)",
    );
    assertShows(row.base, before);
    assertShows(row.closed, after);
    assertShows(row.Change, after - before);
    const [loser] = await reader.table("Mean travel time by origin");
    assert.deepEqual([loser.Origin, loser["In these runs"]], ["w", "loses"]);
    assertShows(loser["Change (s)"], means("w")[1] - means("w")[0]);
    assert.deepEqual(await reader.charts("#panel"), ["The origins that change most"]);
  });

  await t.test("the map shows the difference, or either run", async () => {
    const [bridge, lost] = [on(1650, 2.5), volumeOf("base", "bridge")];
    assert.ok(lost > 200 && (await reader.text("#legend")).includes("closed minus base"));
    assert.equal(await reader.colourAt(bridge), await reader.legendColour(-lost));
    assert.equal(await reader.colourAt(on(300, 2.5)), await reader.legendColour(0));
    await reader.page.mouse.move(bridge.x, bridge.y);
    assertShows(await reader.text(".leaflet-tooltip div div"), -lost);
    await reader.show("base");
    assert.equal(await reader.colourAt(bridge), await reader.legendColour(lost));
  });

  await t.test("a panel shows both runs", async () => {
    await reader.show("Difference");
    await reader.goTo("#origin=w&destination=e");
    assert.equal((await reader.table("Paths: base")).length, 2);
    assert.deepEqual(
      (await reader.table("Paths: closed")).map((path) => path.Share),
      ["100%"],
    );
    await reader.search("ramp");
    assert.match(await reader.text("#panel .warning"), /closed.*2 lanes closed/);
  });

  await t.test("the console stays clean and nothing is fetched", () => reader.close());
});

test("a network without coordinates has every chart, and fits a phone", async () => {
  const reader = await Reader.open(browser, "unplaced", { device: PHONE });
  assert.equal(await reader.page.locator("#map").isVisible(), false);
  assert.equal((await reader.charts("#convergence")).length, 3);
  assert.equal((await reader.charts("#trips")).length, 3);
  for (const [tab, charts] of Object.entries({
    Link: 6,
    "OD pair": 2,
    "Time-space": 1,
    Junction: 0,
  })) {
    await reader.openTab(tab);
    assert.equal((await reader.charts("#panel")).length, charts, tab);
    assert.equal(await reader.page.evaluate(() => document.documentElement.scrollWidth), 390);
  }
  // Without a signal, more than 50 s of delay is level F.
  assert.equal((await reader.table("Turns, whole run"))[0].LOS, "F");
  await reader.close();
});

test("a phone shows a gridlock on the base map that was asked for", async () => {
  const reader = await Reader.open(browser, "ring", { device: PHONE });
  assert.equal(await reader.page.evaluate(() => document.documentElement.scrollWidth), 390);
  await reader.does(reader.card("Rings that locked").locator("td a").first().tap());
  assert.match(await reader.text("#panel h3"), /^Link ring/);
  assert.equal(await reader.text(".leaflet-control-attribution"), MARKUP);
  // 10° east and 60° north lie 52.78% across the world and 29.04% down it.
  const tiles = reader.complaints.map((words) => words.split("?")[1].split("/").map(Number));
  assert.ok(tiles.length > 0);
  for (const [zoom, x, y] of tiles) {
    assert.ok(Math.hypot(x / 2 ** zoom - 0.5278, y / 2 ** zoom - 0.2904) < 0.001);
  }
  await reader.close(/^requested file:.*tile\.svg/);
});

test("runs with no link in common, one of them without trips, can be compared", async () => {
  const reader = await Reader.open(browser, "strangers");
  for (const shown of ["ring", "empty"]) {
    await reader.show(shown);
    for (const tab of ["Link", "Junction", "OD pair", "Time-space", "Overview"])
      await reader.openTab(tab);
  }
  await reader.search("neck");
  assert.match(await reader.text("#panel"), /No vehicle used this link/);
  assert.doesNotMatch(await reader.page.locator("main").innerText(), /NaN|undefined/);
  await reader.close();
});

test("a study's page draws each variant as a line in a band, with its name", async () => {
  for (const device of [undefined, PHONE]) {
    const reader = await Reader.open(browser, "study/study", { device });
    assert.deepEqual(await reader.charts("main"), ["Gap against iteration", "Gap against time"]);
    const card = reader.card("Gap against iteration");
    for (const mark of ["line", "area"])
      assert.equal(await card.locator(`[aria-label=${mark}] > path[d]`).count(), 2, mark);
    assert.ok((await card.textContent()).includes(MARKUP));
    const picture = await reader.saved("Gap against time");
    assert.ok(picture.text.includes("as it is") && !picture.text.includes("NaN"));
    assert.equal(csvParse((await reader.saved("Means")).text.slice(1)).length, 2);
    await reader.close();
  }
});

test("a control plan's page draws the speeds, and the queues against their bound", async () => {
  const reader = await Reader.open(browser, "plan/report");
  const shades = reader.card("Speed without control").locator("[aria-label=geo] > path[d]");
  // The freeway breaks down without control, so it shows more than its free speed.
  assert.ok((await shades.count()) > 3);
  assert.match(await reader.card("Speed without control").textContent(), /km\/h/);
  assert.match((await reader.saved("Ramp queues without control")).text, /Bound/);
  const count = (selector) => reader.page.locator(selector).count();
  assert.equal(await count("figure .save"), await count("figure"));
  await reader.close();
});
