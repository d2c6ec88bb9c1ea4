// A sheet on the screen. Only the cells in view are drawn, so its length does not matter.

import { RoomForFlags } from "./flags.js";
import { element } from "./page.js";
import { address, letters, overlap } from "./ranges.js";

const [ROW, MARGIN, LETTER, NARROWEST, WIDEST] = [20, 46, 8, 58, 162];
const STEPS = {
  ArrowUp: [-1, 0],
  ArrowDown: [1, 0],
  ArrowLeft: [0, -1],
  ArrowRight: [0, 1],
  PageUp: [-20, 0],
  PageDown: [20, 0],
};
const within = (value, low, high) => Math.max(low, Math.min(high, value));

export class Grid {
  #window = element("div", { className: "window" });
  #extent = element("div", {}, this.#window);
  node = element(
    "div",
    {
      className: "sheet",
      tabIndex: 0,
      role: "application",
      ariaLabel: "Sheet. Arrow keys move, Shift extends and Enter picks.",
    },
    this.#extent,
  );
  rows = [];
  height = 0;
  #lefts = [0];
  #marks = [];
  #anchor = null;
  #head = null;
  #pointer = null;
  #isDue = false;

  /** `onPick(range, { isExtended, whole })` is told of each selection made. `whole` is "row" or "column" for a margin. */
  constructor(onPick, onMove) {
    Object.assign(this, { onPick, onMove });
    this.node.onscroll = () => this.#drawSoon();
    new ResizeObserver(() => this.#drawSoon()).observe(this.node);
    this.node.onpointerdown = (event) => this.#press(event);
    this.node.onkeydown = (event) => this.#key(event);
  }

  get width() {
    return this.#lefts.length - 1;
  }

  get selection() {
    if (!this.#anchor) return null;
    const [rows, columns] = [0, 1].map((axis) => [this.#anchor[axis], this.#head[axis]]);
    return [Math.min(...rows), Math.min(...columns), Math.max(...rows), Math.max(...columns)];
  }

  at = (row, column) => this.rows[row]?.[column] ?? "";

  start(height, width) {
    Object.assign(this, { rows: [], height });
    this.#anchor = null;
    this.#measure(width);
    this.node.scrollTo(0, 0);
  }

  add(rows) {
    const isFirst = !this.rows.length;
    for (const row of rows) this.rows.push(row);
    if (isFirst) this.#measure(this.width);
    this.#drawSoon();
  }

  /** Each mark has `areas`, a `className` and perhaps a `label`. Later ones lie over earlier. */
  paint(marks) {
    this.#marks = marks;
    this.#drawSoon();
  }

  select(range) {
    [this.#anchor, this.#head] = range ? [range.slice(0, 2), range.slice(2)] : [null, null];
    this.#drawSoon();
  }

  /** Scrolls only if the cell is out of view, and then leaves some room round it. */
  reveal(row, column, room = 0) {
    const { scrollTop, scrollLeft, clientHeight, clientWidth } = this.node;
    const [top, left, right] = [row * ROW, this.#lefts[column] ?? 0, this.#lefts[column + 1] ?? 0];
    const y =
      top < scrollTop
        ? top - room * ROW
        : top + 2 * ROW > scrollTop + clientHeight
          ? top + (2 + room) * ROW - clientHeight
          : scrollTop;
    this.node.scrollTo(within(scrollLeft, right + MARGIN - clientWidth, left), y);
  }

  /** A column is as wide as most of its text. A title or a note runs on over the blanks beside it. */
  #measure(width) {
    const full = this.rows.slice(0, 200).filter((row) => row.filter(Boolean).length > 1);
    this.#lefts = [0];
    for (let column = 0; column < Math.max(width, 1); column++) {
      const lengths = full.map((row) => row[column]?.length ?? 0);
      const wanted = Math.max(0, ...lengths.map((length) => (width > 9 && column > 1 ? Math.min(length, 12) : length)));
      this.#lefts.push(
        this.#lefts.at(-1) +
          within(Math.min(wanted * LETTER, 18 + wanted * 6.4) + 12, NARROWEST, column ? WIDEST : 1.5 * WIDEST),
      );
    }
    this.#extent.style.cssText = `width: ${MARGIN + this.#lefts.at(-1)}px; height: ${(this.height + 2) * ROW}px; min-height: 100%`;
    this.#drawSoon();
  }

  #columnAt(x) {
    return within(
      this.#lefts.findLastIndex((left) => left <= x),
      0,
      this.width - 1,
    );
  }

  #cellUnder({ clientX, clientY }) {
    const box = this.node.getBoundingClientRect();
    const row = Math.floor((clientY - box.top + this.node.scrollTop) / ROW) - 1;
    return [within(row, 0, this.height - 1), this.#columnAt(clientX - box.left - MARGIN + this.node.scrollLeft)];
  }

  #press(event) {
    const box = this.node.getBoundingClientRect();
    const [x, y] = [event.clientX - box.left, event.clientY - box.top];
    if (event.button || !this.height || x > this.node.clientWidth || y > this.node.clientHeight) return;
    const whole = y < ROW ? "column" : x < MARGIN ? "row" : null;
    const isExtended = event.shiftKey && Boolean(this.#anchor);
    this.#head = this.#cellUnder(event);
    if (!isExtended) this.#anchor = this.#head;
    this.#pointer = event;
    this.#drawSoon();
    this.node.setPointerCapture(event.pointerId);
    const follow = () => {
      const { clientX, clientY } = this.#pointer;
      const beyond = (at, low, high) => (at < low ? at - low : Math.max(0, at - high));
      const [across, down] = [
        beyond(clientX, box.left + MARGIN, box.left + this.node.clientWidth - 12),
        beyond(clientY, box.top + ROW, box.top + this.node.clientHeight - 6),
      ];
      if (!whole && this.#pointer !== event) this.node.scrollBy(across * 2, down * 2);
      this.#head = this.#cellUnder(this.#pointer);
      this.#drawSoon();
    };
    const timer = setInterval(follow, 40);
    this.node.onpointermove = (moved) => (this.#pointer = moved);
    this.node.onlostpointercapture = () => {
      clearInterval(timer);
      this.node.onpointermove = null;
      this.#head = this.#cellUnder(this.#pointer);
      this.#drawSoon();
      this.onMove();
      this.onPick(this.selection, { isExtended, whole });
    };
  }

  #key(event) {
    if (event.key === "Enter" && this.#anchor) return this.onPick(this.selection, {});
    const step = STEPS[event.key];
    if (!step || !this.height) return;
    event.preventDefault();
    const far = event.ctrlKey || event.metaKey ? this.height + this.width : 1;
    const [row, column] = this.#head ?? [0, 0];
    this.#head = [within(row + step[0] * far, 0, this.height - 1), within(column + step[1] * far, 0, this.width - 1)];
    if (!event.shiftKey || !this.#anchor) this.#anchor = this.#head;
    this.reveal(...this.#head);
    this.#drawSoon();
    this.onMove();
  }

  #drawSoon() {
    if (this.#isDue) return;
    this.#isDue = true;
    requestAnimationFrame(() => {
      this.#isDue = false;
      this.#draw();
    });
  }

  #draw() {
    const { scrollTop, scrollLeft, clientHeight, clientWidth } = this.node;
    const first = Math.floor(scrollTop / ROW);
    const view = [
      first,
      this.#columnAt(scrollLeft),
      Math.min(this.height - 1, first + Math.ceil(clientHeight / ROW)),
      this.#columnAt(scrollLeft + clientWidth),
    ];
    const [xOf, yOf] = [
      (column) => MARGIN + this.#lefts[Math.min(column, this.width)] - scrollLeft,
      (row) => (row + 1) * ROW - scrollTop,
    ];
    const box = (className, x, y, width, height, text = "") => {
      const node = element("div", { className, textContent: text });
      node.style.cssText = `left: ${x}px; top: ${y}px; width: ${width}px; height: ${height}px`;
      return node;
    };
    const area = (className, [top, left, bottom, right]) => {
      const [from, to] = [Math.max(top, view[0] - 1), Math.min(bottom, view[2] + 1, this.height - 1)];
      return box(className, xOf(left), yOf(from), xOf(right + 1) - xOf(left), (to - from + 1) * ROW);
    };
    const [under, cells, over, margins, flags] = [[], [], [], [], []];
    const edges = [scrollLeft, scrollLeft + clientWidth - MARGIN];
    const room = new RoomForFlags(this.rows, this.#lefts, this.#marks, view, edges);
    for (const { areas, className, label } of this.#marks) {
      const seen = areas.filter((each) => overlap(each, view));
      under.push(...seen.map((each) => area(`mark ${className}`, each)));
      const spot = label && seen.length && room.take(seen[0], label);
      if (!spot) continue;
      const y = spot.side === "aloft" ? 0 : yOf(spot.row);
      const flag = box(`flag ${spot.side} ${className}`, MARGIN + spot.x - scrollLeft, y, 0, ROW);
      flag.append(element("b", {}, label));
      (spot.side === "aloft" ? flags : over).push(flag);
    }
    for (let row = view[0]; row <= view[2]; row++) {
      margins.push(box("margin", 0, yOf(row), MARGIN, ROW, row + 1));
      for (let column = view[1]; column <= view[3]; column++) {
        const text = this.at(row, column);
        const isNumber = /^[-−$£€(]*[\d.,]+[%)]?$/.test(text);
        const cell = box(
          isNumber ? "cell number" : "cell",
          xOf(column),
          yOf(row),
          xOf(column + 1) - xOf(column),
          ROW,
          text,
        );
        if (text && !isNumber && this.rows[row].length === column + 1) cell.classList.add("runs-on");
        Object.assign(cell, { title: text }).dataset.cell = address(row, column);
        cells.push(cell);
      }
    }
    for (let column = view[1]; column <= view[3]; column++) {
      margins.push(box("margin", xOf(column), 0, xOf(column + 1) - xOf(column), ROW, letters(column)));
    }
    if (this.selection && overlap(this.selection, view)) over.push(area("selection", this.selection));
    this.#window.replaceChildren(...under, ...cells, ...over, ...margins, ...flags, box("margin", 0, 0, MARGIN, ROW));
  }
}
