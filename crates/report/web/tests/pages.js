// The pages and results that `tests/report/browser.rs` made, and ways to read them.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";

import { csvParse } from "d3";

import { LAPTOP, newTab, open, settled } from "../tools/browser.js";

export const MARKUP = "</script><img src=x onerror=document.title='hit'>";

const inFolder = (name) => join(process.env.WARDROP_PAGES, name);

export const text = (name) => readFileSync(inFolder(name), "utf8");
export const rows = (name) => csvParse(text(name));
export const json = (name) => JSON.parse(text(name));
export const total = (items, value) => items.reduce((sum, item) => sum + Number(value(item)), 0);

/** A figure on the page equals a value, to the digits that it shows. */
export function assertShows(text, value) {
  const [figure, decimals = ""] = text.replaceAll(",", "").match(/−?\d+(?:\.(\d+))?/);
  const error = Math.abs(Number(figure.replace("−", "-")) - value);
  assert.ok(error <= 0.51 * 10 ** -decimals.length, `the page shows "${text}" for ${value}`);
}

/** One open page, worked as a reader would. */
export class Reader {
  static async open(browser, name, { device = LAPTOP, at = "" } = {}) {
    const reader = Object.assign(new Reader(), await newTab(browser, device));
    await open(reader.page, inFolder(`${name}.html`), at);
    return reader;
  }

  /** Does something, and waits for the page to answer. */
  async does(action) {
    await action;
    await settled(this.page);
  }

  async goTo(address) {
    await this.does(this.page.evaluate((address) => (location.hash = address), address));
  }

  /** Picks a run of a comparison, or their difference. */
  async show(name) {
    await this.does(this.page.locator("#shown label", { hasText: name }).click());
  }

  async search(words) {
    await this.page.locator("#words").fill(words);
    await this.does(this.page.keyboard.press("Enter"));
  }

  async openTab(name) {
    await this.does(this.page.locator("#tabs a", { hasText: name }).click());
  }

  async slideTo(interval) {
    await this.does(this.page.locator("#time").fill(String(interval)));
  }

  text(selector) {
    return this.page.locator(selector).first().textContent();
  }

  card(title) {
    const caption = this.page.locator("figcaption").getByText(title, { exact: true });
    return this.page.locator("figure", { has: caption });
  }

  /** Each row by column name. */
  table(title) {
    return this.card(title).evaluate((card) => {
      const [names, ...body] = [...card.querySelectorAll("tr")].map((row) =>
        [...row.cells].map((cell) => cell.textContent),
      );
      return body.map((row) => Object.fromEntries(row.map((cell, at) => [names[at], cell])));
    });
  }

  /** One of the boxes at the top. Its verdict is "good", "bad" or empty. */
  figure(label) {
    const term = this.page.locator("dt").getByText(label, { exact: true });
    return this.page.locator(".figure", { has: term }).evaluate((box) => ({
      value: box.querySelector(".value").textContent,
      note: box.querySelector(".note").textContent,
      verdict: box.classList[1] ?? "",
    }));
  }

  /** The panel's facts by label. */
  async facts() {
    const pairs = (all) => all.map((pair) => [...pair.children].map((part) => part.textContent));
    return Object.fromEntries(await this.page.locator(".facts div").evaluateAll(pairs));
  }

  /** The titles of the charts that have something drawn in them. */
  charts(within) {
    const marks = ["line", "dot", "rect", "bar"].map((mark) => `[aria-label=${mark}] > *`).join();
    const drawn = this.page.locator(`${within} figure`, { has: this.page.locator(marks) });
    return drawn.locator("figcaption").allTextContents();
  }

  saved(title) {
    return this.download(this.card(title).locator(".save"));
  }

  async download(button) {
    const arriving = this.page.waitForEvent("download");
    await button.click();
    const download = await arriving;
    return {
      name: download.suggestedFilename(),
      text: readFileSync(await download.path(), "utf8"),
    };
  }

  /** Where a junction is on the screen, with the whole network in sight. */
  async placeOf(node) {
    await this.goTo(`#node=${node}`);
    await this.does(this.page.locator("#show-all").click());
    const { x, y } = await this.page.locator(".pin.ring").boundingBox();
    return { x, y };
  }

  /** Places on the town's main road, `aside` pixels to the right of those who drive east. */
  async mainRoad() {
    const [west, east] = [await this.placeOf("w"), await this.placeOf("e")];
    await this.openTab("Overview");
    return (metres, aside) => ({
      x: west.x + ((east.x - west.x) * metres) / 3000,
      y: west.y + aside,
    });
  }

  async tooltipAt({ x, y }) {
    await this.page.mouse.move(x, y);
    return this.text(".leaflet-tooltip div div");
  }

  colourAt({ x, y }) {
    return this.page.locator("#map canvas").evaluate(
      (canvas, [x, y]) => {
        const { left, top, width } = canvas.getBoundingClientRect();
        const scale = canvas.width / width;
        // Reading the map's own canvas again and again would draw a remark in the console.
        const pen = new OffscreenCanvas(1, 1).getContext("2d");
        pen.drawImage(canvas, -Math.floor((x - left) * scale), -Math.floor((y - top) * scale));
        return `rgb(${pen.getImageData(0, 0, 1, 1).data.slice(0, 3).join(", ")})`;
      },
      [x, y],
    );
  }

  /** The colour that the legend gives to a value. */
  async legendColour(value) {
    const steps = await this.page
      .locator(".steps > span")
      .evaluateAll((all) => all.map((step) => [step.style.borderColor, step.textContent]));
    const limit = (text) => (text ? Number(text.replace("−", "-").replace(",", "")) : Infinity);
    return steps.find(([, text]) => value < limit(text))[0];
  }

  /** Fails if the console said anything, or the page asked for anything. */
  async close(expected = /^$/) {
    assert.equal(await this.page.locator("img[onerror]").count(), 0);
    assert.notEqual(await this.page.title(), "hit");
    await this.page.close();
    assert.deepEqual(
      this.complaints.filter((words) => !expected.test(words)),
      [],
    );
  }
}
