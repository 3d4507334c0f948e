// The names and colours of the runs in a chart.

import { SERIES } from "#colours.js";
import { comparing, runs } from "#data.js";

/**
 * The key of one of a run's series. Where there are two runs, each keeps its colour throughout.
 * @param {Run} run
 * @param {string} name
 * @param {number} [position] Among the run's series in this chart.
 * @returns {import("#charts.js").Key}
 */
export function keyOf(run, name, position = 0) {
  if (!comparing) return { name, colour: SERIES[position] };
  return { name: `${run.name}: ${name}`, colour: SERIES[runs.indexOf(run)], dashed: position > 0 };
}
