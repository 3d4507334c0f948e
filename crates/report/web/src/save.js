// The buttons that save a chart as SVG and a table as CSV.

import { element } from "#dom.js";

/** @typedef {(string | number)[][]} Rows */

/**
 * @param {Element} card
 * @param {string} title
 * @param {() => Element} picture
 */
export function offerSvg(card, title, picture) {
  offer(card, title, "svg", "image/svg+xml", () =>
    new XMLSerializer().serializeToString(picture()),
  );
}

/**
 * @param {Element} card
 * @param {string} title
 * @param {() => Rows} rows
 */
export function offerCsv(card, title, rows) {
  const line = (/** @type {Rows[0]} */ row) => `${row.map(csvField).join(",")}\r\n`;
  // Without the byte order mark, Excel misreads every letter outside ASCII.
  offer(card, title, "csv", "text/csv", () => `\ufeff${rows().map(line).join("")}`);
}

/**
 * @param {Element} card
 * @param {string} title
 * @param {string} extension
 * @param {string} type
 * @param {() => string} content
 */
function offer(card, title, extension, type, content) {
  const format = extension.toUpperCase();
  const label = `Save as ${format}: ${title}`;
  const button = element("button", { class: "save", "aria-label": label }, `↓ ${format}`);
  button.addEventListener("click", () => {
    const name =
      title
        .toLowerCase()
        .match(/[\p{L}\p{N}]+/gu)
        ?.join("-") ?? "wardrop";
    const href = URL.createObjectURL(new Blob([content()], { type }));
    element("a", { href, download: `${name}.${extension}` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  });
  card.append(button);
}

/** @param {string | number} value */
function csvField(value) {
  if (typeof value === "number") return Number.isFinite(value) ? String(value) : "";
  // A spreadsheet would run text that starts like a formula. An id such as -42#1 is harmless.
  const isFormula = /^[' ]*([=@\t\r]|[+-].*[^\p{L}\p{N}\-_.#:; ])/su.test(value);
  const text = isFormula ? `'${value}` : value;
  return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** @param {HTMLTableCellElement} cell */
function cellValue({ dataset, textContent }) {
  return dataset.value === undefined ? (textContent ?? "") : parseFloat(dataset.value);
}

for (const card of document.querySelectorAll("figure.card")) {
  const table = card.querySelector("table");
  if (table) {
    const rows = () => [...table.rows].map((row) => [...row.cells].map(cellValue));
    offerCsv(card, card.querySelector("figcaption")?.textContent ?? "", rows);
  }
}
