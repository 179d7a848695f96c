// How values are written. Prices stay the text that the API gave.

const NAMES = {
  d_limit: "D-Limit",
  ioc: "IOC",
  fok: "FOK",
  gtx: "GTX",
  sys: "SYS",
  gtt: "GTT",
  iso: "ISO",
  aon_remaining: "AON remaining",
  price: "Limit price",
  min_qty: "Minimum",
  min_qty_mode: "Minimum by",
  stp: "Self-trade",
  stp_group: "Its group",
  post_only: "Post Only",
  trade_now: "Trade Now",
  pre_market: "Pre-market",
  post_market: "Post-market",
  marketdata: "Market data",
};

export const nameOf = (code) => NAMES[code] ?? code[0].toUpperCase() + code.slice(1).replaceAll("_", " ");

export const count = (number) => (number == null ? "" : number.toLocaleString("en-US"));

/** New York's clock, from one of the API's times. */
export const clock = (time, decimals = 3) => time.slice(11, decimals ? 20 + decimals : 19);

/** The same of milliseconds since 1970, with the offset of the API's time `like`. */
export function clockAt(milliseconds, like, decimals = 3) {
  const offset = Date.parse(`${like.slice(0, 19)}Z`) - Date.parse(like.slice(0, 19) + like.slice(-6));
  return clock(new Date(milliseconds + offset).toISOString(), decimals);
}

export const millisecondsOf = (time) => Date.parse(time.slice(0, 23) + time.slice(-6));

export const money = (text) => text.replace(/\d(?=(\d{3})+\.)/g, "$&,");

export const toneOf = (side) => (side === "buy" ? "bid" : "ask");

export const owner = (member, id) => (member ? `${member}:${id}` : id);

/** A report, in a sentence. */
export function told(report) {
  const why = report.meaning ? `: ${report.meaning}` : "";
  const grounds = report.reason ? ` (${report.reason}, rule ${report.rule})` : "";
  if (report.status === "filled") return `Filled ${count(report.last_qty)} at ${report.last_price}`;
  if (report.status === "repriced") return `Repriced to ${report.price}${why}${grounds}`;
  return `${report.status === "cancel_rejected" ? "Refused" : nameOf(report.status)}${why}${grounds}`;
}

export const isRefusal = (report) => report.status.endsWith("rejected");
