// Single keys, for when no field has the focus.

import { $ } from "./dom.js";
import { step, toLatest } from "./replay.js";
import { go, now } from "./state.js";
import { chooseNext } from "./symbols.js";
import { startTicket } from "./ticket.js";

const FOR_ALL = {
  "/": () => $("find").focus(),
  "?": () => $("keys").showModal(),
  j: () => chooseNext(1),
  k: () => chooseNext(-1),
};

const FOR_THE_OPERATOR = {
  b: () => startTicket("buy"),
  s: () => startTicket("sell"),
  l: toLatest,
  m: () => go({ view: null }),
  o: () => go({ view: "operations" }),
  arrowleft: () => $("replay").hidden || step(-1),
  arrowright: () => $("replay").hidden || step(1),
};

addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey || document.querySelector("dialog[open]")) return;
  if (event.target.matches("input, select")) {
    if (event.key === "Escape") event.target.blur();
    return;
  }
  const key = event.key.toLowerCase();
  const action = FOR_ALL[key] ?? (now.day?.operator && FOR_THE_OPERATOR[key]);
  if (!action) return;
  event.preventDefault();
  action();
});

$("show-keys").onclick = FOR_ALL["?"];
$("show-market").onclick = FOR_THE_OPERATOR.m;
$("show-operations").onclick = FOR_THE_OPERATOR.o;
