// The symbol's trades. The operator sees both sides of each.

import { $, badge, h, link, table } from "./dom.js";
import { member, now } from "./state.js";
import { explainTrade } from "./why.js";
import { clock, count, toneOf } from "./words.js";

const CONDITIONS = { opening: "opening", iso: "ISO", odd_lot: "odd lot", extended_hours: "extended hours" };

const busted = (trade) => trade.busted && badge("Busted", "bad");
const conditions = (trade) => Object.entries(CONDITIONS).flatMap(([flag, name]) => (trade[flag] ? name : [])).join(", ");
const party = (name) => h("span", { class: (name ?? "") === member() && "good figure" }, name ?? "");

const PUBLIC = [
  ["Time", (trade) => clock(trade.time)],
  ["Price", (trade) => trade.price, "number"],
  ["Shares", (trade) => count(trade.qty), "number"],
  ["Trade", (trade) => trade.trade_id, "number quiet"],
  ["", (trade) => busted(trade) || conditions(trade), "quiet"],
];

const PRIVATE = [
  ["Time", (fill) => link(clock(fill.time), () => explainTrade(fill), `Explain trade ${fill.trade_id}`)],
  ["Price", (fill) => h("span", { class: fill.taker !== "none" && toneOf(fill.taker) }, fill.price), "number"],
  ["Shares", (fill) => count(fill.qty), "number"],
  ["Buyer", (fill) => party(fill.buy_member)],
  ["Seller", (fill) => party(fill.sell_member)],
  ["Trade", (fill) => busted(fill) || fill.trade_id, "number quiet"],
];

export function drawTape(trades) {
  const { operator } = now.day;
  table($("tape"), operator ? PRIVATE : PUBLIC, trades, "No trade yet.", (trade) => ({
    "data-key": trade.trade_id,
    class: `${operator ? "opens" : ""} ${trade.busted ? "busted" : ""}`,
    onclick: operator ? () => explainTrade(trade) : null,
  }));
}
