// One junction: volume, delay and level of service per turn, and its signal plans.

import { chart } from "#charts.js";
import { shownPeriod } from "#colouring.js";
import { CONGESTION } from "#colours.js";
import { intervalAt, network, sum, titled } from "#data.js";
import { element, fill } from "#dom.js";
import { number, period, shortened } from "#format.js";
import { linkLabel, nodeTitle } from "#labels.js";
import { middleOf } from "#roads.js";
import { Routes } from "#routes.js";
import { facts, figure, note, table } from "#tables.js";
import { toLink, view } from "#view.js";

/** The most seconds of control delay for levels A to E, from the Highway Capacity Manual. */
const LIMITS = { signal: [10, 20, 35, 55, 80], other: [10, 15, 25, 35, 50] };
const ARROWS = { "u-turn": "↶", left: "↰", through: "↑", right: "↱" };
const LIGHTS = {
  protected: { name: "Protected", colour: "#0a7161" },
  permitted: { name: "Permitted", colour: "#7ccbb8" },
  "turn on red": { name: "Turn on red", colour: "#b9b4e0" },
  clearance: { name: "Clearance", colour: "#f2b63c" },
};

/**
 * @param {number} node
 * @returns {Promise<import("#selection.js").Panel>}
 */
export async function junctionPanel(node) {
  const parts = await Promise.all(view.shown.map((run) => junctionOf(run, node)));
  const { at } = network.nodes[node];
  const touches = (/** @type {number} */ link) => {
    const { from, to, connector } = network.links[link];
    return (from === node || to === node) && (!connector || network.nodes[node].centroid);
  };
  const links = [...network.links.keys()].filter(touches);
  const streets = new Set(links.map((link) => network.links[link].name).filter(Boolean));
  /** @type {import("#map.js").Pin[]} */
  const approaches = links
    .filter((link) => network.links[link].to === node)
    .map((link) => ({
      at: middleOf(link),
      kind: "label",
      text: shortened(network.links[link].id, 16),
    }));
  return {
    title: nodeTitle(node),
    content: [
      streets.size > 0 && note([...streets].join(" / ")),
      ...parts.flatMap((part) => part.content),
    ],
    atTime: () => parts.forEach((part) => part.atTime()),
    pins: [{ at, kind: "ring" }, ...approaches],
    focus: links,
    link: parts.findLast((part) => part.worst !== undefined)?.worst ?? links.at(0),
  };
}

/**
 * @param {Run} run
 * @param {number} node
 */
async function junctionOf(run, node) {
  const routes = await Routes.of(run);
  const leftToRight = (/** @type {Turn} */ turn) => Object.keys(ARROWS).indexOf(turn.kind ?? "");
  const turns = routes.turns
    .filter((turn) => turn.node === node && turn.to !== null)
    .sort((a, b) => a.from - b.from || leftToRight(a) - leftToRight(b));
  const control = routes.controls[node];
  const isModelled = control === "signal" ? run.modelsSignals : run.modelsRightOfWay;
  const limits = isModelled ? LIMITS[control === "signal" ? "signal" : "other"] : undefined;
  const wholeRun = turns.map((turn) => ({
    turn,
    volume: sum(turn.volume),
    delay: sum(turn.totalDelay),
  }));
  const volume = sum(wholeRun.map((row) => row.volume));
  const delay = sum(wholeRun.map((row) => row.delay)) / volume;
  const now = element("div");
  const atTime = () => {
    const rows = turns.map((turn) => {
      const at = intervalAt(run, view.time) - turn.first;
      return { turn, volume: turn.volume[at] ?? 0, delay: turn.totalDelay[at] ?? 0 };
    });
    fill(now, turnTable(titled(`Turns, ${shownPeriod()}`, run), rows, limits));
  };
  atTime();
  const summary = facts({
    [titled("Control", run)]:
      control && !isModelled ? `${control}, not modelled` : (control ?? "none"),
    Vehicles: number(volume, 0),
    "Mean delay (s)": number(delay, 1),
    ...(limits && { "Level of service": LEVELS[levelOf(delay, limits)] ?? "–" }),
  });
  const lacks = control === "signal" ? "signals" : "right of way";
  const caveat =
    !isModelled && note(`The ${run.model} model has no ${lacks}, so it gives no level of service.`);
  const plans = routes.plans.flatMap((plan) => planOf(run, plan, routes.turns, turns));
  const content = turns.length
    ? [summary, caveat, turnTable(titled("Turns, whole run", run), wholeRun, limits), ...plans, now]
    : [note(titled("No turn passes through this node", run), ".")];
  return { content, atTime, worst: d3.greatest(wholeRun, (row) => row.delay)?.turn.from };
}

