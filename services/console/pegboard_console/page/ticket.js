// The order ticket. The server says which instructions each type takes, and with what others.

import { post } from "./api.js";
import { $, fill, h, link } from "./dom.js";
import { refreshAll } from "./refresh.js";
import { canTrade, go, member, now, place } from "./state.js";
import { explainOrders } from "./why.js";
import { count, isRefusal, nameOf, told } from "./words.js";

const FIRST_TYPE = "midpoint_peg";
const PATTERNS = {
  shares: { inputmode: "numeric", pattern: "[0-9]{1,15}", title: "A whole number" },
  dollars: { pattern: String.raw`-?([0-9]{1,10}(\.[0-9]{0,6})?|\.[0-9]{1,6})`, title: "Dollars, such as 10.05" },
  time: {
    placeholder: "HH:MM:SS",
    pattern: String.raw`([01][0-9]|2[0-3]):[0-5][0-9](:[0-5][0-9](\.[0-9]{1,9})?)?`,
    title: "A time such as 15:30:00",
  },
  text: { maxlength: 256 },
};

const form = $("ticket");
let kinds = [];
let symbol = null;
let isSending = false;

export const kindOf = (type) => kinds.find((kind) => kind.type === type);
const valueOf = (field) => (field.type === "checkbox" ? field.checked : field.value.trim());
const options = (values) => values.map((value) => h("option", { value, "data-key": value }, value ? nameOf(value) : "Not set"));

export function setKinds(given) {
  kinds = given;
  const isFirst = !form.elements.type.value;
  fill(form.elements.type, options(kinds.map((kind) => kind.type)));
  if (isFirst) form.elements.type.value = FIRST_TYPE;
  drawTicket();
}

/** A label and a field. */
export function fieldOf({ name, kind, does, choices, required }, prefix, value) {
  const common = { id: `${prefix}-${name}`, name, "data-key": name, "data-does": does };
  let field = h("input", { ...common, ...PATTERNS[kind], required, value, placeholder: PATTERNS[kind]?.placeholder ?? (required ? null : "optional") });
  if (kind === "flag") field = h("input", { ...common, type: "checkbox" });
  if (kind === "choice") field = h("select", common, options(["", ...choices]));
  return [h("label", { for: common.id, title: does, "data-key": `label ${name}` }, nameOf(name)), field];
}

/** Those that fit the time in force and each other. Where two clash, the one listed first stays. */
function offered(kind) {
  const chosen = new Set([form.elements.tif.value]);
  return kind.instructions.filter(({ name, needs, excludes }) => {
    const fits = (!needs.length || needs.some((one) => chosen.has(one))) && !excludes.some((one) => chosen.has(one));
    if (fits && form.elements[name] && valueOf(form.elements[name])) chosen.add(name);
    return fits;
  });
}

export function drawTicket() {
  const { type, side, tif, qty } = form.elements;
  const kind = kindOf(type.value);
  if (!kind) return;
  fill($("type-does"), `${kind.does} Rule ${kind.rule}.`);
  fill(side, options(kind.sides));
  fill(tif, options(kind.tifs));
  fill($("instructions"), offered(kind).map((one) => fieldOf(one, "ticket")));
  if (place.symbol !== symbol) {
    // A price that was meant for one symbol must not go with an order in another.
    takePrice("");
    $("ticket-symbol").value = symbol = place.symbol;
  }
  const shares = qty.validity.valid ? count(Number(qty.value)) : "";
  fill($("send"), `${nameOf(side.value)} ${shares} ${place.symbol ?? ""}`);
  $("send").classList.toggle("sell", side.value !== "buy");
  $("send").disabled = !canTrade();
}

export function startTicket(side) {
  if (!canTrade() || !kindOf(form.elements.type.value)?.sides.includes(side)) return;
  form.elements.side.value = side;
  drawTicket();
  form.elements.qty.select();
  form.elements.qty.focus();
}

export function takePrice(price) {
  if (form.elements.price) form.elements.price.value = price;
}

/** Sends a row for the member, and says what came of it. */
export async function send(row) {
  const say = (tone, ...words) => fill($("receipt"), h("span", { class: tone }, words));
  say("quiet", "Sending…");
  try {
    const { answered, reports } = await post("orders", { ...row, member: member() });
    const own = reports.filter((report) => report.id === row.id);
    const why = link("Why?", () => explainOrders([{ symbol: row.symbol, id: row.id, member: member() }]));
    if (answered) say(own.some(isRefusal) ? "bad" : "good", `${row.id}: ${own.map(told).join(". ")}. `, why);
    else say("warn", `${row.id} was sent, and waits for the exchange. Do not send it again.`);
  } catch (error) {
    say("bad", error.status ? error.message : `No answer came. ${row.id} may have arrived: look in Reports.`);
  }
  refreshAll();
}

/** Short enough to read out, and used once, by any number of pages. */
function newId() {
  const digits = [...crypto.getRandomValues(new Uint8Array(8))].map((byte) => "0123456789ABCDEFGHJKMNPQRSTVWXYZ"[byte % 32]);
  return `W${digits.join("")}`;
}

$("ticket-symbol").onchange = ({ target }) => {
  const typed = target.value.trim().normalize("NFC");
  const known = now.symbols.map((one) => one.symbol);
  target.value = symbol = [typed, typed.toUpperCase()].find((one) => known.includes(one)) ?? (typed || place.symbol);
  go({ symbol });
};
form.oninput = drawTicket;
// A key that is held down must not send an order again and again.
form.onkeydown = (event) => !(event.repeat && event.key === "Enter");
form.addEventListener("focusin", ({ target }) => ($("instruction-does").textContent = target.dataset.does ?? ""));
form.onsubmit = async (event) => {
  event.preventDefault();
  if (isSending || !canTrade() || !place.symbol) return;
  const row = { event: "order", symbol: place.symbol, id: newId(), flags: [] };
  for (const field of form.elements) {
    const value = field.name && valueOf(field);
    if (value === true) row.flags.push(field.name);
    else if (value) row[field.name] = value;
  }
  isSending = true;
  await send(row);
  isSending = false;
};
