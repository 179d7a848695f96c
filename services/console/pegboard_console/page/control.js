// The operator's commands. Each is confirmed first.

import { post } from "./api.js";
import { $, agreed, h } from "./dom.js";
import { refreshAll } from "./refresh.js";
import { nameOf } from "./words.js";

const EFFECTS = {
  halt: "Nothing will trade in it, and new orders will be rejected. Resting orders stay, and can be canceled.",
  resume: "This lifts the operator's halt. A halt by the SIP stays.",
  suspend: "All its orders will be canceled, and its new ones rejected.",
  reinstate: "Its orders will be accepted again. None that was canceled comes back.",
  bust: "The trade is broken for both sides, and leaves their positions. This cannot be undone.",
};

/** Gives what came of it, to be shown; or null if the user thought better of it. */
export async function command(event, field, subject) {
  $("confirm-title").textContent = `${nameOf(event)} ${event === "bust" ? "trade " : ""}${subject}?`;
  $("confirm-text").textContent = EFFECTS[event];
  $("confirm-yes").textContent = nameOf(event);
  if (!(await agreed($("confirm")))) return null;
  try {
    const { answered, message } = await post("commands", { event, [field]: subject });
    return h("span", { class: answered ? "good" : "warn" }, message[0].toUpperCase() + message.slice(1));
  } catch (error) {
    const unknown = "No answer came. The command may have arrived, and it does no harm to give it again.";
    return h("span", { class: "bad" }, error.status ? error.message : unknown);
  } finally {
    refreshAll();
  }
}
