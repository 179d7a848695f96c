// The member's own orders, fills, positions and reports.

import { $, agreed, badge, button, fill, h, link, table } from "./dom.js";
import { canTrade, go, inPast, member, now, place } from "./state.js";
import { choose } from "./symbols.js";
import { fieldOf, kindOf, send } from "./ticket.js";
import { explainOrders } from "./why.js";
import { clock, count, isRefusal, money, nameOf, told, toneOf } from "./words.js";

const explain = ({ symbol, id }) => explainOrders([{ symbol, id, member: member() }]);

const TIME = ["Time", (report) => clock(report.time), "spare"];
const SYMBOL = ["Symbol", (one) => link(one.symbol, () => choose(one.symbol), "Show this symbol")];
// A refused cancel may name an order that never was.
const ID = ["Order", (one) => (one.order_id == null ? one.id : link(one.id, () => explain(one), "Explain this order"))];
const SIDE = ["Side", (one) => one.side && h("span", { class: toneOf(one.side) }, nameOf(one.side))];

const WORKING = [
  ID,
  SYMBOL,
  SIDE,
  ["Type", (order) => nameOf(order.type) + (order.tif === "day" ? "" : ` ${nameOf(order.tif)}`), "spare"],
  ["Left", (order) => count(order.leaves) + (order.leaves < order.qty ? ` of ${count(order.qty)}` : ""), "number"],
  ["Limit", (order) => order.limit ?? "–", "number spare"],
  ["Rests at", (order) => order.price ?? "none", "number figure"],
  ["", (order) => canTrade() && [button("Replace", () => replace(order)), button("Cancel", () => cancel(order))], "number actions"],
];

const TABS = {
  fills: {
    empty: "No fill yet.",
    columns: [
      TIME,
      ID,
      SYMBOL,
      SIDE,
      ["Shares", (fill) => count(fill.last_qty), "number"],
      ["Price", (fill) => fill.last_price, "number figure"],
      ["Fee", (fill) => fill.fee, "number spare"],
      ["Liquidity", (fill) => (fill.busted ? badge("Busted", "bad") : nameOf(fill.liquidity)), "spare"],
    ],
  },
  positions: {
    empty: "No position: there has been no fill.",
    columns: [
      SYMBOL,
      ["Position", (held) => count(held.position), "number figure"],
      ["Cash, before fees", (held) => money(held.cash), "number"],
      ["Fees", (held) => money(held.fees), "number"],
    ],
  },
  reports: {
    empty: "No report yet.",
    columns: [TIME, ID, SYMBOL, ["What happened", (one) => h("span", { class: isRefusal(one) && "bad" }, told(one)), "prose"]],
  },
};

let tab = "fills";

export function drawAccount() {
  const { account } = now;
  if (!account) return;
  const marked = (one) => ({
    "data-key": one.index != null ? `${one.shard} ${one.index}` : (one.order_id ?? one.symbol),
    class: `${one.order_id == null ? "" : "opens"} ${one.busted ? "busted" : ""}`,
    onclick: one.order_id == null ? null : () => explain(one),
  });
  table($("working"), WORKING, account.working, "No working order.", marked);
  table($("activity"), TABS[tab].columns, account[tab], TABS[tab].empty, marked);
  const isCut = account.working_count > account.working.length;
  fill(
    $("orders-note"),
    inPast() && `in ${place.symbol} at that moment `,
    isCut && `the latest ${account.working.length} of ${count(account.working_count)} `,
    account.suspended && badge("Suspended", "bad"),
  );
  const held = account.positions.find((one) => one.symbol === place.symbol)?.position ?? 0;
  fill($("position"), place.symbol != null && [h("span", { class: "quiet" }, `Position in ${place.symbol} `), count(held)]);
}

const cancel = ({ symbol, id }) => send({ event: "cancel", symbol, id });

async function replace(order) {
  const terms = { qty: order.qty, price: order.limit, offset: order.offset, min_qty: order.min_qty };
  const total = { name: "qty", kind: "shares", does: "The new total, filled shares included.", required: true };
  const changeable = [total, ...kindOf(order.type).instructions.filter(({ name }) => name in terms)];
  const fields = changeable.map((one) => fieldOf({ ...one, required: terms[one.name] != null }, "replace", terms[one.name]));
  fields[0][0].textContent = "Total shares";
  $("replace-title").textContent = `Replace ${order.id} in ${order.symbol}`;
  $("replace-fields").replaceChildren(...fields.flat());
  if (!(await agreed($("replace")))) return;
  const changed = fields.map(([, { name, value }]) => [name, value.trim()]).filter(([name, value]) => value !== String(terms[name] ?? ""));
  if (changed.length) await send({ event: "replace", symbol: order.symbol, id: order.id, ...Object.fromEntries(changed) });
}

$("activity-tabs").onclick = ({ target }) => {
  tab = target.dataset.tab ?? tab;
  for (const one of $("activity-tabs").querySelectorAll("button")) one.ariaPressed = one.dataset.tab === tab;
  drawAccount();
};

$("member").onchange = () => {
  // Until the new member's orders have come, nothing may be canceled in the old one's name.
  now.account = null;
  for (const id of ["working", "activity", "position"]) fill($(id));
  go({ member: $("member").value.trim().normalize("NFC") });
};
