// The cells of a map, and where each lies. Places are in the pixels of the whole map at its smallest, so zooming moves
// nothing. A cell's children are placed when they are first looked at.

/** @typedef {{x: number, y: number, w: number, h: number}} Box */

/** Lines of text want rectangles this much wider than high. */
const LEAF_SHAPE = 3;
const BRANCH_SHAPE = 1.25;

export class Cell {
  x = 0;
  y = 0;
  w = 0;
  h = 0;
  /** The height of the strip for its name. */
  head = 0;
  /** Whether all cells and text below it have been fetched. */
  whole = false;
  fetching = false;
  /** @type {Cell[]} */
  #children = [];
  #placed = false;
  /** @type {import("./words.js").Words | null} */
  words = null;

  /** @param {Api.Cell} data @param {Cell | null} parent */
  constructor(data, parent) {
    this.data = data;
    this.parent = parent;
    /**
     * Runs do not count.
     * @type {number}
     */
    this.depth = parent ? parent.depth + (data.run ? 0 : 1) : 0;
  }

  /** In reading order; empty for a leaf, and until they are fetched. */
  get children() {
    if (!this.#placed) this.#placeChildren();
    return this.#children;
  }

  /** @param {Box} box */
  place({ x, y, w, h }) {
    Object.assign(this, { x, y, w, h });
    this.head = this.data.run || this.data.leaf ? 0 : Math.min(0.14 * h, 0.05 * Math.sqrt(w * h), 24);
    this.#placed = false;
    this.words = null;
  }

  /**
   * Takes what the server sent for this cell.
   * @param {Api.DocumentMap} map
   */
  adopt(map) {
    /** @type {Cell[]} */
    const cells = [this];
    this.forget();
    this.data = map.cells[0];
    for (const data of map.cells.slice(1)) {
      const parent = cells[data.parent ?? 0];
      const cell = new Cell(data, parent);
      parent.#children.push(cell);
      cells.push(cell);
    }
    for (const cell of cells) cell.whole = map.whole;
  }

  /** Drops all below it, to be fetched again if it is wanted. */
  forget() {
    this.#children = [];
    this.#placed = this.whole = false;
    this.words = null;
  }

  /** An ordered treemap: children fill strips from left to right, and strips go from top to bottom. */
  #placeChildren() {
    this.#placed = true;
    const children = this.#children;
    const margin = this.data.run ? 0 : Math.min(0.012 * Math.sqrt(this.w * this.h), 0.08 * Math.min(this.w, this.h), 4);
    const top = Math.max(this.head, margin);
    const inner = { x: this.x + margin, y: this.y + top, w: this.w - 2 * margin, h: this.h - top - margin };
    let rest = children.reduce((sum, child) => sum + child.data.weight, 0);
    const areaPerWeight = (inner.w * inner.h) / rest;

    /** How far the children [begin, end) are from their best shapes as one strip, weighted by their sizes. */
    const badness = (/** @type {number} */ begin, /** @type {number} */ end) => {
      const strip = children.slice(begin, end);
      const height = (strip.reduce((sum, child) => sum + child.data.weight, 0) * areaPerWeight) / inner.w;
      return strip.reduce((sum, { data }) => {
        const shape = (data.weight * areaPerWeight) / height / height / (data.leaf ? LEAF_SHAPE : BRANCH_SHAPE);
        return sum + Math.sqrt(data.weight) * Math.max(shape, 1 / shape);
      }, 0);
    };
    // The best way to cut the children before each place into strips.
    const best = [{ cost: 0, from: 0 }];
    const longest = Math.ceil(3 * Math.sqrt(children.length * Math.max(inner.w / inner.h, 1))) + 2;
    for (let end = 1; end <= children.length; ++end) {
      best.push({ cost: Infinity, from: end - 1 });
      for (let from = Math.max(end - longest, 0); from < end; ++from) {
        const cost = best[from].cost + badness(from, end);
        if (cost < best[end].cost) best[end] = { cost, from };
      }
    }
    for (let end = children.length; end > 0; end = best[end].from) {
      const strip = children.slice(best[end].from, end);
      const weight = strip.reduce((sum, child) => sum + child.data.weight, 0);
      rest -= weight;
      let x = inner.x;
      for (const child of strip) {
        const w = (inner.w * child.data.weight) / weight;
        child.place({ x, y: inner.y + (rest * areaPerWeight) / inner.w, w, h: (weight * areaPerWeight) / inner.w });
        x += w;
      }
    }
  }

  /**
   * The innermost fetched cell that holds an element.
   * @param {number} element
   * @returns {Cell}
   */
  holding(element) {
    return this.children.find(({ data }) => data.begin <= element && element < data.end)?.holding(element) ?? this;
  }

  /**
   * The innermost cell at a point, down to those of some area.
   * @param {number} x
   * @param {number} y
   * @param {number} area
   * @returns {Cell}
   */
  at(x, y, area) {
    if (this.w * this.h < area) return this;
    return (
      this.children
        .find((cell) => x >= cell.x && x < cell.x + cell.w && y >= cell.y && y < cell.y + cell.h)
        ?.at(x, y, area) ?? this
    );
  }

  /**
   * The names of its elements, from the root down.
   * @returns {string[]}
   */
  names() {
    return [...(this.parent?.names() ?? []), ...(this.data.name ? [this.data.name] : [])];
  }
}
