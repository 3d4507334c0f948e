// The buttons that save a chart as SVG and a table as CSV. What is saved names its source.

import { element } from "#dom.js";

/**
 * A `Figure` is a number as the page shows it.
 * @typedef {{figure: string}} Figure
 * @typedef {(string | Figure)[][]} Rows
 */

/** File systems take 255 bytes for a name. */
const MOST_BYTES = 240;

/**
 * `District · Market Bridge, link 35 · Flow (veh/h) · base`. The elements around `place` give the
 * subject, and the runs unless the title names one.
 * @param {Element} place
 * @param {string} title
 * @param {string[]} units
 */
export function sourceOf(place, title, units) {
  const subjects = [place.closest("main [data-subject]"), document.body].reverse();
  /** @type {string[]} */
  const runs = JSON.parse(place.closest("[data-runs]")?.getAttribute("data-runs") ?? "[]");
  const isNamed = runs.some((run) => title.endsWith(`: ${run}`) || title.endsWith(` minus ${run}`));
  const parts = [
    ...subjects.map((holder) => holder?.getAttribute("data-subject")),
    units.length ? `${title} (${[...new Set(units)].join(", ")})` : title,
    !isNamed && runs.join(" and "),
  ];
  return parts.filter(Boolean).join(" · ");
}

/**
 * @param {Element} card
 * @param {string} title
 * @param {() => string} source
 * @param {(source: string) => Element} picture
 */
export function offerSvg(card, title, source, picture) {
  offer(card, title, "svg", "image/svg+xml", source, (source) =>
    new XMLSerializer().serializeToString(picture(source)),
  );
}

/**
 * The file's first line is its headings, as programs expect, so its last column gives the source.
 * @param {Element} card
 * @param {string} title
 * @param {string[]} headings
 * @param {() => Rows} rows
 */
export function offerCsv(card, title, headings, rows) {
  const units = headings.flatMap((name) => name.match(/\(([^()]*[^\d()][^()]*)\)$/)?.[1] ?? []);
  const line = (/** @type {Rows[0]} */ row) => `${row.map(csvField).join(",")}\r\n`;
  const content = (/** @type {string} */ source) => {
    const all = [unique([...headings, "Source"]), ...rows().map((row) => [...row, source])];
    // Without the byte order mark, Excel misreads every letter outside ASCII.
    return `\ufeff${all.map(line).join("")}`;
  };
  offer(card, title, "csv", "text/csv", () => sourceOf(card, title, units), content);
}

/**
 * A run or a factor may bear the name of another column.
 * @param {string[]} headings
 */
function unique(headings) {
  return headings.map((name, at) => (headings.indexOf(name) < at ? `${name} [${at + 1}]` : name));
}

/**
 * @param {Element} card
 * @param {string} title
 * @param {string} extension
 * @param {string} type
 * @param {() => string} source
 * @param {(source: string) => string} content
 */
function offer(card, title, extension, type, source, content) {
  const format = extension.toUpperCase();
  const label = `Save as ${format}: ${title}`;
  const button = element("button", { class: "save", "aria-label": label }, `↓ ${format}`);
  button.addEventListener("click", () => {
    const href = URL.createObjectURL(new Blob([content(source())], { type }));
    element("a", { href, download: `${fileName(source())}.${extension}` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  });
  card.append(button);
}

/** @param {string} source */
function fileName(source) {
  // The two directions of a road are often 42 and -42.
  const spelt = source.replaceAll("%", " percent ").replace(/(?<=[ (])-(?=\S)/g, "minus ");
  const letters = [...(spelt.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? ["wardrop"]).join("-")];
  // The start is the network's name, which tells least.
  while (new Blob(letters).size > MOST_BYTES) letters.shift();
  return letters.join("");
}

/** @param {Rows[0][0]} value */
function csvField(value) {
  if (typeof value !== "string") return value.figure.replace(/[,+–]/g, "").replace("−", "-");
  // A spreadsheet would run text that starts like a formula. An id such as -42#1 is harmless.
  const isFormula = /^[' ]*([=@\t\r]|[+-].*[^\p{L}\p{N}\-_.#:; ])/su.test(value);
  const text = isFormula ? `'${value}` : value;
  return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** @param {HTMLTableCellElement} cell */
function cellValue(cell) {
  const text = cell.textContent ?? "";
  return cell.matches(".number") ? { figure: text } : text;
}

for (const card of document.querySelectorAll("figure.table")) {
  const [head, ...body] = card.querySelectorAll("tr");
  const headings = [...head.cells].map((cell) => cell.textContent ?? "");
  const rows = () => body.map((row) => [...row.cells].map(cellValue));
  offerCsv(card, card.querySelector("figcaption")?.textContent ?? "", headings, rows);
}
