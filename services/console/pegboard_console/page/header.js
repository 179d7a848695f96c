// The page's frame: which day it is, whether what is shown is current, and which panels there are.

import { token } from "./api.js";
import { $, fill } from "./dom.js";
import { trouble } from "./refresh.js";
import { shownTime } from "./replay.js";
import { inPast, now, place } from "./state.js";
import { clock, nameOf } from "./words.js";

const THEME = "pegboard.theme";

export const isOpen = () => Boolean(now.day?.time) && now.day.state !== "failed";
export const isOtherDay = () => place.date != null && place.date !== now.day.date;

/** The badge's word and tone, and what the notice says. */
function standing() {
  const { day, isConnected } = now;
  const cause = day?.fault ? `: ${day.fault}` : ".";
  if (!isConnected && day?.state === "ended") {
    return ["Ended", "quiet", "The day has ended, and its server has stopped. To see it again, run: pegboard console DAY"];
  }
  if (!isConnected) return ["Disconnected", "bad", "Disconnected: what is shown may be out of date. Trying again…"];
  if (day.state === "waiting") return ["Waiting", "warn", "Waiting for the day to start."];
  if (day.state === "opening") return ["Opening", "warn", `Reading the day: ${Math.floor(100 * day.progress)}%`];
  if (day.state === "failed") return ["Failed", "bad", `The day cannot be shown${cause}`];
  if (day.state === "unreachable") return ["Unreachable", "bad", `Trying again, since the day cannot be reached${cause}`];
  if (isOtherDay()) return ["Another day", "bad", `This address is of ${place.date}, and the day here is ${day.date}.`];
  if (trouble()) return ["Error", "bad", trouble().message];
  if (inPast() && day.state === "live" && shownTime() > day.time) return ["Replay", "warn", "The day has not reached this time."];
  if (inPast()) return ["Replay", "past"];
  if (day.state === "ended") return ["Ended", "quiet", `The day has ended.${day.operator ? " The slider goes to any moment of it." : ""}`];
  if (day.stalled) return ["Stalled", "warn", "A service is behind or has stopped, so what is shown may be out of date."];
  return ["Live", "good"];
}

export function drawHeader() {
  const { day } = now;
  const [word, tone, notice = now.remark] = standing();
  const isOperator = Boolean(day?.operator);
  const operates = isOperator && place.view === "operations";
  const time = isOpen() && shownTime();
  fill($("state"), word);
  $("state").className = `badge ${tone}`;
  fill($("notice"), notice);
  $("notice").className = notice === now.remark ? "warn" : tone;
  $("notice").hidden = !notice;
  fill($("clock"), time ? `${clock(time, inPast() ? 6 : 0)} ET` : "");
  const session = day?.state === "live" && !inPast() && day.session && `${nameOf(day.session)} session`;
  const facts = [day?.address, day?.date, session, day?.rules && `rules of ${day.rules}`, day && !isOperator && "public view"];
  fill($("day-facts"), facts.filter(Boolean).join(" · "));
  document.title = place.symbol ? `${place.symbol} · Pegboard` : "Pegboard";

  document.body.classList.toggle("visitor", !isOperator);
  document.body.classList.toggle("in-past", inPast());
  document.body.classList.toggle("stale", tone === "bad");
  for (const node of document.querySelectorAll("[data-operator]")) node.hidden = !isOperator;
  $("sign-in").hidden = !day || isOperator;
  $("sign-out").hidden = !isOperator || !token();
  $("market").hidden = operates || !isOpen() || isOtherDay();
  $("operations").hidden = !operates;
  $("replay").hidden = operates || !isOpen() || !isOperator;
  $("ticket-panel").hidden = !day?.tradable || inPast();
  $("inputs-panel").hidden = !isOperator || !$("ticket-panel").hidden;
  $("show-market").ariaPressed = !operates;
  $("show-operations").ariaPressed = operates;
}

document.documentElement.dataset.theme = localStorage.getItem(THEME) ?? "";
$("theme").onclick = () => {
  const { dataset } = document.documentElement;
  const isDark = dataset.theme ? dataset.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  dataset.theme = isDark ? "light" : "dark";
  localStorage.setItem(THEME, dataset.theme);
};
