import { byId, setAttributes } from "../common/dom.js";
import { clamp } from "../common/numbers.js";
import { isVoiceKey } from "./cables.js";
import { drawLayout } from "./drawing.js";
import { layoutsOf } from "./sections.js";

/** @import { Block, Patch } from "../api.js" */
/** @import { Box } from "./shapes.js" */

/** Smaller could not be read at arm's length, so a large patch scrolls. */
const smallestScale = 0.7;
const largestScale = 1.3;
const marginPx = 24;
const largestOpenGroup = 8;
/** Their responses are flat, too dense to read, or there only at some settings. */
const dullTypes = ["gain", "pan", "delay", "unit_delay", "dc_blocker", "reverb", "ladder"];

/** @param {Block} block */
const keyOf = ({ layer, kind, name }) => `${layer} ${isVoiceKey(kind) ? `(${kind})` : name}`;

/** The patch as a graph. The chosen node and the open ones stay so over a reload. */
export class GraphView {
  #element = byId("graph");
  #onChoose;
  /** @type {Patch | null} */
  #patch = null;
  /** @type {Box[]} */
  #layouts = [];
  /** @type {{ layout: Box, picture: SVGElement, outlines: Map<Block, SVGElement> } | null} */
  #drawn = null;
  /** @type {Set<string>} Groups and modules that the player has opened or closed. */
  #toggled = new Set();
  #chosen = "";
  /** False for the node that the view itself starts on. */
  isChosenByHand = false;
  #scale = 1;
  /** @type {number | "fit" | "legible"} */
  #zoom = "legible";

  /** @param {(block: Block | null, folding: import("../displays/inspector.js").Folding | null) => void} onChoose */
  constructor(onChoose) {
    this.#onChoose = onChoose;
    new ResizeObserver(() => this.#fit()).observe(this.#element, { box: "border-box" });
    /** @type {(id: string, zoom: () => number | "fit") => void} */
    const zoomBy = (id, zoom) =>
      byId(id).addEventListener("click", () => {
        this.#zoom = zoom();
        this.#fit();
      });
    zoomBy("zoom-in", () => Math.min(this.#scale * 1.25, 3));
    zoomBy("zoom-out", () => Math.max(this.#scale / 1.25, 0.1));
    zoomBy("zoom-fit", () => "fit");
  }

  /** @param {Patch} patch */
  setPatch(patch) {
    if ((patch.file ?? patch.name) !== (this.#patch?.file ?? this.#patch?.name)) {
      this.#toggled.clear();
      this.#chosen = "";
      this.isChosenByHand = false;
      this.#zoom = "legible";
    }
    this.#patch = patch;
    this.#layOut();
  }

  /** @param {Block} block */
  #isOpen(block) {
    return (block.kind !== "module" && block.children.length <= largestOpenGroup) !== this.#toggled.has(keyOf(block));
  }

  /** @param {Block} block */
  #toggle(block) {
    if (!this.#toggled.delete(keyOf(block))) this.#toggled.add(keyOf(block));
    this.#layOut();
  }

  #layOut() {
    if (this.#patch === null) return;
    this.#layouts = layoutsOf(this.#patch, (block) => this.#isOpen(block));
    this.#fit();
  }

  #fit() {
    if (this.#layouts.length === 0) return;
    const { offsetWidth, offsetHeight } = this.#element;
    /** @param {Box} box */
    const fitting = ({ width, height }) =>
      Math.min((offsetWidth - marginPx) / width, (offsetHeight - marginPx) / height);
    // A less plain layout has to be clearly larger, and is not needed once the labels are near their full size.
    const layout = this.#layouts.reduce((best, next) =>
      Math.min(fitting(next), 1) > 1.15 * fitting(best) ? next : best,
    );
    const { picture } = this.#drawn?.layout === layout ? this.#drawn : this.#draw(layout);
    const smallest = this.#zoom === "fit" ? 0.01 : smallestScale;
    this.#scale = typeof this.#zoom === "number" ? this.#zoom : clamp(fitting(layout), smallest, largestScale);
    setAttributes(picture, { width: layout.width * this.#scale, height: layout.height * this.#scale });
  }

  /** @param {Box} layout */
  #draw(layout) {
    const drawn = (this.#drawn = { layout, ...drawLayout(layout) });
    for (const [block, outline] of drawn.outlines) {
      const label = isVoiceKey(block.kind) ? block.kind : `${block.name}: ${block.type}`;
      setAttributes(outline, { role: "button", tabindex: 0, "aria-label": label });
      const choose = () => {
        this.isChosenByHand = true;
        this.#choose(block);
      };
      outline.addEventListener("click", choose);
      outline.addEventListener("dblclick", () => block.children.length > 0 && this.#toggle(block));
      outline.addEventListener("keydown", (event) => {
        if (event.key !== "Enter" && event.key !== " ") return;
        event.preventDefault();
        choose();
      });
    }
    const { scrollLeft, scrollTop } = this.#element;
    const hadFocus = this.#element.contains(document.activeElement);
    this.#element.replaceChildren(drawn.picture);
    queueMicrotask(() => this.#element.scrollTo(scrollLeft, scrollTop));
    const blocks = [...drawn.outlines.keys()];
    const chosen = blocks.find((block) => keyOf(block) === this.#chosen) ?? this.#mostTelling(blocks);
    this.#choose(chosen);
    if (hadFocus && chosen !== null) drawn.outlines.get(chosen)?.focus({ preventScroll: true });
    return drawn;
  }

  /**
   * A filter that a knob moves, or else any filter.
   * @param {Block[]} blocks
   */
  #mostTelling(blocks) {
    const filters = blocks.filter(({ linear, has_in, type }) => linear && has_in && !dullTypes.includes(type));
    const params = this.#patch?.params.map(({ name }) => name) ?? [];
    return filters.find(({ reads }) => reads.some((read) => params.includes(read))) ?? filters[0] ?? null;
  }

  /** @param {Block | null} chosen */
  #choose(chosen) {
    this.#chosen = chosen === null ? "" : keyOf(chosen);
    for (const [block, outline] of this.#drawn?.outlines ?? []) {
      setAttributes(outline, { "aria-pressed": `${block === chosen}` });
    }
    if (chosen === null || chosen.children.length === 0) this.#onChoose(chosen, null);
    else this.#onChoose(chosen, { isOpen: this.#isOpen(chosen), toggle: () => this.#toggle(chosen) });
  }
}
