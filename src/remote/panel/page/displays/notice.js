// One line that says how the last command went.
import { explain } from "../api.js";
import { byId, setText } from "../common/dom.js";

let timer = 0;

/** @param {string} text */
export function notify(text) {
  setText(byId("notice"), text);
  byId("notice").title = text;
  byId("notice").classList.remove("alarm");
  clearTimeout(timer);
  if (text !== "") timer = setTimeout(() => notify(""), 10000);
}

/** @param {unknown} failure */
export function notifyFailure(failure) {
  notify(explain(failure));
  byId("notice").classList.add("alarm");
}