const LEVELS = [..."ABCDEF"];

/**
 * NaN where no one passed.
 * @param {number} delay
 * @param {number[]} limits
 */
function levelOf(delay, limits) {
  return Number.isNaN(delay) ? NaN : limits.filter((limit) => delay > limit).length;
}

/**
 * @param {string} title
 * @param {{turn: Turn, volume: number, delay: number}[]} rows With the delay of all together.
 * @param {number[] | undefined} limits Without them, no level of service.
 */
function turnTable(title, rows, limits) {
  const end = (/** @type {number | null} */ link) => (link === null ? "" : toLink(link));
  return table(title, rows, {
    From: ({ turn }) => end(turn.from),
    Turn: ({ turn }) => (turn.kind ? `${ARROWS[turn.kind]}\u00a0${turn.kind}` : ""),
    To: ({ turn }) => end(turn.to),
    Vehicles: ({ volume }) => figure(volume, 0),
    "Delay (s)": ({ volume, delay }) => figure(delay / volume, 1),
    ...(limits && { LOS: ({ volume, delay }) => levelBadge(levelOf(delay / volume, limits)) }),
  });
}

/** @param {number} level */
function levelBadge(level) {
  const style = `background: ${CONGESTION[level]}; color: ${level > 2 ? "white" : "inherit"}`;
  return Number.isNaN(level) ? "–" : element("span", { class: "level", style }, LEVELS[level]);
}

/**
 * Nothing if the plan serves none of the junction's turns.
 * @param {Run} run
 * @param {Plan} plan
 * @param {Turn[]} allTurns
 * @param {Turn[]} turns
 */
function planOf(run, plan, allTurns, turns) {
  const greens = plan.phases.flatMap((phase) =>
    phase.turns
      .map(([turn, light]) => ({ row: turns.indexOf(allTurns[turn]), light, phase }))
      .filter(({ row }) => row >= 0),
  );
  if (!greens.length) return [];
  const bars = greens.flatMap(({ row, light, phase: { start, green, clearance } }) => {
    const end = start + green + clearance;
    const isNext = (/** @type {Phase} */ phase) =>
      Math.abs(phase.start - (end % plan.cycle)) < 0.01;
    const staysGreen = greens.some(
      (other) => other.row === row && other.light !== "turn on red" && isNext(other.phase),
    );
    const ending = staysGreen || light === "turn on red" ? LIGHTS[light] : LIGHTS.clearance;
    return [
      { row, start, end: start + green, ...LIGHTS[light] },
      { row, start: start + green, end, ...ending },
    ];
  });
  const label = (/** @type {number} */ row) => {
    const { from, to, kind } = turns[row];
    const [first, second] = [
      shortened(linkLabel(from), 19),
      shortened(network.links[to ?? from].id, 9),
    ];
    return `${first} ${kind ? ARROWS[kind] : "→"} ${second}`;
  };
  const rows = [...new Set(greens.map((green) => green.row))].sort((a, b) => a - b);
  const options = {
    height: 44 + 17 * rows.length,
    marginTop: 6,
    unit: "s",
    x: { label: "Seconds into the cycle", domain: [0, plan.cycle] },
    y: { label: null, domain: rows, tickFormat: label, grid: false },
    marks: [
      Plot.barX(rows, { y: (row) => row, x1: 0, x2: plan.cycle, fill: "#eceef1" }),
      Plot.barX(bars, { y: "row", x1: "start", x2: "end", fill: (bar) => bar.colour }),
    ],
  };
  const keys = Object.values(LIGHTS).filter(({ name }) => bars.some((bar) => bar.name === name));
  const timing = plan.actuated
    ? "Actuated; drawn at its minimum greens."
    : `Cycle ${number(plan.cycle)} s, offset ${number(plan.offset)} s.`;
  const title = titled(`Signal plan ${plan.id}`, run);
  return [
    chart(title, options, keys),
    note(timing, plan.period && ` Runs ${period(...plan.period)}.`),
    table(titled(`Phases of plan ${plan.id}`, run), plan.phases, {
      Phase: (phase) => String(phase.number),
      Ring: (phase) => figure(phase.ring, 0),
      "Start (s)": (phase) => figure(phase.start, 1),
      "Green (s)": (phase) => figure(phase.green, 1),
      "Clearance (s)": (phase) => figure(phase.clearance, 1),
    }),
  ];
}
