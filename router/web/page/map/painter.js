// Draws what is in sight of a map, in as much detail as its size allows.

import { FONT, LINE_HEIGHT, Words, roughEm } from "./words.js";

/** @typedef {import("./cells.js").Cell} Cell */
/** @typedef {import("./cells.js").Box} Box */
/**
 * A point of the map is at `x * scale + left` on the screen.
 * @typedef {{scale: number, left: number, top: number}} Camera
 */
/** @typedef {"text" | "words" | "sentences" | "blocks"} Detail */

/** In square pixels: a smaller cell is drawn as one block. */
export const LEAST_OPEN_AREA = 60;
const LEAST_TEXT_EM = 6.5;
const LEAST_WORD_EM = 2.6;
const SENTENCE_PITCH = 3;
const LEAST_HIT_SIZE = 4;
const LEAST_LABEL_HEIGHT = 11;
/** In step with kWholeCellWeight in protocol/types/reader.h. */
const WHOLE_WEIGHT = 50_000;
/** Text is fetched once a word would get this many square pixels. */
const LEAST_AREA_PER_WORD = 2.5;
const LEAST_OUTLINE_AREA = 3000;

const COLOURS = /** @type {const} */ ([
  "ground",
  "even",
  "odd",
  "leaf",
  "block",
  "hitGround",
  "hitLeaf",
  "bar",
  "stop",
  "hit",
  "ink",
  "label",
  "focus",
]);
/** @typedef {Record<typeof COLOURS[number], string>} Palette */

