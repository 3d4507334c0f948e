// Tables and lists of facts, in the markup that `page.css` styles.

import { element } from "#dom.js";
import { number } from "#format.js";
import { offerCsv } from "#save.js";

/**
 * @typedef {string | Node | import("#save.js").Figure} Cell
 */

/** More would slow the page. The CSV file has them all. */
const MOST_ROWS = 300;

/**
 * @param {number | null} value
 * @param {number} decimals
 * @param {typeof number} [format]
 */
export function figure(value, decimals, format = number) {
  return { figure: format(value ?? NaN, decimals) };
}

/**
 * @template Item
 * @param {string} title
 * @param {Item[]} items
 * @param {Record<string, (item: Item) => Cell>} columns
 */
export function table(title, items, columns) {
  const [names, readers] = [Object.keys(columns), Object.values(columns)];
  const cellsOf = (/** @type {Item} */ item) => readers.map((read) => read(item));
  const rows = items.slice(0, MOST_ROWS).map(cellsOf);
  const heads = names.map((name, column) => {
    const isNumeric = rows.some((row) => isFigure(row[column]));
    return element("th", { scope: "col", class: isNumeric ? "number" : "" }, name);
  });
  const body = element("tbody", {}, ...rows.map((row) => element("tr", {}, ...row.map(markup))));
  const grid = element("table", {}, element("thead", {}, element("tr", {}, ...heads)), body);
  const region = { class: "scroll", tabindex: "0", role: "region", "aria-label": title };
  const card = element(
    "figure",
    { class: "card table" },
    element("figcaption", {}, title),
    element("div", region, grid),
    items.length > MOST_ROWS &&
      note(`The first ${MOST_ROWS} of ${number(items.length)} rows. The CSV file has them all.`),
  );
  offerCsv(card, title, names, () => items.map((item) => cellsOf(item).map(plain)));
  return card;
}

/**
 * @param {Cell} cell
 * @returns {cell is ReturnType<typeof figure>}
 */
function isFigure(cell) {
  return typeof cell === "object" && !(cell instanceof Node);
}

/** @param {Cell} cell */
function markup(cell) {
  return isFigure(cell) ? element("td", { class: "number" }, cell.figure) : element("td", {}, cell);
}

/** @param {Cell} cell */
function plain(cell) {
  return cell instanceof Node ? (cell.textContent ?? "") : cell;
}

/** @param {Record<string, string>} values By label. */
export function facts(values) {
  const pairs = Object.entries(values).map(([label, value]) =>
    element("div", {}, element("dt", {}, label), element("dd", {}, value)),
  );
  return element("dl", { class: "facts" }, ...pairs);
}

/** @param {...import("#dom.js").Child} words */
export function note(...words) {
  return element("p", { class: "note" }, ...words);
}

/** @param {string} colour */
export function swatch(colour) {
  return element("i", { class: "swatch", style: `background: ${colour}` });
}
