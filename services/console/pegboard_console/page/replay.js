// The way to any moment: the slider, the steps, and the inputs that led there.

import { about } from "./api.js";
import { $, link, table } from "./dom.js";
import { addressOf, go, inPast, moment, now, place } from "./state.js";
import { clock, clockAt, count, millisecondsOf, nameOf, owner } from "./words.js";

// Milliseconds between two moves of a slider that is being dragged.
const DRAG_PAUSE = 150;

// The book that is shown, which says exactly when it is.
let shown = null;
let dragTimer = null;
let isHeld = false;
let stepping = Promise.resolve();

export function drawReplay(book = shown) {
  shown = book;
  const { first, time, state } = now.day;
  const slider = $("slider");
  const at = inPast() && book ? book.time : time;
  $("to-latest").textContent = state === "live" ? "Live" : "End";
  $("to-latest").disabled = $("step-on").disabled = !inPast();
  if (isHeld || dragTimer) return;
  slider.min = millisecondsOf(first);
  slider.max = millisecondsOf(time) + 1;
  slider.value = inPast() ? millisecondsOf(at) : slider.max;
  slider.ariaValueText = clock(at);
  if (document.activeElement !== $("at")) $("at").value = inPast() ? clock(at, 9) : "";
}

export const shownTime = () => (inPast() ? shown?.time : now.day.time);
export const toLatest = () => go({ at: null, seq: null });

/** Steps wait their turn, so that a held key skips none. */
export function step(direction) {
  stepping = stepping.then(async () => {
    if (!place.symbol || !now.isConnected) return;
    const { past, next } = await about("inputs", place.symbol, moment());
    const to = direction > 0 ? next : past.find((input) => String(input.seq) !== String(place.seq));
    if (to) go({ seq: to.seq, at: null });
  }).catch(() => {}); // the notice says what is wrong with the server
}

function described(input) {
  const { event, id, member, side, qty, price, bid, ask } = input;
  const terms = {
    order: [nameOf(side ?? "?"), count(qty), price && `at ${price}`, input.type && nameOf(input.type), input.tif !== "day" && input.tif, ...(input.flags ?? []), owner(member, id)],
    quote: [input.venue ?? "Quote", `${bid ?? "–"} × ${ask ?? "–"}`],
    trade: ["Print", input.venue, count(qty), `at ${price}`],
    replace: ["Replace", owner(member, id), qty && `to ${count(qty)}`, price && `at ${price}`],
    bands: ["Bands", input.lower, "to", input.upper],
    signal: ["Signal:", side === "buy" ? "the bid" : "the offer", "is unstable"],
  };
  return (terms[event] ?? [nameOf(event), id ? owner(member, id) : member, input.state, input.trade_id]).filter(Boolean).join(" ");
}

export function drawInputs({ past }) {
  const visit = (input) => go({ seq: input.seq, at: null });
  const columns = [
    ["Time", (input) => link(clock(input.time), () => visit(input), `Input ${input.seq}`), "quiet"],
    ["Input", described, "prose"],
  ];
  table($("inputs"), columns, past, "None by then.", (input) => ({
    "data-key": input.seq,
    class: String(input.seq) === String(place.seq) ? "opens chosen" : "opens",
    onclick: () => visit(input),
  }));
}

function slide() {
  const { value, max } = $("slider");
  dragTimer = null;
  if (value === max) toLatest();
  else go({ at: clockAt(Number(value), now.day.time), seq: null });
}

$("slider").oninput = () => {
  $("at").value = $("slider").ariaValueText = clockAt(Number($("slider").value), now.day.time);
  dragTimer ??= setTimeout(slide, DRAG_PAUSE);
};
$("slider").onpointerdown = () => (isHeld = true);
for (const kind of ["pointerup", "pointercancel"]) addEventListener(kind, () => (isHeld = false));
// Its own step is a millisecond, which would get nobody anywhere.
$("slider").onkeydown = (event) => {
  const seconds = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 }[event.key];
  if (!seconds) return;
  event.preventDefault();
  $("slider").valueAsNumber += seconds * (event.shiftKey ? 60_000 : 1000);
  $("slider").oninput();
};

$("jump").onsubmit = (event) => {
  event.preventDefault();
  go({ at: $("at").value, seq: null });
};
$("step-back").onclick = () => step(-1);
$("step-on").onclick = () => step(1);
$("to-latest").onclick = toLatest;
$("share").onclick = async () => {
  const address = addressOf(inPast() || !shown ? place : { ...place, date: now.day.date, seq: shown.seq });
  try {
    await navigator.clipboard.writeText(address);
    $("share").textContent = "Copied";
    setTimeout(() => ($("share").textContent = "Copy link"), 1500);
  } catch {
    // Browsers keep the clipboard from a page that is neither local nor HTTPS.
    prompt("The address of this moment", address);
  }
};
