// The list of symbols.

import { $, badge, h, link, table } from "./dom.js";
import { go, inPast, now, place } from "./state.js";
import { count, nameOf } from "./words.js";

const MOST_SHOWN = 200;

const found = () => now.symbols.filter((one) => one.symbol.toLowerCase().includes($("find").value.trim().toLowerCase()));

export function choose(symbol) {
  // Each shard counts its own inputs, so another symbol's moment is given by its time.
  const moment = inPast() && place.seq != null && now.day.shards > 1 ? { seq: null, at: $("at").value } : {};
  go({ symbol, ...moment });
  drawSymbols();
}

export function chooseNext(step) {
  const list = found();
  const next = list[list.findIndex((one) => one.symbol === place.symbol) + step];
  if (!next) return;
  choose(next.symbol);
  $("symbols").querySelector(".chosen")?.scrollIntoView({ block: "nearest" });
}

function stateOf(one) {
  if (one.halted || one.operator_halted) return badge("Halted", "bad");
  if (one.short_sales_restricted) return h("span", { title: "Short sales are restricted" }, badge("SSR", "warn"));
  return h("span", { class: "quiet" }, one.state === "trading" ? "Open" : nameOf(one.state).replace("-market", ""));
}

export function drawSymbols() {
  const list = found();
  const columns = [
    ["Symbol", (one) => link(one.symbol, () => choose(one.symbol), `${count(one.volume)} shares traded`)],
    ["Last", (one) => one.last ?? "–", "number"],
    ["State", stateOf, "number"],
  ];
  table($("symbols"), columns, list.slice(0, MOST_SHOWN), now.symbols.length ? "None matches." : "None yet.", (one) => ({
    "data-key": one.symbol,
    class: one.symbol === place.symbol ? "opens chosen" : "opens",
    onclick: () => choose(one.symbol),
  }));
  $("symbols-title").textContent = list.length > MOST_SHOWN ? `${MOST_SHOWN} of ${count(list.length)}` : "Symbols";
}

$("find").oninput = drawSymbols;
$("find").onkeydown = ({ key }) => {
  const [first] = found();
  if (key !== "Enter" || !first) return;
  const exact = found().find((one) => one.symbol.toLowerCase() === $("find").value.trim().toLowerCase());
  $("find").value = "";
  $("find").blur();
  choose((exact ?? first).symbol);
};
