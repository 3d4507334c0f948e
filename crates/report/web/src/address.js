// The address after "#" holds the selection and the whole view, so that a copy opens the same.

import { comparing, runs, timeline } from "#data.js";
import { clock } from "#format.js";
import { MEASURES } from "#measures.js";
import { choicesOfRuns, view } from "#view.js";

/** @typedef {[zoom: number, latitude: number, longitude: number]} Camera */

/** Browsers refuse to rewrite an address as often as a slider moves. */
const PAUSE_MS = 100;
/** Marks the entries of the history that this page has been at. */
const VISITED = "visited";

/** @type {Camera | undefined} */
let camera;
let timer = 0;

/** @param {Run[]} shown */
function nameOf(shown) {
  return shown.length > 1 ? "difference" : String(runs.indexOf(shown[0]) + 1);
}

/**
 * What each field of the view asks for; `undefined` if its text names nothing.
 * @type {Record<string, (text: string) => Partial<typeof view> & {camera?: Camera} | undefined>}
 */
const FIELDS = {
  time(text) {
    const [, hours, minutes, seconds = 0] = text.match(/^(\d+):(\d\d)(?::(\d\d))?$/) ?? [];
    const time = 3600 * Number(hours) + 60 * Number(minutes) + Number(seconds);
    // The address gives whole seconds.
    const interval = Math.floor((time + 0.5 - timeline.start) / timeline.width);
    if (!(interval >= 0 && interval < timeline.count)) return undefined;
    return { time: timeline.start + interval * timeline.width, wholeRun: false };
  },
  whole: (text) => (text === "yes" ? { wholeRun: true } : undefined),
  colour: (measure) => (Object.hasOwn(MEASURES, measure) ? { measure } : undefined),
  show(text) {
    const shown = choicesOfRuns.find((shown) => nameOf(shown) === text);
    return shown && { shown };
  },
  map(text) {
    const [zoom, latitude, longitude] = text.split("/").map(parseFloat);
    const isPlace = zoom >= 0 && Math.abs(latitude) <= 90 && Math.abs(longitude) <= 360;
    return isPlace ? { camera: [zoom, latitude, longitude] } : undefined;
  },
};

/**
 * The fields that are not of the view, and do not name a heading of the page.
 * @param {string} address
 */
export function selectionOf(address) {
  const fields = [...new URLSearchParams(address.slice(1))].filter(
    ([field]) => !Object.hasOwn(FIELDS, field) && !document.getElementById(field)?.matches("h2"),
  );
  return new URLSearchParams(fields.length ? fields : [["overview", ""]]);
}

/** `strays` are the fields of the view that name nothing. */
export function readAddress() {
  const fields = new URLSearchParams(location.hash.slice(1));
  const given = Object.entries(FIELDS).flatMap(([field, read]) => {
    const text = fields.get(field);
    return text === null ? [] : [{ words: `${field}=${text}`, asked: read(text) }];
  });
  const { camera, ...change } = given.reduce(
    (all, { asked }) => ({ ...all, ...asked }),
    /** @type {NonNullable<(typeof given)[0]["asked"]>} */ ({}),
  );
  const strays = given.filter(({ asked }) => !asked).map(({ words }) => words);
  return { change, camera, strays, isVisited: history.state === VISITED };
}

export function writeAddress() {
  clearTimeout(timer);
  const fields = selectionOf(location.hash);
  fields.set("time", clock(view.time));
  if (view.wholeRun) fields.set("whole", "yes");
  fields.set("colour", view.measure);
  if (comparing) fields.set("show", nameOf(view.shown));
  if (camera) fields.set("map", camera.map((part, at) => part.toFixed(at ? 7 : 3)).join("/"));
  const address = `#${fields}`.replace(/%3A|%2F/g, decodeURIComponent);
  history.replaceState(VISITED, "", new URL(address, location.href));
}

export function writeAddressSoon() {
  clearTimeout(timer);
  timer = window.setTimeout(writeAddress, PAUSE_MS);
}

/** The address is about to be read, and must stay as it is until then. */
export function holdAddress() {
  clearTimeout(timer);
}

/** @param {Camera} moved */
export function noteCamera(moved) {
  camera = moved;
}
