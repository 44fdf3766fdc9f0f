// Adjacent pieces of a document as one tree, and what is remembered of showing it.

import { h, marked } from "../lib/dom.js";

/**
 * @typedef {{kind: "attribute" | "text" | "comment" | "instruction", key: string, name: string, text: string,
 *   highlights: Api.Highlights}} Leaf
 * @typedef {{kind: "open", number: number, end: number, name: string, place: string, mixed: boolean, hit: boolean,
 *   resumed: boolean, closed: boolean, attributes: Leaf[], children: (Branch | Leaf)[]}} Branch
 */

/** Deeper elements lend their content to their ancestor: browsers cannot show a tree of any depth. */
const MAX_DEPTH = 100;

/** @param {Api.Event} event @returns {Branch} */
function branchOf({ element = -1, end = 0, name = "", place = "", mixed = false, hit = false, resumed = false }) {
  return {
    kind: "open",
    number: element,
    end,
    name,
    place,
    mixed,
    hit,
    resumed,
    closed: false,
    attributes: [],
    children: [],
  };
}

/** @param {Api.Piece[]} pieces @returns {Branch | undefined} */
export function buildTree(pieces) {
  const top = branchOf({ kind: "open" });
  const open = [top];
  for (const piece of pieces) {
    piece.events.forEach((event, index) => {
      if (event.resumed && piece !== pieces[0]) return;
      const parent = open[Math.min(open.length - 1, MAX_DEPTH)];
      if (event.kind === "open") {
        const branch = branchOf(event);
        if (open.length <= MAX_DEPTH) parent.children.push(branch);
        open.push(branch);
      } else if (event.kind === "close") {
        if (open.length > 1) /** @type {Branch} */ (open.pop()).closed = true;
      } else {
        const { kind, name = "", text = "", highlights = [] } = event;
        const leaf = { kind, key: `${piece.piece}:${index}`, name, text, highlights };
        (kind === "attribute" ? parent.attributes : parent.children).push(leaf);
      }
    });
  }
  return branches(top)[0];
}

/** @param {Branch} parent */
export function branches(parent) {
  return /** @type {Branch[]} */ (parent.children.filter((child) => child.kind === "open"));
}

/**
 * Whether it holds running text, and not just elements with white space between.
 * @param {Branch} branch
 */
export function hasText(branch) {
  return branch.children.some((child) => child.kind === "text" && child.text.trim() !== "");
}

/** Where the elements and texts of a tree went. */
export class Rendering {
  /** @type {Map<number, HTMLElement>} */
  elements = new Map();
  /**
   * The texts and values, in the order shown.
   * @type {{key: string, element: number, shown: HTMLElement}[]}
   */
  texts = [];

  /** @template {HTMLElement} Shown @param {Branch} branch @param {Shown} shown */
  element(branch, shown) {
    this.elements.set(branch.number, shown);
    if (branch.hit) shown.classList.add("is-hit");
    return shown;
  }

  /** @param {Branch} owner @param {Leaf} leaf */
  text(owner, leaf, className = "") {
    const shown = h("span", className, marked(leaf.text, leaf.highlights));
    if (leaf.text.trim() !== "") this.texts.push({ key: leaf.key, element: owner.number, shown });
    return shown;
  }

  /**
   * An element, or the last before it that is shown.
   * @param {number} number
   */
  nearest(number) {
    let best = -1;
    for (const shown of this.elements.keys()) if (shown <= number && shown > best) best = shown;
    return this.elements.get(best);
  }
}
