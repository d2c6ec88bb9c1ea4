// Where the name of what is read goes on a sheet: beside its cells, and over nothing that the sheet says.

import { overlap } from "./ranges.js";

// In pixels, and generous: a letter of a flag, the space round its letters, and a letter of the sheet.
const [FLAG_LETTER, PADDING, SHEET_LETTER] = [6.2, 10, 8];
const LETTERS_ROW = -1;

export class RoomForFlags {
  #taken = [];

  /** `lefts` has the left edge of each column, `view` is the range on show, and `edges` are its sides in pixels. */
  constructor(rows, lefts, marks, view, edges) {
    Object.assign(this, { rows, lefts, view, edges });
    this.marked = marks.flatMap((mark) => mark.areas).filter((area) => overlap(area, view));
  }

  /** The nearest blank space. On a full sheet, that is among the columns' letters. */
  take([top, left, bottom, right], label) {
    const width = label.length * FLAG_LETTER + PADDING;
    const [row, x] = [Math.max(top, this.view[0]), Math.max(this.#leftOf(left), this.edges[0])];
    const beside = (column) => ({ side: "beside", row, x: this.#leftOf(column) });
    const spot = [
      beside(right + 1),
      ...(top > this.view[0] ? [{ side: "above", row: top - 1, x }] : []),
      ...(bottom < this.view[2] ? [{ side: "below", row: bottom + 1, x }] : []),
      beside(Math.max(right + 1, this.rows[row]?.length ?? 0)),
      { side: "aloft", row: LETTERS_ROW, x },
    ].find((each) => this.#isFree(each.row, each.x, each.x + width));
    if (spot) this.#taken.push({ row: spot.row, from: spot.x, to: spot.x + width });
    return spot;
  }

  #leftOf(column) {
    return this.lefts[Math.min(column, this.lefts.length - 1)];
  }

  #isFree(row, from, to) {
    const crosses = (start, end) => start < to && from < end;
    if (this.#taken.some((each) => each.row === row && crosses(each.from, each.to))) return false;
    if (row === LETTERS_ROW) return true;
    const texts = this.rows[row] ?? [];
    const isWritten = (text, column) => {
      const start = this.#leftOf(column);
      const runsTo = column === texts.length - 1 ? start + text.length * SHEET_LETTER : 0;
      return crosses(start, Math.max(this.#leftOf(column + 1), runsTo));
    };
    const isMarked = ([top, left, bottom, right]) =>
      top <= row && row <= bottom && crosses(this.#leftOf(left), this.#leftOf(right + 1));
    return (
      from >= this.edges[0] &&
      to <= this.edges[1] &&
      !texts.some((text, column) => text && isWritten(text, column)) &&
      !this.marked.some(isMarked)
    );
  }
}
