// Shows the view that the address names.

import { addressOf, changed, current, followLinks, note, resultsAddress } from "./lib/address.js";
import { byId, fill, h, icon, iconButton, isTyping } from "./lib/dom.js";
import { emptyState } from "./lib/parts.js";
import { QueryView } from "./query/view.js";
import { ReaderView } from "./reader/view.js";
import { SearchBox } from "./search/box.js";
import { HomeView } from "./search/home.js";
import { SearchView } from "./search/view.js";
import { StatusView } from "./status/view.js";

/**
 * A view lives until the address names another; the signal that it was made with is then aborted.
 * @typedef {{element: HTMLElement, show(state: URLSearchParams): void}} View
 */

/** @type {Record<string, new (signal: AbortSignal) => View>} */
const VIEWS = { home: HomeView, search: SearchView, read: ReaderView, query: QueryView, status: StatusView };

const box = new SearchBox();
const themeButton = iconButton("theme", "Switch between light and dark", switchTheme);
/** @type {{name: string, view: View, life: AbortController} | null} */
let shown = null;

/** @param {URLSearchParams} state */
function viewName(state) {
  const named = state.get("view") ?? "";
  if (["read", "query", "status"].includes(named)) return named;
  return state.get("q")?.trim() || ["filter", "in", "return", "all"].some((name) => state.has(name))
    ? "search"
    : "home";
}

/** @param {URLSearchParams} state @param {string} name */
function showNavigation(state, name) {
  const section = name === "query" || name === "status" ? name : state.has("xq") ? "query" : "search";
  const links = [
    ["search", "Search", section === "search" ? resultsAddress(state) : "/"],
    ["query", "Query", addressOf({ view: "query", xq: state.get("xq") })],
    ["status", "Status", addressOf({ view: "status" })],
  ].map(([key, label, href]) =>
    h("a", { href, "data-key": key, "aria-current": key === section ? "page" : "" }, label),
  );
  fill(byId("views"), links, themeButton);
}

function show() {
  const state = current();
  const name = viewName(state);
  if (shown?.name !== name) {
    const first = shown === null;
    shown?.life.abort();
    const life = new AbortController();
    shown = { name, life, view: new VIEWS[name](life.signal) };
    document.body.dataset.view = name;
    fill(byId("main"), shown.view.element);
    scrollTo(0, 0);
    if (name === "home") box.focus();
    else if (!first && document.activeElement === document.body) byId("main").focus({ preventScroll: true });
  }
  showNavigation(state, name);
  box.show(state);
  shown.view.show(state);
}

function showLocked() {
  shown?.life.abort();
  shown = null;
  document.body.dataset.view = "locked";
  document.title = "Mopsus";
  fill(
    byId("main"),
    h(
      "div",
      "locked",
      icon("lock"),
      emptyState(
        "This page needs its link",
        h("p", {}, "Others may use this machine too, so Mopsus opens only through a link with a token. Run"),
        h("pre", {}, "mopsus open"),
        h("p", {}, "or ask whoever runs Mopsus in your office for the link. You need it once in each browser."),
      ),
    ),
  );
}

/** The choice is kept only while it differs from the system's. Storage may be switched off. */
function switchTheme() {
  const system = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  const theme = document.documentElement.dataset.theme === "dark" ? "light" : "dark";
  try {
    if (theme === system) localStorage.removeItem("theme");
    else localStorage.setItem("theme", theme);
  } finally {
    setTheme(theme);
  }
}

/** @param {string} theme */
function setTheme(theme) {
  document.documentElement.dataset.theme = theme;
  dispatchEvent(new Event("themechange"));
}

function followTheme() {
  const dark = matchMedia("(prefers-color-scheme: dark)");
  const apply = () => {
    const system = dark.matches ? "dark" : "light";
    try {
      setTheme(localStorage.getItem("theme") ?? system);
    } catch {
      setTheme(system);
    }
  };
  dark.addEventListener("change", apply);
  apply();
}

// The cookie holds the token by now. It must not end up in a bookmark, or in an address that is passed on.
if (current().has("token")) note(changed({ token: null }));
history.scrollRestoration = "manual";
followTheme();
followLinks();
addEventListener("addresschange", show);
addEventListener("popstate", show);
addEventListener("locked", showLocked);
addEventListener("keydown", (event) => {
  if (event.key !== "/" || isTyping(event)) return;
  event.preventDefault();
  box.focus();
});
show();
