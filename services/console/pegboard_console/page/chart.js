// The best prices as steps, and each fill as a dot.

import { $, fill, h } from "./dom.js";
import { now } from "./state.js";
import { clock, clockAt, count, millisecondsOf } from "./words.js";

const MARGIN = { top: 10, right: 56, bottom: 20, left: 8 };
const TIME_STEPS = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 14400].map((s) => s * 1000);

let shown = null;

export function drawChart(chart) {
  shown = chart;
  if (!chart) return fill($("chart"));
  $("chart-title").textContent = chart.of === "nbbo" ? "NBBO and fills" : "Our quote and trades";
  $("chart-note").textContent = chart.sampled ? "a sample" : "";
  const { clientWidth: width, clientHeight: height } = $("chart-box");
  const prices = [...chart.quotes.flatMap((one) => [one.bid, one.ask]), ...chart.trades.map((one) => one.price)]
    .filter(Boolean)
    .map(Number);
  if (!prices.length || !width) return fill($("chart"), h("text", { x: 10, y: 24 }, "No price in this time."));

  const [start, end] = [chart.start, chart.end].map(millisecondsOf);
  const tick = Math.max(...prices) < 1 ? 0.0001 : 0.01;
  const [low, high] = [Math.min(...prices) - tick, Math.max(...prices) + tick];
  const right = width - MARGIN.right;
  const x = scale(start, Math.max(end, start + 1), MARGIN.left, right);
  const y = scale(low, high, height - MARGIN.bottom, MARGIN.top);
  const step = Math.max(tick, roundStep(((high - low) * 40) / height));
  const timeStep = TIME_STEPS.find((one) => x(start + one) - x(start) > 80) ?? TIME_STEPS.at(-1);
  const mine = new Set(now.account?.fills.map((one) => one.trade_id));

  const grid = multiples(low, high, step).map((price) => [
    h("line", { class: "grid", x1: MARGIN.left, x2: right, y1: y(price), y2: y(price) }),
    h("text", { x: right + 6, y: y(price) + 4 }, price.toFixed(tick < 0.01 ? 4 : 2)),
  ]);
  const times = multiples(start, end, timeStep)
    .filter((time) => x(time) > 28)
    .map((time) => h("text", { x: x(time), y: height - 5, "text-anchor": "middle" }, clockAt(time, chart.end, 0)));
  const dots = chart.trades.map((trade) => {
    const isMine = mine.has(trade.trade_id);
    const at = { cx: x(millisecondsOf(trade.time)), cy: y(trade.price), r: isMine ? 4.5 : 2.2 };
    const title = h("title", {}, `${clock(trade.time)}: ${count(trade.qty)} at ${trade.price}`);
    return h("circle", { ...at, class: isMine && "mine" }, title);
  });
  const lines = ["bid", "ask"].map((side) => h("path", { class: side, d: steps(chart.quotes, side, x, y, right) }));
  $("chart").replaceChildren(...[grid, times, lines, dots].flat(2));
}

const scale = (from, to, first, last) => (value) =>
  Math.round(10 * (first + ((value - from) * (last - first)) / (to - from))) / 10;

function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return [1, 2, 5, 10].find((digit) => digit * power >= least) * power;
}

function multiples(low, high, step) {
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, place) => (first + place) * step);
}

/** A side with no price leaves a gap. */
function steps(quotes, side, x, y, right) {
  let path = "";
  let isDown = false;
  for (const quote of quotes) {
    const at = x(millisecondsOf(quote.time));
    if (isDown) path += `H${at}`;
    if (quote[side]) path += isDown ? `V${y(quote[side])}` : `M${at} ${y(quote[side])}`;
    isDown = Boolean(quote[side]);
  }
  return isDown ? `${path}H${right}` : path;
}

export const redrawChart = () => drawChart(shown);

new ResizeObserver(redrawChart).observe($("chart-box"));
