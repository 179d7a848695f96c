// The price ladder: bids on the left, offers on the right, and the NBBO beside the prices.

import { $, badge, button, fill, h } from "./dom.js";
import { canTrade, member, now } from "./state.js";
import { takePrice } from "./ticket.js";
import { explainOrders } from "./why.js";
import { count, nameOf, owner } from "./words.js";

export const DEPTH = 100;
// Empty prices on each side of the market, so that the rows stand still while orders come and go.
const EMPTY_TICKS = 16;
const MOST_IN_A_QUEUE = 20;
// In pixels: the columns of figures, and one order.
const FIXED_WIDTH = 370;
const ORDER_WIDTH = 50;
const TAGS = {
  d_limit: "DL",
  primary_peg: "PP",
  midpoint_peg: "M",
  fixed_midpoint_peg: "FM",
  discretionary_peg: "DP",
  corporate_peg: "CP",
  offset_peg: "OP",
  market_peg: "MP",
  retail_liquidity: "RL",
};

// A keyboard types its price, and should not have to pass through them all.
const PRICE_LINK = { class: "link", title: "Use this price", tabindex: -1 };

const isMine = (order) => order.member === member();

let shown = null;
// It keeps the inside of the market in view, until the user scrolls.
let isFollowing = true;

export function drawLadder(book) {
  const anchor = book.symbol === shown?.symbol ? rowInView() : null;
  shown = book;
  const withHidden = now.day.operator && $("show-hidden").checked;
  const rows = rowsOf(book, withHidden);
  const width = ($("ladder-box").clientWidth - FIXED_WIDTH) / 2;
  // One order and a count of the others, or else no queue at all.
  const room = width < 1.6 * ORDER_WIDTH ? 0 : Math.max(2, Math.floor(width / ORDER_WIDTH));
  const largest = Math.max(1, ...rows.flatMap((row) => [row.bid?.size ?? 0, row.ask?.size ?? 0]));
  // With room for a midpoint, so that the figures do not shift when one comes.
  const decimals = Math.max(3, ...rows.map((row) => row.price?.split(".")[1].length ?? 0));
  const layout = { book, withHidden, room, largest, decimals };
  const header = (title, kind) => h("th", { scope: "col", class: kind }, title);
  const side = (title, kind) => [
    withHidden && room > 0 && header("Orders", kind),
    withHidden && header("Hidden", `size ${kind}`),
    header(title, `size ${kind}`),
    header("", "mark"),
  ];
  const head = [side("Bids", "number"), header("Price", "price"), side("Offers", "").reverse()];
  const isKnown = now.symbols.some((one) => one.symbol === book.symbol);
  const none = isKnown ? "No order rests here." : `The day has no ${book.symbol == null ? "symbol" : "such symbol"} yet.`;
  const empty = h("tr", {}, h("td", { class: "empty" }, none));
  $("ladder").classList.toggle("with-hidden", withHidden && room > 0);
  fill(
    $("ladder"),
    rows.length > 0 && h("thead", { "data-key": "head" }, h("tr", {}, head)),
    h("tbody", { "data-key": "body" }, rows.length ? rows.map((row) => rowNode(row, layout)) : empty),
  );
  drawTitle(book);
  if (anchor?.row.isConnected) $("ladder-box").scrollTop = anchor.row.offsetTop - anchor.top;
  if (isFollowing || !anchor) keepInView(rows, book, !anchor?.row.isConnected);
}

function drawTitle(book) {
  const summary = now.symbols.find((one) => one.symbol === book.symbol);
  const [bid, ask] = now.day.operator ? [book.nbb, book.nbo] : [summary?.bid, summary?.ask];
  const halts = [summary?.halted && "halted", summary?.operator_halted && "halted by the operator"];
  fill($("book-title"), book.symbol ?? "Book");
  fill(
    $("best"),
    h("span", { class: "quiet" }, now.day.operator ? "NBBO " : "Our quote "),
    h("span", { class: "bid" }, bid ?? "–"),
    " × ",
    h("span", { class: "ask" }, ask ?? "–"),
  );
  const notes = book.notes ?? halts.filter(Boolean);
  const isCut = [book.bids, book.asks].some((levels) => levels.filter((level) => level.price).length === DEPTH);
  fill(
    $("book-notes"),
    notes.map((note) => badge(note, note.startsWith("halted") ? "bad" : "warn")),
    isCut && badge(`the best ${DEPTH} prices`, "quiet"),
  );
}

/** From the highest price down, and then the orders that have none. */
function rowsOf(book, withHidden) {
  const rows = new Map([...ticksAround(book), book.nbb, book.nbo].filter(Boolean).map((price) => [price, { price }]));
  for (const [side, levels] of [["bid", book.bids], ["ask", book.asks]]) {
    for (const level of levels.filter((one) => withHidden || one.size)) {
      rows.set(level.price, { ...rows.get(level.price), price: level.price, [side]: level });
    }
  }
  return [...rows.values()].sort((one, other) => Number(other.price) - Number(one.price));
}

