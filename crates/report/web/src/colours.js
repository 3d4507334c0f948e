// Every ramp darkens steadily and every pair differs along blue and yellow, so none needs the
// reader to tell red from green.

/** From free to jammed. */
export const CONGESTION = ["#a9cbd9", "#f2b63c", "#ec7a2c", "#cc3a38", "#88195c", "#33104d"];
export const VOLUME = ["#c3dcea", "#8dbfe0", "#529bd0", "#2672b4", "#134a8c", "#0a2558"];
/** From much less to much more. */
export const CHANGE = ["#0b3f86", "#2f7fc1", "#8fc0e3", "#d3d7dc", "#f6b26b", "#e0701a", "#8f3303"];
export const UNUSED = "#dde1e6";
/** After Okabe and Ito. The last one is for "all the others". */
export const SERIES = ["#1f7fc4", "#e69f00", "#009e73", "#cc79a7", "#33104d", "#8a8f98"];
export const INK = "#1b2330";
export const MUTED = "#566171";
