// Asks the server again when there is something new, and no more often than each panel needs.

import { inPast, now } from "./state.js";

const panels = [];
let generation = 0;
let onTrouble = () => {};

export const whenTroubled = (listener) => (onTrouble = listener);
export const trouble = () => panels.find((one) => one.error && one.isWanted())?.error;

/** `load` asks, and gives a function that draws. A `ticking` panel is not tied to the day's version. */
export function panel({ every, isWanted, load, ticking = false }) {
  panels.push({ every, isWanted, load, ticking, started: -Infinity });
}

export const stopAsking = () => panels.splice(0);

/** The user has moved or acted, so every panel is out of date, and so is any answer on its way. */
export function refreshAll() {
  generation += 1;
  refresh();
}

export function refresh() {
  if (!now.isConnected || document.hidden) return;
  const version = inPast() ? "past" : now.day.version;
  for (const one of panels) {
    if (one.isBusy || !one.isWanted()) continue;
    const isDue = performance.now() - one.started >= (one.error ? 3000 : one.every);
    const isOld = one.ticking || one.version !== version || one.error?.passes;
    if (one.generation !== generation || (isDue && isOld)) run(one, version);
  }
}

async function run(one, version) {
  Object.assign(one, { isBusy: true, started: performance.now(), generation, version });
  let draw = null;
  let error = null;
  try {
    draw = await one.load();
  } catch (caught) {
    error = caught;
    error.passes = ![400, 404].includes(caught.status);
  }
  one.isBusy = false;
  if (one.generation !== generation) return refresh();
  one.error = error;
  draw?.();
  onTrouble();
}

setInterval(refresh, 100);
document.addEventListener("visibilitychange", refresh);
