// The view for running the exchange: health, sessions, control and the audit.

import { get, post } from "./api.js";
import { command } from "./control.js";
import { $, badge, fill, h, table } from "./dom.js";
import { panel } from "./refresh.js";
import { canAct, now, place } from "./state.js";
import { clock, count, nameOf } from "./words.js";

const BACKLOGS = [
  ["Service", (one) => nameOf(one.service)],
  ["State", (one) => (one.stalled ? badge("Behind", "bad") : badge("Up to date", "good"))],
  ["Records owed", (one) => (one.records == null ? "–" : count(one.records)), "number"],
  ["Lag", (one) => `${one.seconds.toFixed(1)} s`, "number"],
];

const PROCESSES = [
  ["Service", (one) => (one.service ? nameOf(one.service) : "–")],
  ["State", (one) => badge(nameOf(one.state), { ready: "good", "not ready": "warn" }[one.state] ?? "bad")],
  ["Shard", (one) => one.shard, "number"],
  ["Role", (one) => one.service && (one.leader ? "Leader" : "Standby")],
  ["Records unread", (one) => count(one.lag), "number"],
  ["Address", (one) => one.url, "quiet"],
];

const SESSIONS = [
  ["Session", (one) => one.session ?? "–"],
  ["State", (one) => (one.logged_on ? badge("Logged on", "good") : badge("Away", "quiet"))],
  ["Logons", (one) => count(one.logons), "number"],
  ["Failed", (one) => count(one.failed_logons), "number"],
  ["Orders", (one) => count(one.orders), "number"],
  ["Rejects", (one) => count(one.rejects), "number"],
  ["Next in", (one) => count(one.next_in), "number"],
  ["Next out", (one) => count(one.next_out), "number"],
  ["Last active", (one) => clock(one.last_time, 0)],
  ["Why it left", (one) => one.cause, "prose"],
];

const VERDICTS = { running: ["Running", "warn"], passed: ["Passed", "good"], failed: ["Failed", "bad"], error: ["Could not run", "bad"] };
const NO_AUDIT = "An audit replays the whole log, checks the seals, and holds each trade to the rules.";

const isShown = () => place.view === "operations" && now.day.operator;

function drawHealth({ backlogs, processes }) {
  const shards = processes.flatMap(({ shards, ...one }) => (shards.length ? shards.map((shard) => ({ ...one, ...shard })) : one));
  table($("backlogs"), BACKLOGS, backlogs, "The day is not live.");
  table($("processes"), PROCESSES, shards, "None is watched. Name each with --watch.");
}

function drawAudit({ state, started, lines }) {
  const when = started && h("span", { class: "quiet" }, ` begun at ${new Date(started.slice(0, 19) + started.slice(-6)).toLocaleTimeString()}`);
  fill($("verdict"), state in VERDICTS && [badge(...VERDICTS[state]), when]);
  fill($("audit"), lines.join("\n") || NO_AUDIT);
  $("audit").classList.toggle("quiet", !lines.length);
  $("run-audit").disabled = state === "running";
}

function drawSymbols(symbols) {
  const halted = symbols.filter((one) => one.operator_halted).map((one) => one.symbol);
  fill($("symbol-names"), symbols.map((one) => h("option", { value: one.symbol })));
  $("halted").textContent = halted.length ? `Halted by the operator: ${halted.join(", ")}` : "";
}

export function drawControl() {
  $("control").disabled = !canAct();
  $("control-note").textContent = canAct() ? "" : "needs a live day";
}

panel({
  every: 1000,
  ticking: true,
  isWanted: isShown,
  async load() {
    const [health, audit] = await Promise.all([get("health"), get("audit")]);
    return () => (drawHealth(health), drawAudit(audit));
  },
});

panel({
  every: 1000,
  ticking: true,
  isWanted: () => isShown() && now.day.time && now.day.state !== "failed",
  async load() {
    const [sessions, symbols] = await Promise.all([get("sessions"), get("symbols")]);
    return () => (table($("sessions"), SESSIONS, sessions, "No FIX client has connected."), drawSymbols(symbols));
  },
});

$("control").onsubmit = async (event) => {
  event.preventDefault();
  const form = event.target;
  const outcome = await command(event.submitter.value, form.dataset.field, form.elements[0].value.trim());
  if (outcome) fill($("outcome"), outcome);
};

$("run-audit").onclick = () => post("audit").then(drawAudit, (error) => fill($("audit"), error.message));
