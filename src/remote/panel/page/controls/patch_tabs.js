import { byId, html } from "../common/dom.js";

/** Chooses which of the song's instruments and effects the editor shows. */
export class PatchTabs {
  chosen = "";

  /**
   * The choice stays for as long as the song has a patch of that name.
   * @param {import("../api.js").Song} song
   */
  setSong({ patches }) {
    const buttons = patches.map((name) => html("button", {}, name));
    /** @param {string} name */
    const choose = (name) => {
      this.chosen = name;
      buttons.forEach((button, index) => button.setAttribute("aria-current", `${patches[index] === name}`));
    };
    buttons.forEach((button, index) => button.addEventListener("click", () => choose(patches[index])));
    choose(patches.includes(this.chosen) ? this.chosen : patches[0]);
    byId("patch-tabs").hidden = patches.length < 2;
    byId("patch-tabs").replaceChildren(...buttons);
  }
}
