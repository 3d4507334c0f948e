// Opens pages in Chromium with the network off, for the tests, the picture and the benchmark.

import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";

import { chromium } from "playwright-core";

export const LAPTOP = { viewport: { width: 1366, height: 768 } };
export const PHONE = { viewport: { width: 390, height: 844 }, isMobile: true, hasTouch: true };

export function executable() {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const names = ["chromium", "chromium-browser", "google-chrome"];
  const installed = names.flatMap((name) => folders.map((folder) => join(folder, name)));
  const executablePath = process.env.CHROMIUM ?? installed.find((path) => existsSync(path));
  if (!executablePath)
    throw new Error("Chromium is missing: install it, or set CHROMIUM to its path");
  return executablePath;
}

export function launch() {
  // Without a graphics card, emulating one is far slower than drawing directly.
  return chromium.launch({ executablePath: executable(), args: ["--disable-gpu"] });
}

/**
 * `complaints` gathers what the console says, and every request for more than the page itself.
 * @param {import("playwright-core").Browser} browser
 * @param {import("playwright-core").BrowserContextOptions} device
 */
export async function newTab(browser, device) {
  const page = await browser.newPage({ ...device, offline: true });
  page.setDefaultTimeout(60_000);
  /** @type {string[]} */
  const complaints = [];
  page.on("console", (message) => complaints.push(message.text()));
  page.on("pageerror", (error) => complaints.push(error.stack ?? error.message));
  page.on("request", (request) => {
    if (!request.isNavigationRequest()) complaints.push(`requested ${request.url()}`);
  });
  return { page, complaints };
}

/**
 * @param {import("playwright-core").Page} page
 * @param {string} file
 * @param {string} [fragment]
 */
export async function open(page, file, fragment = "") {
  await page.goto(pathToFileURL(file).href + fragment);
  await settled(page);
}

/**
 * Waits until the page has drawn what it was last asked for.
 * @param {import("playwright-core").Page} page
 */
export async function settled(page) {
  const twoFrames = () =>
    page.evaluate(
      () => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))),
    );
  await twoFrames();
  await page.locator("[aria-busy=true]").first().waitFor({ state: "detached" });
  await twoFrames();
}
