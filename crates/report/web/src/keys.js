// The names and colours of the runs in a chart.

import { COMPARED_PATHS, RUNS, SERIES } from "#colours.js";
import { comparing, runs } from "#data.js";

/** The last one is for "all the others". */
export const PATHS = comparing ? COMPARED_PATHS : SERIES;

/**
 * The key of one of a run's series. Where there are two runs, each keeps its colour throughout.
 * @param {Run} run
 * @param {string} name
 * @param {number} [position] Among the run's series in this chart.
 * @returns {import("#picture.js").Key & {ofRun?: boolean}}
 */
export function keyOf(run, name, position = 0) {
  if (!comparing) return { name, colour: SERIES[position] };
  const colour = RUNS[runs.indexOf(run)];
  return { name: `${run.name}: ${name}`, colour, dashed: position > 0, ofRun: true };
}
