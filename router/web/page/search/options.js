// The menu that says what counts as a hit.

import { changed, go } from "../lib/address.js";
import { h, icon } from "../lib/dom.js";

const MODES = [
  ["", "The smallest part with all words"],
  ["elca", "Every part with all words"],
  ["meet", "Where the most words meet"],
  ["file", "One hit for each file"],
];

const LANGUAGES = [
  "arabic",
  "danish",
  "dutch",
  "english",
  "finnish",
  "french",
  "german",
  "greek",
  "hungarian",
  "italian",
  "norwegian",
  "portuguese",
  "romanian",
  "russian",
  "spanish",
  "swedish",
  "turkish",
];

/** @param {string} name @param {string[][]} choices */
function select(name, choices) {
  return h(
    "select",
    { name },
    choices.map(([value, label]) => new Option(label, value)),
  );
}

export class SearchOptions {
  #mode = select("mode", MODES);
  #stem = select("stem", [
    ["", "Only as typed"],
    ...LANGUAGES.map((name) => [name, name[0].toUpperCase() + name.slice(1)]),
  ]);
  #return = h("input", { name: "return", type: "text", placeholder: "Any element", autocapitalize: "off" });
  #any = h("input", { name: "any", type: "checkbox" });
  #summary = h("summary", "button quiet", icon("options"), "Options");

  element = h(
    "details",
    "menu",
    this.#summary,
    h(
      "div",
      { class: "menu-body", onchange: () => this.#changed() },
      h("label", {}, "A hit is", this.#mode),
      h("label", {}, "Other forms of a word", this.#stem),
      h("label", {}, "Return elements named", this.#return),
      h("label", "check", this.#any, "Any of the words is enough"),
    ),
  );

  /** @param {AbortSignal} signal */
  constructor(signal) {
    const closeOutside = (/** @type {Event} */ event) => {
      if (!event.composedPath().includes(this.element)) this.element.open = false;
    };
    addEventListener("pointerdown", closeOutside, { signal });
    addEventListener("focusin", closeOutside, { signal });
    this.element.addEventListener("keydown", (event) => {
      if (event.key !== "Escape") return;
      this.element.open = false;
      this.#summary.focus();
    });
  }

  /** @param {URLSearchParams} state */
  show(state) {
    this.#mode.value = state.get("mode")?.replace("slca", "") ?? "";
    this.#stem.value = state.get("stem") ?? "";
    this.#return.value = state.get("return") ?? "";
    this.#any.checked = state.has("any");
  }

  #changed() {
    const chosen = { mode: this.#mode.value, stem: this.#stem.value, return: this.#return.value.trim() };
    go(changed({ ...chosen, any: this.#any.checked, page: null }));
  }
}

/**
 * What to call each option that is set.
 * @param {URLSearchParams} state
 * @returns {string[][]} Names and labels.
 */
export function chosenOptions(state) {
  return [
    ["mode", MODES.find(([mode]) => mode === state.get("mode"))?.[1] ?? `Mode: ${state.get("mode")}`],
    ["stem", `Word forms: ${state.get("stem")}`],
    ["return", `Elements named ${state.get("return")}`],
    ["any", "Any of the words"],
  ].filter(([name]) => state.has(name));
}
