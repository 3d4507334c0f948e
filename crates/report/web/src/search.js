// Finds what the page names, by any of the ways in which it prints the name.

import { network, runs, titled } from "#data.js";
import { byId, element, fill } from "#dom.js";
import { number } from "#format.js";
import * as labels from "#labels.js";
import { addressOf } from "#view.js";

/**
 * `names` are the thing's own, and `titles` also say its kind.
 * @typedef {{kind: string, label: string, href: () => string, detail?: () => string}} Match
 * @typedef {Match & {names: string[], titles: string[]}} Entry
 */

const MOST_MATCHES = 12;

/** @param {string} text */
function folded(text) {
  return text.normalize("NFD").replace(/\p{M}/gu, "").replace(/\s+/g, " ").toLowerCase();
}

/**
 * @param {Match} match
 * @param {{id: string, name: string}} thing
 * @param {string[]} titles
 * @returns {Entry}
 */
function entry(match, { id, name }, ...titles) {
  const all = [...titles, `${match.kind} ${id}`, `${match.kind} ${match.label}`];
  return { ...match, names: [id, name, match.label].map(folded), titles: all.map(folded) };
}

function catalogue() {
  const links = network.links.map((own, link) => {
    const [href, detail] = [() => addressOf.link(link), () => labels.directionOf(link)];
    const match = { kind: "Link", label: labels.linkLabel(link), href, detail };
    return entry(match, own, labels.linkTitle(link));
  });
  const nodes = network.nodes.map((own, node) => {
    const [label, href] = [labels.nodeLabel(node), () => addressOf.node(node)];
    return entry({ kind: "Junction", label, href }, own, labels.nodeTitle(node), `node ${own.id}`);
  });
  const zones = network.zones.map((own, zone) => {
    const [label, href] = [labels.zoneLabel(zone), () => addressOf.pair(zone)];
    return entry({ kind: "Zone", label, href }, own, labels.zoneTitle(zone), `origin ${own.id}`);
  });
  return [...links, ...nodes, ...zones];
}

/**
 * Paths and bottlenecks have only a number in their run, and a pair has its two zones.
 * @param {string} words
 * @returns {Match[]}
 */
function composed(words) {
  const ends = words
    .split(/ ?(?:→|->) ?/)
    .map((end) =>
      network.zones.findIndex(({ id, name }, zone) =>
        [id, name || id, labels.zoneLabel(zone)].some((own) => folded(own) === end),
      ),
    );
  if (ends.length === 2 && !ends.includes(-1)) {
    const label = ends.map(labels.zoneLabel).join(" → ");
    return [{ kind: "OD pair", label, href: () => addressOf.pair(ends[0], ends[1]) }];
  }
  const [, kind, digits] = words.match(/^(path|bottleneck) ([1-9]\d*)(?::|$)/) ?? [];
  if (kind !== "path" && kind !== "bottleneck") return [];
  return runs
    .filter(
      (run) => Number(digits) <= (kind === "path" ? run.trips.pathCount : run.bottlenecks.length),
    )
    .map((run) => ({
      kind: kind === "path" ? "Path" : "Bottleneck",
      label: titled(digits, run),
      href: () => addressOf.inRun(kind, run, Number(digits)),
    }));
}

/**
 * Whole names first, then names that start with the words, that hold them, and that hold each.
 * @param {Entry[]} entries
 * @param {string} words
 */
function matches(entries, words) {
  const parts = words.split(/[ ,()]+/).filter(Boolean);
  /** @type {((entry: Entry) => boolean)[]} */
  const tests = [
    ({ names, titles }) => names.includes(words) || titles.includes(words),
    ({ names }) => names.some((name) => name.startsWith(words)),
    ({ names }) => names.some((name) => name.includes(words)),
    ({ titles }) =>
      parts.length > 1 && titles.some((title) => parts.every((part) => title.includes(part))),
  ];
  return [...new Set([...composed(words), ...tests.flatMap((test) => entries.filter(test))])];
}

export function connectSearch() {
  const [box, list] = [byId("search", HTMLElement), byId("matches", HTMLElement)];
  const input = byId("words", HTMLInputElement);
  /** @type {Entry[] | undefined} */
  let entries;
  const suggest = () => {
    const words = folded(input.value.trim());
    const found = words ? matches((entries ??= catalogue()), words) : [];
    const links = found.slice(0, MOST_MATCHES).map(({ kind, label, href, detail }) => {
      const direction = detail && element("small", { class: "direction" }, detail());
      return element(
        "a",
        { href: href() },
        element("small", {}, kind),
        element("span", {}, label, " ", direction),
      );
    });
    const more = found.length - links.length;
    const remark = more ? `${number(more)} more. Type more of the name.` : "Nothing has that name.";
    fill(list, ...links, words && (more > 0 || !found.length) && element("span", {}, remark));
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
