// Connects the page: one stream says that the day has changed, and each panel then asks for its part.

import { drawAccount } from "./account.js";
import { about, followDay, get, setToken } from "./api.js";
import { drawChart, redrawChart } from "./chart.js";
import { $, agreed } from "./dom.js";
import { drawHeader, isOpen, isOtherDay } from "./header.js";
import "./keys.js";
import { DEPTH, drawLadder } from "./ladder.js";
import { drawControl } from "./operations.js";
import { panel, refreshAll, stopAsking, whenTroubled } from "./refresh.js";
import { drawInputs, drawReplay } from "./replay.js";
import { go, inPast, member, moment, now, onMove, place, readAddress } from "./state.js";
import { drawSymbols } from "./symbols.js";
import { drawTape } from "./tape.js";
import { drawTicket, setKinds } from "./ticket.js";

const inMarket = () => isOpen() && !isOtherDay() && !$("market").hidden;
const inSymbol = () => inMarket() && now.symbols.some((one) => one.symbol === place.symbol);

function drawFrame() {
  drawHeader();
  drawControl();
  drawTicket();
  if (isOpen() && now.day.operator) drawReplay();
}

function clearSymbol() {
  drawLadder({ symbol: place.symbol, bids: [], asks: [] });
  drawChart(null);
  drawTape([]);
  drawInputs({ past: [] });
}

panel({
  every: 1000,
  isWanted: inMarket,
  async load() {
    const symbols = await get("symbols", { ...moment(), symbol: place.seq == null ? null : place.symbol });
    return () => {
      now.symbols = symbols;
      if (place.symbol == null && symbols.length) go({ symbol: symbols[0].symbol });
      if (!inSymbol()) clearSymbol();
      drawSymbols();
    };
  },
});

panel({
  every: 250,
  isWanted: inSymbol,
  async load() {
    const book = await about("book", place.symbol, { ...moment(), depth: DEPTH });
    return () => {
      drawLadder(book);
      if (now.day.operator) drawReplay(book);
    };
  },
});

panel({
  every: 500,
  isWanted: inSymbol,
  async load() {
    const trades = await about(now.day.operator ? "fills" : "trades", place.symbol, moment());
    return () => drawTape(trades);
  },
});

panel({
  every: 1000,
  isWanted: inSymbol,
  async load() {
    const chart = await about("chart", place.symbol, { ...moment(), seconds: $("chart-span").value });
    return () => drawChart(chart);
  },
});

panel({
  every: 500,
  isWanted: () => now.day.operator && (inPast() ? inSymbol() : inMarket()),
  async load() {
    const account = await get("account", { ...moment(), member: member(), symbol: inPast() ? place.symbol : null });
    return () => {
      now.account = account;
      drawAccount();
      redrawChart();
    };
  },
});

panel({
  every: 1000,
  isWanted: () => inSymbol() && !$("inputs-panel").hidden,
  async load() {
    const inputs = await about("inputs", place.symbol, moment());
    return () => drawInputs(inputs);
  },
});

let kindsOf = null;
panel({
  every: 1000,
  isWanted: () => now.day.tradable && kindsOf !== now.day.first,
  async load() {
    const [first, kinds] = [now.day.first, await get("order-types")];
    return () => {
      kindsOf = first;
      setKinds(kinds);
    };
  },
});

function remark(text) {
  now.remark = text;
  setTimeout(() => {
    if (now.remark === text) now.remark = null;
    drawHeader();
  }, 8000);
}

function hear(day, refusal) {
  const before = now.day;
  const isFresh = day && !(now.isConnected && ["date", "first", "state", "operator"].every((key) => day[key] === before[key]));
  now.isConnected = Boolean(day);
  now.day = day ?? before;
  if (day && before && ["date", "first"].some((key) => day[key] !== before[key])) now.symbols = [];
  if (refusal) remark("That token is wrong, so this is the public view.");
  if (day && !day.operator && inPast()) {
    remark("A past moment needs the operator's token, so this is the latest.");
    go({ at: null, seq: null });
  }
  if (day && (!before || before.state === "opening") && day.state === "ended") $("chart-span").value = "1800";
  drawFrame();
  if (isFresh) refreshAll();
  if (!day) drawAccount();
}

onMove(() => {
  drawFrame();
  refreshAll();
});
whenTroubled(drawHeader);
$("chart-span").onchange = refreshAll;

// A browser never sends the part after `#`, so a link may carry the token there.
function takeTokenFromAddress() {
  const given = /^#token=(.+)/.exec(location.hash);
  if (!given) return false;
  setToken(new URLSearchParams(`token=${given[1].replaceAll("+", "%2B")}`).get("token"));
  history.replaceState(null, "", location.pathname + location.search);
  return true;
}

takeTokenFromAddress();
readAddress();
$("member").value = member();
const reconnect = followDay(hear);
onhashchange = () => takeTokenFromAddress() && reconnect();

$("sign-in").onclick = async () => {
  if (await agreed($("token"))) {
    setToken($("token-text").value.trim());
    reconnect();
  }
  $("token-text").value = "";
};
// A reload leaves nothing of the operator's in the page. Until then, its questions would be refused.
$("sign-out").onclick = () => {
  stopAsking();
  setToken(null);
  location.replace("/");
};
