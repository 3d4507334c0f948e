// Numbers and times as the reader sees them.

/** @type {Intl.NumberFormat[]} */
const formats = [];

/**
 * A dash for what is not a number.
 * @param {number} value
 * @param {number} [decimals] Without it, as many as the value has, up to four.
 */
export function number(value, decimals) {
  if (!Number.isFinite(value)) return "–";
  const format = (formats[(decimals ?? -1) + 1] ??= new Intl.NumberFormat("en", {
    minimumFractionDigits: decimals ?? 0,
    maximumFractionDigits: decimals ?? 4,
    signDisplay: "negative",
  }));
  return format.format(value).replace("-", "−");
}

/**
 * @param {number} value
 * @param {number} [decimals]
 */
export function signed(value, decimals) {
  const text = number(value, decimals);
  return value > 0 && /[1-9]/.test(text) ? `+${text}` : text;
}

/**
 * @param {number} share
 * @param {number} [decimals]
 */
export function percent(share, decimals) {
  return Number.isFinite(share) ? `${number(share * 100, decimals)}%` : "–";
}

/**
 * `07:15`, with seconds where there are any.
 * @param {number} time
 */
export function clock(time) {
  const seconds = Math.round(time);
  const parts = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60, seconds % 60];
  const shown = parts[2] ? parts : parts.slice(0, 2);
  return shown.map((part) => String(part).padStart(2, "0")).join(":");
}

/**
 * @param {number} start
 * @param {number} end
 */
export function period(start, end) {
  return `${clock(start)}–${clock(end)}`;
}

/** @param {number} metres */
export function distance(metres) {
  return metres < 999.5 ? `${number(metres, 0)} m` : `${number(metres / 1000, 1)} km`;
}

/**
 * @param {number} count
 * @param {string} noun
 */
export function counted(count, noun) {
  return `${number(count, 0)} ${noun}${count === 1 ? "" : "s"}`;
}

/**
 * Loses its middle, since names that are alike often differ at their ends.
 * @param {string} text
 * @param {number} letters
 */
export function shortened(text, letters) {
  const [all, end] = [[...text], Math.floor(letters / 3)];
  if (all.length <= letters) return text;
  return `${all.slice(0, letters - end - 1).join("")}…${all.slice(-end).join("")}`;
}
