// node tools/picture.js PAGE.html PICTURE.png: the first screen of a page on a laptop.

import { launch, newTab, open } from "./browser.js";

const [file, path] = process.argv.slice(2);
const browser = await launch();
const device = { viewport: { width: 1280, height: 760 }, deviceScaleFactor: 1.5 };
const { page, complaints } = await newTab(browser, device);
await open(page, file);
await page.screenshot({ path });
await browser.close();
if (complaints.length) throw new Error(complaints.join("\n"));
