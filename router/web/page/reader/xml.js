// A tree as indented XML. Running text keeps its own white space.

import { h } from "../lib/dom.js";
import { hasText } from "./tree.js";

/** @typedef {import("./tree.js").Branch} Branch */
/** @typedef {import("./tree.js").Leaf} Leaf */
/** @typedef {import("./tree.js").Rendering} Rendering */

/** @type {Record<string, string>} */
const REFERENCES = { "&": "&amp;", "<": "&lt;", '"': "&quot;" };

/**
 * The leaf with references for some characters, and its highlights moved to suit.
 * @param {Leaf} leaf
 * @param {string} special
 */
function escaped(leaf, special) {
  if (![...special].some((character) => leaf.text.includes(character))) return leaf;
  const parts = Array.from(leaf.text, (point) => (special.includes(point) ? REFERENCES[point] : point));
  const starts = [0];
  for (const part of parts) starts.push(starts[starts.length - 1] + (part.startsWith("&") ? part.length : 1));
  const highlights = /** @type {Api.Highlights} */ (
    leaf.highlights.map(([begin, end]) => [starts[begin], starts[end]])
  );
  return { ...leaf, text: parts.join(""), highlights };
}

/** @param {Branch} branch @param {Rendering} rendering @param {boolean} inText @returns {HTMLElement} */
function element(branch, rendering, inText) {
  const empty = branch.children.length === 0 && branch.closed;
  const start = h(
    "span",
    "tag",
    `<${branch.name}`,
    branch.attributes.map((attribute) =>
      h(
        "span",
        {},
        " ",
        h("span", "attribute-name", attribute.name),
        '="',
        rendering.text(branch, escaped(attribute, '&<"'), "attribute-value"),
        '"',
      ),
    ),
    branch.resumed && " …",
    empty ? "/>" : ">",
  );
  const flowing = inText || hasText(branch) || branch.end === branch.number + 1;
  const content = branch.children.map((child) => {
    if (child.kind === "open") return element(child, rendering, flowing);
    if (child.kind === "text") return flowing && rendering.text(branch, escaped(child, "&<"));
    const note = child.kind === "comment" ? `<!--${child.text}-->` : `<?${child.name} ${child.text}?>`;
    return h(flowing ? "span" : "div", "note", note);
  });
  const end = branch.closed && !empty && h("span", "tag", `</${branch.name}>`);
  return rendering.element(
    branch,
    h(inText ? "span" : "div", {}, start, flowing ? content : h("div", "indent", content), end),
  );
}

/** @param {Branch | undefined} root @param {Rendering} rendering */
export function renderXml(root, rendering) {
  return root ? element(root, rendering, false) : h("div");
}