function ticksAround({ nbb, nbo, tick }) {
  const [step, ...best] = [tick, nbb, nbo].map((price) => Math.round(1e6 * price));
  const near = (price) => Array.from({ length: 2 * EMPTY_TICKS + 1 }, (_, n) => (Math.round(price / step) + n - EMPTY_TICKS) * step);
  const written = (micros) => (micros / 1e6).toFixed(6).replace(/0{1,4}$/, "");
  // The tick is another on the far side of a dollar.
  const fits = (micros) => micros > 0 && micros < 1e6 === (best[0] || best[1]) < 1e6;
  return best.filter(Boolean).flatMap(near).filter(fits).map(written);
}

function rowNode(row, layout) {
  const { book, decimals } = layout;
  const { price } = row;
  const isInside = price && book.nbb && book.nbo && +book.nbb <= +price && +price <= +book.nbo;
  // Figure spaces keep the decimal points in line.
  const text = price ? price.padEnd(price.indexOf(".") + 1 + decimals, "\u2007") : "none";
  const cell = price && canTrade() ? button(text, () => takePrice(price), PRICE_LINK) : text;
  const title = price ? null : "Parked, or queued for the opening";
  return h(
    "tr",
    { "data-key": price ?? "none", class: isInside ? "inside" : !row.bid && !row.ask && "vacant" },
    sideCells(row.bid, "bid", price && price === book.nbb && "NBB", layout),
    h("td", { class: "price", title }, cell),
    sideCells(row.ask, "ask", price && price === book.nbo && "NBO", layout).reverse(),
  );
}

function sideCells(level, side, mark, { book, withHidden, room, largest }) {
  const kind = side === "bid" ? "bid number" : "ask";
  const size = (shares, displayed) => {
    const orders = level?.orders?.filter((order) => order.displayed === displayed);
    if (!shares) return "";
    const text = displayed ? count(shares) : `(${count(shares)})`;
    const hasMine = !(withHidden && room > 0) && orders?.some(isMine);
    const look = { class: hasMine ? "link mine" : "link", title: "Explain these orders" };
    return orders ? button(text, () => explain(book, orders), look) : text;
  };
  const vars = { "--share": `${Math.round((100 * (level?.size ?? 0)) / largest)}%` };
  return [
    withHidden && room > 0 && h("td", {}, level && h("div", { class: `queue ${side}` }, queue(book, level.orders, room))),
    withHidden && h("td", { class: `hidden ${kind}` }, size(level?.hidden, false)),
    h("td", { class: `depth ${kind}`, vars }, size(level?.size, true)),
    h("td", { class: `mark ${side}` }, mark || ""),
  ];
}

/** The first in priority is nearest the price. The member's own are never the ones left out. */
function queue(book, orders, room) {
  const most = orders.length > room ? room - 1 : room;
  const kept = new Set([...orders.filter(isMine), ...orders.filter((order) => !isMine(order))].slice(0, most));
  const rest = orders.filter((order) => !kept.has(order));
  const chips = orders.filter((order) => kept.has(order)).map((order) =>
    button(`${TAGS[order.type] ?? ""} ${count(order.qty)}`.trim(), () => explain(book, [order]), {
      "data-key": `${order.order_id} ${order.displayed}`,
      class: `order${order.displayed ? "" : " hidden"}${isMine(order) ? " mine" : ""}`,
      title: `${owner(order.member, order.id)}: ${nameOf(order.type)}${order.displayed ? "" : ", hidden"}`,
    }),
  );
  const more = { "data-key": "more", class: "order more", title: "Explain the others" };
  return [chips, rest.length > 0 && button(`+${rest.length}`, () => explain(book, rest), more)];
}

function explain({ symbol }, orders) {
  const first = orders.slice(0, MOST_IN_A_QUEUE);
  explainOrders(first.map(({ id, member }) => ({ symbol, id, member })), orders.length - first.length);
}

/** Rows come and go above it, and it must not move. */
function rowInView() {
  const { scrollTop, clientHeight } = $("ladder-box");
  const rows = [...($("ladder").tBodies[0]?.rows ?? [])];
  const row = rows.find((one) => one.offsetTop >= scrollTop + clientHeight / 6);
  return row && { row, top: row.offsetTop - scrollTop };
}

function keepInView(rows, book, atOnce) {
  const box = $("ladder-box");
  const bid = book.nbb ?? book.bids[0]?.price;
  const ask = book.nbo ?? book.asks[0]?.price;
  const middle = (Number(bid ?? ask) + Number(ask ?? bid)) / 2;
  const row = $("ladder").tBodies[0].rows[Math.max(0, rows.findIndex((one) => Number(one.price) <= middle))];
  const centred = row.offsetTop - box.clientHeight / 2;
  if (atOnce || Math.abs(centred - box.scrollTop) > box.clientHeight / 4) box.scrollTop = centred;
}

const redraw = () => shown && now.day && drawLadder(shown);
$("show-hidden").onchange = redraw;
new ResizeObserver(() => requestAnimationFrame(redraw)).observe($("book-panel"));
for (const kind of ["wheel", "touchmove", "keydown", "pointerdown"]) {
  $("ladder-box").addEventListener(kind, () => (isFollowing = false), { passive: true });
}
for (const kind of ["mouseleave", "focusout"]) $("ladder-box").addEventListener(kind, () => (isFollowing = true));
