// One document: its text and its map side by side, each following the other.

import { addressOf, changed, current, go, matching, note, resultsAddress } from "../lib/address.js";
import { Latest, apiUrl, ask } from "../lib/api.js";
import { announce, fill, h, icon, iconButton, isTyping } from "../lib/dom.js";
import { bytes, date, location, nameAndFolder, number } from "../lib/format.js";
import { breadcrumb, errorNotice, fileBadge, machine } from "../lib/parts.js";
import { MapView } from "../map/view.js";
import { Pane } from "./pane.js";

/** @param {URLSearchParams} state */
function documentOf(state) {
  return {
    q: state.get("uri"),
    node: state.get("node"),
    mark: state.get("mark") ?? state.get("q"),
    ...matching(state),
  };
}

/** @param {URLSearchParams} state */
function backAddress(state) {
  return state.has("xq")
    ? addressOf({ view: "query", xq: state.get("xq"), page: state.get("page") })
    : resultsAddress(state);
}

export class ReaderView {
  #title = h("div", "document-title");
  #position = h("span", "match-position");
  #previous = iconButton("up", "Previous match (P)", () => this.#step(-1));
  #next = iconButton("down", "Next match (N)", () => this.#step(1));
  #matches = h(
    "div",
    { class: "matches", role: "group", "aria-label": "Matches", hidden: true },
    this.#position,
    this.#previous,
    this.#next,
  );
  #forms = h("div", { class: "segments", role: "group", "aria-label": "Show as" });
  #file = h("div", "file-actions");
  #where = h("div", "where");
  #notices = h("div", { role: "alert" });
  #back = h(
    "a",
    { class: "icon-button", "aria-label": "Back to the results", title: "Back to the results (Esc)" },
    icon("back"),
  );
  #pane = new Pane({
    fetch: (piece) => this.#fetchPiece(piece),
    moved: (first, last) => this.#map.follow(first, last),
  });
  #latest = new Latest();
  #map;
  /** The request for the document that is shown, and the facts by which a change to it is noticed. */
  #shown = { request: "", version: "" };
  /** @type {Api.Piece | null} */
  #piece = null;

  /** @param {AbortSignal} signal */
  constructor(signal) {
    this.#map = new MapView(signal, { chosen: (element) => this.#chosen(element), outdated: () => this.#reload() });
    this.element = h(
      "div",
      "reader",
      h(
        "div",
        "reader-head",
        this.#back,
        this.#title,
        h("div", "reader-tools", this.#matches, this.#forms, this.#file),
      ),
      this.#notices,
      h("div", "reader-body", h("div", "text-side", this.#where, this.#pane.element), this.#map.element),
    );
    signal.addEventListener("abort", () => this.#latest.next());
    addEventListener("keydown", (event) => this.#pressed(event), { signal });
  }

  /** @param {URLSearchParams} state */
  show(state) {
    const form = state.get("as") ?? "text";
    this.element.dataset.form = form;
    this.#back.href = backAddress(state);
    this.#pane.xml = form === "xml";
    fill(
      this.#forms,
      [
        ["text", "Text"],
        ["xml", "XML"],
        ["map", "Map"],
      ].map(([name, label]) =>
        h(
          "button",
          {
            type: "button",
            "aria-pressed": name === form,
            "data-key": name,
            onclick: () => go(changed({ as: name === "text" ? null : name }), { replace: true }),
          },
          label,
        ),
      ),
    );
    const same = JSON.stringify(documentOf(state)) === this.#shown.request;
    if (same && this.#piece?.target.dewey === state.get("at") && this.#pane.element.scrollTop > 0) return;
    if (!same) this.#showTitle(state, null);
    void this.#open({ dewey: state.get("at") });
  }

  /** @param {import("../lib/api.js").Parameters} target @param {boolean} reveal Whether the map goes there too. */
  async #open(target, reveal = true) {
    const signal = this.#latest.next();
    const state = current();
    const wanted = documentOf(state);
    try {
      const piece = await ask("read", { ...wanted, ...target }, signal).catch((error) => {
        // A bookmark may name an element that has gone since.
        if (error.status !== 404 || !target.dewey) throw error;
        return ask("read", wanted, signal);
      });
      const shown = { request: JSON.stringify(wanted), version: JSON.stringify(piece.document) };
      const anew = shown.request !== this.#shown.request || shown.version !== this.#shown.version;
      const first = this.#piece === null;
      [this.#shown, this.#piece] = [shown, piece];
      note(changed({ at: piece.target.dewey }));
      fill(this.#notices);
      this.element.classList.remove("failed");
      if (anew) {
        this.#showTitle(state, piece);
        this.#map.load((cell) => ask("map", { ...wanted, node: piece.node, ...cell }), shown.version);
      }
      this.#showPlace(piece);
      this.#pane.open(piece, anew);
      this.#map.select(piece.target.element, reveal);
      if (first) this.#pane.element.focus({ preventScroll: true });
    } catch (error) {
      if (signal.aborted) return;
      fill(this.#notices, errorNotice(error));
      this.element.classList.toggle("failed", JSON.stringify(wanted) !== this.#shown.request);
    }
  }

  #reload() {
    announce("The document has changed, and was loaded anew.");
    void this.#open({ dewey: current().get("at") });
  }

  /** @param {number} number */
  async #fetchPiece(number) {
    const piece = await ask("read", { ...documentOf(current()), node: this.#piece?.node, piece: number });
    if (JSON.stringify(piece.document) === this.#shown.version) return piece;
    this.#reload();
    return null;
  }

  /** @param {number} element */
  #chosen(element) {
    // Where only one of the two fits on the screen, a choice on the map leads to the text.
    if (this.#pane.element.clientHeight === 0) go(changed({ as: null }), { replace: true });
    void this.#open({ element }, false);
  }

  /**
   * Goes round at both ends.
   * @param {number} step
   */
  #step(step) {
    if (!this.#piece?.document.hits) return;
    const {
      target,
      document: { hits },
    } = this.#piece;
    const hit = (target.hits_before + (step < 0 ? hits - 1 : target.hit ? 1 : 0)) % hits;
    // Noted at once, so that a key that is pressed again before the answer goes a step further.
    Object.assign(target, { hit: true, hits_before: hit });
    void this.#open({ hit });
  }

  /** @param {URLSearchParams} state @param {Api.Piece | null} piece */
  #showTitle(state, piece) {
    const uri = state.get("uri") ?? "";
    const { name, folder } = nameAndFolder(uri);
    const node = piece?.node ?? state.get("node");
    document.title = `${name} – Mopsus`;
    fill(
      this.#title,
      piece && fileBadge(piece.document.format),
      h(
        "div",
        {},
        h("h1", { dir: "auto" }, name),
        h(
          "p",
          "origin",
          node && machine(node),
          h("span", { class: "folder", title: location(uri) }, h("bdi", {}, folder)),
          piece &&
            h(
              "span",
              "facts",
              bytes(piece.document.size),
              piece.document.modified > 0 && ` · ${date(piece.document.modified)}`,
            ),
        ),
      ),
    );
    fill(this.#file);
    if (piece) void this.#offerFile(uri, piece.node);
  }

  /**
   * Only shared files can be downloaded, which the server alone knows.
   * @param {string} uri
   * @param {string} node
   */
  async #offerFile(uri, node) {
    const copy = iconButton("copy", "Copy the file's path", async () => {
      await navigator.clipboard.writeText(location(uri));
      announce("The path was copied.");
      copy.classList.add("done");
      setTimeout(() => copy.classList.remove("done"), 1200);
    });
    const href = apiUrl("download", { q: uri, node });
    const offered = await fetch(href, { method: "HEAD" }).then(
      (response) => response.ok,
      () => false,
    );
    if (current().get("uri") !== uri) return;
    fill(
      this.#file,
      navigator.clipboard && copy,
      offered &&
        h(
          "a",
          { class: "button download", href, download: true, "aria-label": "Download" },
          icon("download"),
          h("span", {}, "Download"),
        ),
    );
  }

  /** @param {Api.Piece} piece */
  #showPlace({ target, document: { hits } }) {
    this.#matches.hidden = hits === 0;
    this.#position.textContent = target.hit
      ? `${number(target.hits_before + 1)} of ${number(hits)}`
      : `${number(hits)} ${hits === 1 ? "match" : "matches"}`;
    const crumbs = breadcrumb(target, (dewey) => changed({ at: dewey }), 8);
    for (const link of crumbs.querySelectorAll("a")) link.removeAttribute("tabindex");
    fill(this.#where, target.place && h("span", "place", target.place), crumbs);
    announce(`${target.hit ? `Match ${this.#position.textContent}, ` : ""}${target.place || target.path}`);
  }

  /** @param {KeyboardEvent} event */
  #pressed(event) {
    if (isTyping(event)) return;
    if (event.key === "n") this.#step(1);
    if (event.key === "p" || event.key === "N") this.#step(-1);
    if (event.key === "Escape") go(backAddress(current()));
  }
}
