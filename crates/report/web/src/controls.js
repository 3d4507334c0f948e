// The controls around the map: what to colour by, which run, and the time.

import { shownPeriod } from "#colouring.js";
import { comparing, timeline } from "#data.js";
import { byId, element, fill } from "#dom.js";
import { changeView, choicesOfRuns, view, watchView } from "#view.js";

const STEP_MS = 450;

export function connectControls() {
  const measure = byId("measure", HTMLSelectElement);
  measure.value = view.measure;
  watchView(() => (measure.value = view.measure));
  measure.addEventListener("change", () => changeView({ measure: measure.value }));
  if (comparing) connectRuns();
  connectTime();
}

function connectRuns() {
  const choices = choicesOfRuns.map((shown) => {
    const button = element("input", { type: "radio", name: "shown" });
    button.checked = shown === view.shown;
    watchView(() => (button.checked = shown === view.shown));
    button.addEventListener("change", () => changeView({ shown }));
    const name = shown.length > 1 ? "Difference" : shown[0].name;
    return element("label", {}, button, element("span", {}, name));
  });
  const group = byId("shown", HTMLElement);
  fill(group, ...choices);
  group.hidden = false;
}

function connectTime() {
  const [slider, wholeRun] = ["time", "whole-run"].map((id) => byId(id, HTMLInputElement));
  const [play, label] = [byId("play", HTMLButtonElement), byId("period", HTMLElement)];
  const goTo = (/** @type {number} */ interval) =>
    changeView({ time: timeline.start + interval * timeline.width, wholeRun: false });
  let timer = 0;
  const setPlaying = (/** @type {boolean} */ isPlaying) => {
    clearInterval(timer);
    const step = () => goTo((slider.valueAsNumber + 1) % timeline.count);
    timer = isPlaying ? window.setInterval(step, STEP_MS) : 0;
    play.setAttribute("aria-pressed", String(isPlaying));
  };
  const show = () => {
    slider.valueAsNumber = (view.time - timeline.start) / timeline.width;
    slider.setAttribute("aria-valuetext", shownPeriod());
    label.textContent = shownPeriod();
    wholeRun.checked = view.wholeRun;
  };

  slider.max = String(timeline.count - 1);
  slider.addEventListener("input", () => {
    setPlaying(false);
    goTo(slider.valueAsNumber);
  });
  play.addEventListener("click", () => setPlaying(timer === 0));
  wholeRun.addEventListener("change", () => {
    setPlaying(false);
    changeView({ wholeRun: wholeRun.checked });
  });
  watchView(show);
  show();
}
