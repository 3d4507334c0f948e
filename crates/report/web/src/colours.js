// Every ramp darkens steadily and every pair differs along blue and yellow, so none needs the
// reader to tell red from green.

/** From free to jammed. */
export const CONGESTION = ["#a9cbd9", "#f2b63c", "#ec7a2c", "#cc3a38", "#88195c", "#33104d"];
export const VOLUME = ["#c3dcea", "#8dbfe0", "#529bd0", "#2672b4", "#134a8c", "#0a2558"];
/** From much less traffic or delay to much more. */
export const CHANGE = ["#0b3f86", "#2f7fc1", "#8fc0e3", "#98a1ad", "#f6b26b", "#e0701a", "#8f3303"];
export const UNUSED = "#e0e4e9";
/** After Okabe and Ito. The last one is for "all the others". */
export const SERIES = ["#1f7fc4", "#e69f00", "#009e73", "#cc79a7", "#33104d", "#8a8f98"];
/** A comparison keeps blue and orange for less and more, so its runs and paths have others. */
export const RUNS = ["#7b4fb5", "#009e73"];
export const COMPARED_PATHS = ["#e377c2", "#1b2330", "#a8a000", "#8c1d4b", "#6fd0d8", "#8a8f98"];
export const INK = "#1b2330";
export const MUTED = "#566171";
