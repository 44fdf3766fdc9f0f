// The empty page: what is indexed, and searches that are sure to find some of it.

import { addressOf } from "../lib/address.js";
import { ask, keepFresh } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { counted, number, plain, steps } from "../lib/format.js";
import { emptyState, errorNotice, meter, partialNotice } from "../lib/parts.js";
import { entryOf, shortPath } from "./facets.js";

const REFRESH_MS = 4000;
const PANELS = [
  [":machine", "Machines"],
  [":type", "File types"],
  [":folder", "Folders"],
];
const SHOWN_VALUES = 5;
const SAMPLED_FILES = 3;

/** @param {string} dimension @param {string} title @param {Api.FacetValue[]} values */
function panel(dimension, title, values) {
  let entries = values.map((value) => entryOf(dimension, value));
  // A folder that holds only folders gives way to them, while there is room.
  for (;;) {
    const room = entries.length === 1 ? SHOWN_VALUES : SHOWN_VALUES + 1 - entries.length;
    const parent = entries.find(
      ({ count, children }) =>
        children.length > 0 &&
        children.length <= room &&
        children.reduce((sum, child) => sum + child.count, 0) === count,
    );
    if (!parent) break;
    const children = parent.children.map((child) => entryOf(dimension, child, parent.value));
    entries = [...entries.filter((entry) => entry !== parent), ...children].sort((a, b) => b.count - a.count);
  }
  const most = Math.max(...entries.map((entry) => entry.count));
  return h(
    "section",
    "card overview",
    h("h3", {}, title),
    h(
      "ul",
      {},
      entries.map((entry) =>
        h(
          "li",
          {},
          h(
            "a",
            {
              href: addressOf({ filter: `${dimension}=${entry.value}`, mode: "file" }),
              title: plain(entry.value),
              "data-key": dimension + entry.value,
            },
            h("span", "facet-value", shortPath(entry.value)),
            h("span", "facet-count", number(entry.count)),
            meter(entry.count / most),
          ),
        ),
      ),
    ),
  );
}

/**
 * Runs of words from a few of the files, each with the name of its element.
 * @param {number} files @param {AbortSignal} signal
 */
async function samplePassages(files, signal) {
  const offsets = new Set(
    Array.from({ length: SAMPLED_FILES }, (_, i) => Math.floor((Math.min(files, 300) * (i + 0.5)) / SAMPLED_FILES)),
  );
  const passages = await Promise.all(
    [...offsets].map(async (offset) => {
      const [file] = (await ask("search", { mode: "file", offset, limit: 1, "no-snippets": true }, signal)).hits;
      const { events } = await ask("read", { q: file.uri, node: file.node }, signal);
      const open = [steps(file.path, file.dewey)[0].name];
      return events.flatMap((event) => {
        if (event.kind === "open") open.push(event.name ?? "");
        if (event.kind === "close") open.pop();
        const pair =
          event.kind === "text" ? /(?:^|\s)(\p{L}{5,14}) (\p{L}{5,14})(?=[\s.,;]|$)/u.exec(event.text ?? "") : null;
        return pair ? [{ name: open[open.length - 1], words: [pair[1].toLowerCase(), pair[2].toLowerCase()] }] : [];
      });
    }),
  );
  return passages.filter((found) => found.length > 0);
}

/** @param {Awaited<ReturnType<typeof samplePassages>>} passages */
function examples(passages) {
  /** @type {[string, (words: string[], name: string) => string][]} */
  const forms = [
    ["Both words, as close as they come", ([a, b]) => `${a} ${b}`],
    ["A phrase", ([a, b]) => `"${a} ${b}"`],
    ["Either word", ([a, b]) => `${a} OR ${b}`],
    ["Words that start like this", ([a]) => `${[...a].slice(0, 4).join("")}*`],
    ["Spelt about like this", ([, b]) => `${[...b].filter((_, at) => at !== 2).join("")}~`],
    ["Only inside elements of one name", ([a], name) => `${name}:${a}`],
  ];
  return forms.map(([meaning, make], index) => {
    const found = passages[index % passages.length];
    const { words, name } = found[Math.floor((found.length * (index + 0.5)) / forms.length)];
    const q = make(words, name);
    return h(
      "li",
      {},
      h("a", { class: "card example", href: addressOf({ q }) }, h("code", {}, q), h("span", {}, meaning)),
    );
  });
}

export class HomeView {
  #notices = h("div");
  #overview = h("section", { "aria-label": "What is indexed" });
  #examples = h("section", { "aria-label": "Examples" });
  #shown = "";
  element = h("div", "home", h("h1", "unseen", "Mopsus"), this.#notices, this.#overview, this.#examples);

  /** @param {AbortSignal} signal */
  constructor(signal) {
    keepFresh(REFRESH_MS, signal, () =>
      this.#load(signal).catch((error) => {
        this.#shown = "";
        fill(this.#notices, errorNotice(error));
      }),
    );
  }

  show() {
    document.title = "Mopsus";
  }

  /** @param {AbortSignal} signal */
  async #load(signal) {
    const wanted = { facets: true, facet: PANELS.map(([dimension]) => dimension), "facet-limit": SHOWN_VALUES };
    const answer = await ask("search", { ...wanted, mode: "file", count: true, limit: 0 }, signal);
    const signature = JSON.stringify([answer.total, answer.facets, answer.missing]);
    if (signature === this.#shown) return;
    this.#shown = signature;
    fill(this.#notices, partialNotice(answer));
    if (answer.total === 0) {
      fill(this.#examples);
      return fill(
        this.#overview,
        emptyState(
          "Nothing to search yet",
          h(
            "p",
            {},
            "Add a folder on any machine, and it appears here. Without --share it stays private to its owner.",
          ),
          h("pre", {}, "mopsus index ~/Documents --share"),
        ),
      );
    }
    fill(
      this.#overview,
      h(
        "div",
        "section-head",
        h("h2", {}, `${counted(answer.total, "document")} to search`),
        h("a", { class: "link", href: addressOf({ all: true }) }, "Browse them all"),
      ),
      h(
        "div",
        "cards",
        PANELS.map(([dimension, title]) => {
          const values = answer.facets?.[dimension] ?? [];
          return values.length > 0 && panel(dimension, title, values);
        }),
      ),
    );
    if (this.#examples.childElementCount > 0) return;
    const passages = await samplePassages(answer.total, signal).catch(() => []);
    if (passages.length === 0) return;
    fill(this.#examples, h("div", "section-head", h("h2", {}, "Try a search")), h("ul", "cards", examples(passages)));
  }
}
