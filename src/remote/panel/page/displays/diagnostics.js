import { byId, html } from "../common/dom.js";

/** @import { Diagnostic, State } from "../api.js" */

/** @param {Diagnostic} diagnostic */
function listItem({ severity, file, line, column, message, excerpt, excerpt_column }) {
  const place = [file.split("/").pop(), line, column].filter(Boolean).join(":");
  const item = html("li", { class: severity }, html("b", { title: file }, place), " ", message);
  if (excerpt === "") return item;
  const letters = [...excerpt];
  const at = Math.max(excerpt_column - 1, 0);
  const before = letters.slice(0, at).join("").trimStart();
  item.append(html("pre", {}, before, html("mark", {}, letters[at] ?? " "), letters.slice(at + 1).join("")));
  return item;
}

/** The errors and warnings of the latest save. */
export class Diagnostics {
  #shown = "[]";

  /** @param {State} state */
  show({ diagnostics }) {
    const text = JSON.stringify(diagnostics);
    if (text === this.#shown) return;
    this.#shown = text;
    const broken = diagnostics.some(({ severity }) => severity === "error");
    const heading = broken
      ? "This save has errors. The last good one is still playing."
      : `${diagnostics.length} warning${diagnostics.length === 1 ? "" : "s"}`;
    const list = html("ul", {}, ...diagnostics.map(listItem));
    const box = byId("diagnostics");
    box.hidden = diagnostics.length === 0;
    box.className = broken ? "error" : "warning";
    box.replaceChildren(html("details", broken ? { open: "" } : {}, html("summary", {}, heading), list));
  }
}
