// Finds links, junctions and zones by id or name.

import { linkLabel, network } from "#data.js";
import { byId, element, fill } from "#dom.js";
import { addressOf } from "#view.js";

const MOST_MATCHES = 12;

/** @param {string} text */
function folded(text) {
  return text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
}

function catalogue() {
  /** @type {(kind: string, label: string, names: string[], href: () => string) => Entry} */
  const entry = (kind, label, names, href) => ({ kind, label, names: names.map(folded), href });
  return [
    ...network.links.map(({ id, name }, link) =>
      entry("Link", linkLabel(link), [id, name], () => addressOf.link(link)),
    ),
    ...network.nodes.map(({ id }, node) => entry("Junction", id, [id], () => addressOf.node(node))),
    ...network.zones.map(({ id }, zone) => entry("Zone", id, [id], () => addressOf.pair(zone))),
  ];
}

/** @typedef {{kind: string, label: string, names: string[], href: () => string}} Entry */

/**
 * Whole names first, then names that start with the words, then those that hold them.
 * @param {Entry[]} entries
 * @param {string} words
 */
function matches(entries, words) {
  const holding = entries.filter(({ names }) => names.some((name) => name.includes(words)));
  const starting = holding.filter(({ names }) => names.some((name) => name.startsWith(words)));
  const whole = starting.filter(({ names }) => names.includes(words));
  return [...new Set([...whole, ...starting, ...holding])].slice(0, MOST_MATCHES);
}

export function connectSearch() {
  const [box, list] = [byId("search", HTMLElement), byId("matches", HTMLElement)];
  const input = byId("words", HTMLInputElement);
  /** @type {Entry[] | undefined} */
  let entries;
  const suggest = () => {
    const words = folded(input.value.trim());
    const found = words ? matches((entries ??= catalogue()), words) : [];
    const links = found.map(({ kind, label, href }) =>
      element("a", { href: href() }, element("small", {}, kind), label),
    );
    fill(list, ...links, words && !found.length && element("span", {}, "Nothing has that name."));
  };
  input.addEventListener("input", suggest);
  input.addEventListener("click", suggest);
  list.addEventListener("click", () => setTimeout(() => fill(list)));
  document.addEventListener("pointerdown", ({ target }) => {
    if (target instanceof Node && !box.contains(target)) fill(list);
  });
  box.addEventListener("focusout", ({ relatedTarget }) => {
    if (relatedTarget instanceof Node && !box.contains(relatedTarget)) fill(list);
  });
  box.addEventListener("keydown", (event) => {
    const stops = [input, ...list.querySelectorAll("a")];
    const here = stops.findIndex((stop) => stop === event.target);
    if (event.key === "ArrowDown") stops[here + 1]?.focus();
    else if (event.key === "ArrowUp") stops[here - 1]?.focus();
    else if (event.key === "Enter" && here === 0) stops[1]?.click();
    else if (event.key === "Escape") {
      input.focus();
      fill(list);
    } else return;
    event.preventDefault();
  });
}
