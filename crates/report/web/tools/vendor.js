// Copies the libraries that pages inline into `vendor/`, with their licences, so that building
// wardrop needs no npm. With `--check`, fails if a copy differs from the version in package.json.

import { mkdirSync, readFileSync, writeFileSync } from "node:fs";

const LIBRARIES = {
  leaflet: ["leaflet", "dist/leaflet.js", "dist/leaflet.css"],
  d3: ["d3", "dist/d3.min.js"],
  plot: ["@observablehq/plot", "dist/plot.umd.min.js"],
};

for (const [name, [module, ...files]] of Object.entries(LIBRARIES)) {
  const folder = new URL(`../vendor/${name}/`, import.meta.url);
  for (const file of ["LICENSE", ...files]) {
    const original = readFileSync(
      new URL(`../node_modules/${module}/${file}`, import.meta.url),
      "utf8",
    );
    // A page has no source map beside it.
    const text = original.replace(/^\/\/# sourceMappingURL=.*/m, "").replaceAll("\r\n", "\n");
    const copy = new URL(file.replace("dist/", ""), folder);
    if (!process.argv.includes("--check")) {
      mkdirSync(folder, { recursive: true });
      writeFileSync(copy, text);
    } else if (readFileSync(copy, "utf8") !== text) {
      throw new Error(`vendor/${name} differs from ${module}: run \`npm run vendor\``);
    }
  }
}