/** @param {Element} element @returns {Palette} */
export function paletteOf(element) {
  const style = getComputedStyle(element);
  const property = (/** @type {string} */ name) =>
    `--map-${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
  return /** @type {Palette} */ (
    Object.fromEntries(COLOURS.map((name) => [name, style.getPropertyValue(property(name))]))
  );
}

/** @param {Box} box @param {Camera} camera @returns {Box} */
export function onScreen({ x, y, w, h }, { scale, left, top }) {
  return { x: x * scale + left, y: y * scale + top, w: w * scale, h: h * scale };
}

/**
 * How a leaf's text is shown at a zoom.
 * @param {Cell} cell
 * @param {number} scale
 * @returns {Detail}
 */
export function detailOf(cell, scale) {
  if (!cell.whole || !cell.data.leaf || cell.data.text === "" || cell.w * scale < 5 || cell.h * scale < 2.5)
    return "blocks";
  cell.words ??= new Words(cell);
  if (roughEm(cell.w * cell.h, cell.data.text.length) * scale < LEAST_WORD_EM) return "sentences";
  const em = cell.words.set().em * scale;
  return em >= LEAST_TEXT_EM ? "text" : em >= 0.8 * LEAST_WORD_EM ? "words" : "sentences";
}

/** @param {Words} words @param {number} scale */
export function sentenceRows(words, scale) {
  return Math.max(Math.floor((words.box.h * scale) / SENTENCE_PITCH), 1);
}

/** One frame. Rectangles are gathered by colour and drawn layer by layer, since changing colour is what costs. */
export class Painter {
  /**
   * Cells that are large enough for more than has been fetched, the largest first.
   * @type {Cell[]}
   */
  wanted = [];
  /**
   * Fetched cells that are out of sight.
   * @type {Cell[]}
   */
  unseen = [];
  /**
   * The area drawn in each way.
   * @type {Record<Detail, number>}
   */
  areas = { text: 0, words: 0, sentences: 0, blocks: 0 };
  /**
   * By depth, then colour: x, y, w and h of each rectangle.
   * @type {Map<string, number[]>[]}
   */
  #grounds = [];
  /** @type {Map<string, number[]>} */
  #marks = new Map();
  /** @type {Cell[]} */
  #lettered = [];

  /** @param {CanvasRenderingContext2D} context @param {Camera} camera @param {{w: number, h: number}} size @param {Palette} palette */
  constructor(context, camera, size, palette) {
    this.context = context;
    this.camera = camera;
    this.size = size;
    this.palette = palette;
    for (const colour of [palette.bar, palette.stop, palette.hit]) this.#marks.set(colour, []);
  }

  /** @param {Cell} root */
  paint(root) {
    const { context, palette } = this;
    context.fillStyle = palette.ground;
    context.fillRect(0, 0, this.size.w, this.size.h);
    this.#visit(root, 0, false);
    for (const layer of [...this.#grounds, this.#marks]) {
      for (const [colour, numbers] of layer ?? []) {
        context.fillStyle = colour;
        for (let at = 0; at < numbers.length; at += 4)
          context.fillRect(numbers[at], numbers[at + 1], numbers[at + 2], numbers[at + 3]);
      }
    }
    context.textBaseline = "middle";
    for (const cell of this.#lettered) {
      if (cell.words) this.#letters(cell.words);
      else this.#label(cell);
    }
    this.wanted.sort((a, b) => b.w * b.h - a.w * a.h);
  }

  /**
   * Snaps to whole pixels, which is both sharper and faster.
   * @param {Map<string, number[]>} layer
   * @param {string} colour
   */
  #add(layer, colour, x = 0, y = 0, w = 0, h = 0) {
    const [left, top] = [Math.round(Math.max(x, -2)), Math.round(Math.max(y, -2))];
    const [right, bottom] = [
      Math.round(Math.min(x + w, this.size.w + 2)),
      Math.round(Math.min(y + h, this.size.h + 2)),
    ];
    if (right < 0 || bottom < 0 || left > this.size.w || top > this.size.h) return;
    if (!layer.has(colour)) layer.set(colour, []);
    layer.get(colour)?.push(left, top, Math.max(right - left, 1), Math.max(bottom - top, 1));
  }

  /** @param {Cell} cell @param {number} level @param {boolean} awaited Whether an ancestor is being fetched whole. */
  #visit(cell, level, awaited) {
    const { palette, size } = this;
    const { data } = cell;
    const { x, y, w, h } = onScreen(cell, this.camera);
    if (x > size.w || y > size.h || x + w < 0 || y + h < 0) {
      if (cell.whole && !cell.parent?.whole) this.unseen.push(cell);
      return;
    }
    const area = w * h;
    const children = area >= LEAST_OPEN_AREA && level < 200 ? cell.children : [];
    if (!cell.whole && !awaited) {
      const light = data.weight <= WHOLE_WEIGHT || Boolean(data.leaf);
      awaited = light && area >= LEAST_OPEN_AREA && area >= LEAST_AREA_PER_WORD * Math.min(data.weight, WHOLE_WEIGHT);
      if (awaited || (children.length === 0 && area >= LEAST_OUTLINE_AREA)) this.wanted.push(cell);
    }

    const layer = (this.#grounds[level] ??= new Map());
    const gap = Math.min(w, h) >= 4 ? 1 : 0;
    if (children.length > 0) {
      const colour = data.hit ? palette.hitGround : cell.depth % 2 === 0 ? palette.even : palette.odd;
      if (!data.run) this.#add(layer, colour, x, y, w - gap, h - gap);
      if (cell.head * this.camera.scale >= LEAST_LABEL_HEIGHT && w > 40) this.#lettered.push(cell);
      for (const child of children) this.#visit(child, level + 1, awaited);
      return;
    }

    const detail = detailOf(cell, this.camera.scale);
    this.areas[detail] += Math.min(area, size.w * size.h);
    const plain = detail === "blocks" && !(data.leaf && cell.whole && data.text === "") ? palette.block : palette.leaf;
    this.#add(layer, data.hits ? palette.hitLeaf : plain, x, y, w - gap, h - gap);
    if (data.hits && (detail === "blocks" || area < 4 * LEAST_OPEN_AREA)) {
      const [wide, high] = [Math.max(w - gap, LEAST_HIT_SIZE), Math.max(h - gap, LEAST_HIT_SIZE)];
      this.#add(this.#marks, palette.hit, x + (w - gap - wide) / 2, y + (h - gap - high) / 2, wide, high);
    } else if (cell.words && detail !== "blocks") {
      if (detail === "sentences") this.#sentenceBars(cell.words);
      else this.#wordBars(cell.words, detail === "text");
      if (detail === "text") this.#lettered.push(cell);
    }
  }

  /**
   * Under letters, only the matches get a bar.
   * @param {Words} words
   * @param {boolean} lettered
   */
  #wordBars({ words, box, em: mapEm }, lettered) {
    const { palette } = this;
    const { x, y } = onScreen(box, this.camera);
    const em = mapEm * this.camera.scale;
    const height = Math.max(Math.round(0.62 * em), 1);
    for (const word of words) {
      const [left, middle] = [x + word.x * em, y + (word.row + 0.5) * LINE_HEIGHT * em];
      if (lettered) {
        if (word.match)
          this.#add(this.#marks, palette.hit, left - 0.1 * em, middle - 0.62 * em, (word.width + 0.2) * em, 1.24 * em);
        continue;
      }
      const top = Math.round(middle - height / 2);
      this.#add(this.#marks, word.match ? palette.hit : palette.bar, left, top, word.width * em, height);
      const mark = Math.max(0.4 * em, 1.5);
      if (word.stop) this.#add(this.#marks, palette.stop, left + word.width * em - mark, top, mark, height);
    }
  }

  /** @param {Words} words */
  #sentenceBars(words) {
    const { x, y, w, h } = onScreen(words.box, this.camera);
    const rows = sentenceRows(words, this.camera.scale);
    const perLetter = (rows * w) / words.text.length;
    for (const { begin, end, match } of words.sentences) {
      const last = Math.max(end * perLetter - 1, begin * perLetter + 0.5);
      for (let row = Math.floor((begin * perLetter) / w); row * w < last && row < rows; ++row) {
        const from = Math.max(begin * perLetter - row * w, 0);
        const top = Math.round(y + ((row + 0.5) * h) / rows - 1);
        this.#add(
          this.#marks,
          match ? this.palette.hit : this.palette.bar,
          x + from,
          top,
          Math.min(last - row * w, w) - from,
          match ? 2 : 1,
        );
      }
    }
  }

  /** @param {Words} words */
  #letters({ words, text, box, em: mapEm }) {
    const { context, size } = this;
    const { x, y } = onScreen(box, this.camera);
    const em = mapEm * this.camera.scale;
    // Few sizes, so that the browser's cache of glyphs holds.
    context.font = `${em < 20 ? Math.floor(2 * em) / 2 : Math.floor(em)}px ${FONT}`;
    for (const word of words) {
      const [left, middle] = [x + word.x * em, y + (word.row + 0.54) * LINE_HEIGHT * em];
      if (middle < -em || middle > size.h + em || left > size.w || left + word.width * em < 0) continue;
      context.fillStyle = word.match ? "#1a1300" : this.palette.ink;
      context.fillText(text.slice(word.begin, word.end), left, middle, (word.width + 0.1) * em);
    }
  }

  /** @param {Cell} cell */
  #label(cell) {
    const { context } = this;
    const { x, y, w } = onScreen(cell, this.camera);
    const head = cell.head * this.camera.scale;
    const em = Math.min(Math.round(0.62 * head + 1.5), 15);
    const left = Math.max(x, 0) + Math.min(0.4 * head, 10);
    const room = Math.floor((x + w - left - 4) / (0.62 * em));
    const name = cell.data.name ?? "";
    const text = cell.children[0].data.run ? "" : cell.data.text; // A long list's first words are no title.
    const label = text.toLowerCase().startsWith(name.toLowerCase()) ? text : [name, text].filter(Boolean).join(" · ");
    if (room < 4 || y + head < 0) return;
    context.font = `600 ${em}px ${FONT}`;
    context.fillStyle = this.palette.label;
    context.fillText(
      label.length > room ? `${label.slice(0, room - 1)}…` : label,
      left,
      y + 0.54 * head,
      x + w - left - 4,
    );
  }
}
