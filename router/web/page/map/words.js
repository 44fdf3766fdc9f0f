// A leaf's text, set to fill its rectangle. Words keep their places at every zoom, as letters or as bars.

/**
 * `begin` and `end` are places in the text; `x` and `width` are in ems, and `row` counts lines.
 * @typedef {{begin: number, end: number, sentence: number, stop: boolean, match: boolean, width: number, x: number, row: number}} Word
 * @typedef {{begin: number, end: number, match: boolean}} Sentence
 */

export const FONT = "Inter, system-ui, sans-serif";
export const LINE_HEIGHT = 1.35;
const SPACE = 0.32;
const AVERAGE_LETTER = 0.54;
/** At the smallest zoom, so that a short document does not get huge letters. */
const LARGEST_EM = 15;
const PADDING = 0.06;

const UNSPACED = "\\p{sc=Han}\\p{sc=Hiragana}\\p{sc=Katakana}\\p{sc=Thai}";
const WORD = new RegExp(`[${UNSPACED}]{1,4}[\\p{M}。、！？]*|[^\\s${UNSPACED}]{1,30}`, "gu");
const SENTENCE_END = /[.!?…。！？؟।]["'”’»)\]]*$/u;
const RIGHT_TO_LEFT = /^[^\p{L}]*[\p{sc=Arabic}\p{sc=Hebrew}]/u;

const ruler = /** @type {CanvasRenderingContext2D} */ (document.createElement("canvas").getContext("2d"));
ruler.font = `100px ${FONT}`;
/** @type {Map<string, number>} */
const letterWidths = new Map();

/** @param {string} word */
function widthOf(word) {
  let width = 0;
  for (const letter of word) {
    if (!letterWidths.has(letter)) letterWidths.set(letter, ruler.measureText(letter).width / 100);
    width += letterWidths.get(letter) ?? 0;
  }
  return width;
}

/**
 * About the em size at which some text fills a box.
 * @param {number} area
 * @param {number} letters
 */
export function roughEm(area, letters) {
  return Math.min(0.85 * Math.sqrt(area / (Math.max(letters, 1) * AVERAGE_LETTER * LINE_HEIGHT)), LARGEST_EM);
}

export class Words {
  /** @type {Word[]} */
  words = [];
  /** @type {Sentence[]} */
  sentences = [];
  /** The size of an em, once the words are set. */
  em = 0;

  /** @param {import("./cells.js").Cell} cell */
  constructor(cell) {
    const { text, highlights = [] } = cell.data;
    const padding = PADDING * Math.min(cell.w, cell.h, 100);
    this.text = text;
    this.box = { x: cell.x + padding, y: cell.y + padding, w: cell.w - 2 * padding, h: cell.h - 2 * padding };
    let [point, unit, next] = [0, 0, 0];
    for (const found of text.matchAll(WORD)) {
      const begin = found.index ?? 0;
      const end = begin + found[0].length;
      const firstPoint = point + (begin - unit);
      point = firstPoint + (highlights.length > 0 ? [...found[0]].length : 0);
      unit = end;
      while (next < highlights.length && highlights[next][1] <= firstPoint) ++next;
      const match = next < highlights.length && highlights[next][0] < point;
      if (this.words.length === 0 || this.words[this.words.length - 1].stop) this.sentences.push({ begin, end, match });
      const sentence = this.sentences[this.sentences.length - 1];
      Object.assign(sentence, { end, match: sentence.match || match });
      this.words.push({
        begin,
        end,
        sentence: this.sentences.length - 1,
        stop: SENTENCE_END.test(found[0]),
        match,
        width: 0,
        x: 0,
        row: 0,
      });
    }
  }

  /** Sets the words in the largest size that fits. */
  set() {
    if (this.em > 0) return this;
    const { words, box, text } = this;
    for (const word of words) word.width = widthOf(text.slice(word.begin, word.end));
    const widest = words.reduce((most, word) => Math.max(most, word.width), 0.1);
    this.em = Math.min(1.15 * roughEm(box.w * box.h, text.length), LARGEST_EM, box.w / widest, box.h / LINE_HEIGHT);
    while (this.#wrap(box.w / this.em) * LINE_HEIGHT * this.em > box.h * 1.001) this.em *= 0.94;
    if (RIGHT_TO_LEFT.test(text)) for (const word of words) word.x = box.w / this.em - word.x - word.width;
    return this;
  }

  /**
   * Gives the number of rows.
   * @param {number} width In ems.
   */
  #wrap(width) {
    let [x, row] = [0, 0];
    for (const word of this.words) {
      if (x > 0 && x + word.width > width) [x, row] = [0, row + 1];
      word.x = x;
      word.row = row;
      x += word.width + (this.text[word.end] === " " ? SPACE : 0);
    }
    return row + 1;
  }

  /**
   * The word at a point of the map, or the nearest in its row.
   * @param {number} x
   * @param {number} y
   */
  wordAt(x, y) {
    const lastRow = this.words[this.words.length - 1]?.row ?? 0;
    const row = Math.min(Math.max(Math.floor((y - this.box.y) / this.em / LINE_HEIGHT), 0), lastRow);
    const distance = (/** @type {Word} */ word) =>
      Math.abs((x - this.box.x) / this.em - word.x - word.width / 2) - word.width / 2;
    return this.words.filter((word) => word.row === row).sort((a, b) => distance(a) - distance(b))[0];
  }

  /**
   * Sentence bars run through the box in rows, each as long as its share of the text.
   * @param {number} x
   * @param {number} y
   * @param {number} rows
   */
  sentenceAt(x, y, rows) {
    const clamp = (/** @type {number} */ share) => Math.min(Math.max(share, 0), 0.9999);
    const place =
      ((Math.floor(clamp((y - this.box.y) / this.box.h) * rows) + clamp((x - this.box.x) / this.box.w)) / rows) *
      this.text.length;
    return this.sentences.find((sentence) => sentence.end >= place) ?? this.sentences[this.sentences.length - 1];
  }
}
