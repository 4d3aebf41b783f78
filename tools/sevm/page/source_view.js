// The input, shaded by work. Lines are wrapped into rows, so a long line is no harder than many.

const TAB_CELLS = 4;
const OVERVIEW_BANDS = 200;

class SourceView {
  /** `onPick(offset)` is told of a click. */
  constructor({input, work, error}, onPick) {
    this.input = input;
    this.work = work;
    this.errorAt = error?.offset ?? Infinity;
    this.ambiguous = new Int32Array(input.bytes.length + 2);  // How many choices cover each byte.
    this.selection = {start: NONE, end: NONE};
    this.digits = String(input.lineStarts.length).length;
    this.rowStarts = [0];
    this.view = byId("source");
    new ResizeObserver(() => this.wrap()).observe(this.view);
    this.list = new VirtualList(this.view, (first, end) => this.drawRows(first, end));
    this.wrap();
    this.drawLegend();

    this.view.addEventListener("click", (event) => {
      const run = event.target.closest("[data-at]");
      if (run && getSelection().isCollapsed) onPick(this.offsetUnder(run, event.clientX));
    });
    const overview = byId("overview");
    overview.addEventListener("click", (event) => {
      const {top, height} = overview.getBoundingClientRect();
      this.reveal((event.clientY - top) / height * input.bytes.length);
    });
    byId("shade").addEventListener("change", (event) => {
      this.view.classList.toggle("shaded", event.target.checked);
    });
  }

  rowOf(offset) { return lastAtMost(this.rowStarts, offset); }

  reveal(offset) {
    this.list.reveal(this.rowOf(offset));
    this.list.draw();
  }

  select(start, end, scroll) {
    this.selection = {start, end};
    if (scroll) this.reveal(start);
    else this.list.draw();
    const {input, work} = this;
    const spent = work.at.subarray(start, Math.max(end, start + 1)).reduce((a, b) => a + b, 0);
    const until = end > start ? `–${input.place(end)}` : "";
    byId("place").textContent = `${input.place(start)}${until} · work ${grouped(spent)}`;
  }

  markChoices(tree) {
    const depths = this.ambiguous.fill(0);
    for (const {index} of tree.choices) {
      ++depths[tree.start[index]];
      --depths[Math.max(tree.end[index], tree.start[index] + 1)];
    }
    for (let at = 1; at < depths.length; ++at) depths[at] += depths[at - 1];
    this.drawOverview();
    this.list.draw();
  }

  /** As Input.glyph, but a tab reaches its stop, and the end of a line or the input is blank. */
  glyph(at, column) {
    const {bytes, isBinary} = this.input;
    const blank = (size, cells) => ({text: " ".repeat(cells), size, cells, isBlank: true});
    if (at === bytes.length) return blank(1, 1);
    if (isBinary || bytes[at] > 13) return this.input.glyph(at);
    if (bytes[at] === 9) return blank(1, TAB_CELLS - column % TAB_CELLS);
    if (bytes[at] === 10 || bytes[at] === 13) return blank(1, 1);
    return this.input.glyph(at);
  }

  wrap() {
    const probe = this.view.appendChild(element("span", "", "0".repeat(10)));
    const cellWidth = probe.getBoundingClientRect().width / 10;
    probe.remove();
    const columns = Math.max(10, Math.floor(this.view.clientWidth / cellWidth) - this.digits - 5);
    if (columns === this.columns) return;
    this.columns = columns;
    const topOffset = this.rowStarts[Math.floor(this.list.top)];
    const {lineStarts, bytes} = this.input;
    this.rowStarts = [];
    lineStarts.forEach((start, line) => this.wrapLine(start, lineStarts[line + 1] ?? bytes.length));
    this.list.resize(this.rowStarts.length);
    this.list.top = this.rowOf(topOffset);
    this.list.draw();
  }

  wrapLine(start, end) {
    this.rowStarts.push(start);
    for (let at = start, column = 0; at < end;) {
      const glyph = this.glyph(at, column);
      const endsLine = glyph.isBlank && this.input.bytes[at] !== 9;
      if (column + glyph.cells > this.columns && !endsLine) {
        this.rowStarts.push(at);
        column = 0;
      } else {
        column += glyph.cells;
        at += glyph.size;
      }
    }
  }

  classesAt(at, glyph) {
    const {start, end} = this.selection;
    return [
      this.work.shades[at] > 0 && `heat${this.work.shades[at]}`,
      this.ambiguous[at] > 0 && "ambiguous",
      start <= at && at < end && "selected",
      start === at && at === end && "caret",
      at === this.errorAt && "error",
      at > this.errorAt && "unread",
      glyph.escape && "escape",
    ].filter(Boolean).join(" ");
  }

  drawRows(first, end) {
    return Array.from({length: end - first}, (_, i) => this.drawRow(first + i));
  }

  /** A row is made of runs. Each is one glyph, or else ASCII characters that look alike. */
  drawRow(row) {
    const {lineStarts, bytes} = this.input;
    const start = this.rowStarts[row], end = this.rowStarts[row + 1] ?? bytes.length + 1;
    const line = lastAtMost(lineStarts, start);
    const number = lineStarts[line] === start ? String(line + 1) : "";
    const drawn = element("div", "row", element("span", "number", number.padStart(this.digits)));
    for (let at = start, column = 0, run = null; at < end;) {
      const glyph = this.glyph(at, column);
      const classes = this.classesAt(at, glyph);
      const joins = glyph.size === 1 && glyph.cells === 1;
      if (!joins || run?.className !== classes || this.work.at[at] !== 0) {
        run = drawn.appendChild(element("span", classes));
        run.dataset.at = at;
        if (this.work.at[at] !== 0) run.title = `work ${grouped(this.work.at[at])}`;
      }
      run.textContent += glyph.text;
      run.dataset.glyphs = joins ? run.textContent.length : 1;
      if (!joins) run = null;
      column += glyph.cells;
      at += glyph.size;
    }
    return drawn;
  }

  offsetUnder(run, x) {
    const {left, width} = run.getBoundingClientRect();
    const glyphs = Number(run.dataset.glyphs);
    return Number(run.dataset.at) + clamp(Math.floor((x - left) / width * glyphs), 0, glyphs - 1);
  }

  drawLegend() {
    const swatches = Array.from({length: HEAT_LEVELS}, (_, i) => element("span", `heat${i + 1}`));
    byId("legend").append(element("span", "shaded", ...swatches), grouped(this.work.top));
  }

  /** Each band of the input shows its darkest shade, and whether it has a choice or the error. */
  drawOverview() {
    const {shades} = this.work;
    const size = Math.ceil(shades.length / OVERVIEW_BANDS);
    const bands = element("span", "shaded");
    for (let start = 0; start < shades.length; start += size) {
      const end = Math.min(start + size, shades.length);
      const mark = (className) => {
        const {style} = bands.appendChild(element("div", className));
        style.top = `${100 * start / shades.length}%`;
        style.height = `${100 * (end - start) / shades.length}%`;
      };
      mark(`heat${shades.subarray(start, end).reduce((a, b) => Math.max(a, b))}`);
      if (this.ambiguous.subarray(start, end).some(Boolean)) mark("ambiguous");
      if (start <= this.errorAt && this.errorAt < end) mark("error");
    }
    byId("overview").replaceChildren(bands);
  }
}
