// An order's story, as `pegboard explain` tells it; or a trade's, which is that of its two orders.

import { get } from "./api.js";
import { command } from "./control.js";
import { $, fill, h, link, table } from "./dom.js";
import { canAct, go } from "./state.js";
import { clock, count, owner } from "./words.js";

let opened = 0;

export function explainOrders(orders, more = 0) {
  const title = orders.length === 1 ? `Order ${owner(orders[0].member, orders[0].id)}` : `${count(orders.length + more)} orders`;
  return show(`${title} in ${orders[0].symbol}${more ? `: the first ${orders.length}` : ""}`, orders);
}

export function explainTrade(trade) {
  const sides = trade.taker === "sell" ? ["sell", "buy"] : ["buy", "sell"];
  const orders = sides.map((side) => ({
    symbol: trade.symbol,
    id: trade[`${side}_id`],
    member: trade[`${side}_member`] ?? "",
    role: `${side === "buy" ? "Buyer" : "Seller"}${trade.taker === side ? ", who took" : ""}: `,
  }));
  return show(`Trade ${trade.trade_id}: ${count(trade.qty)} ${trade.symbol} at ${trade.price}`, orders, trade);
}

async function show(title, orders, trade) {
  const turn = ++opened;
  const articles = orders.map(() => h("article", {}, h("p", { class: "quiet" }, "Replaying…")));
  $("why-title").textContent = title;
  $("why-bust").hidden = !trade || trade.busted || !canAct();
  $("why-bust").onclick = async () => {
    const outcome = await command("bust", "trade_id", trade.trade_id);
    if (outcome) $("stories").prepend(h("article", { role: "status" }, h("p", {}, outcome)));
  };
  $("stories").replaceChildren(...articles);
  if (!$("why").open) $("why").showModal();
  for (const [place, { role, ...order }] of orders.entries()) {
    if (turn !== opened || !$("why").open) return;
    const heading = orders.length > 1 && h("h3", {}, `${role ?? ""}${owner(order.member, order.id)}`);
    const body = await get("explain", order).then(
      (story) => told(story, trade),
      (error) => h("p", { class: "bad" }, error.message),
    );
    articles[place].replaceChildren();
    fill(articles[place], heading, body);
  }
}

function told(story, trade) {
  const visit = (step) => {
    $("why").close();
    go({ view: null, symbol: story.symbol, seq: step.seq, at: null });
  };
  const columns = [
    ["Time", (step) => link(clock(step.time, 6), () => visit(step), "Show the book after this step's input")],
    ["NBBO", (step) => `${step.nbb ?? "–"} × ${step.nbo ?? "–"}`, "quiet"],
    ["What happened", (step) => step.text, "prose"],
    ["Rule", (step) => step.rule, "quiet"],
  ];
  const isIt = (step) => step.kind === "filled" && step.seq === trade?.seq;
  return [
    table(h("table"), columns, story.steps, "", (step) => ({ class: isIt(step) && "chosen" })),
    story.still_open && h("p", { class: "quiet" }, "It is still open where the log ends."),
  ];
}
