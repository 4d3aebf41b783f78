// What the views share. Text enters the document only as text nodes: the page's policy forbids
// parsing any as markup.

const byId = (id) => document.getElementById(id);
const clamp = (value, low, high) => Math.max(low, Math.min(value, high));
const grouped = (number) => Math.round(number).toLocaleString("en");
const counted = (number, noun) => `${grouped(number)} ${noun}${number === 1 ? "" : "s"}`;

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

/** Calls `actions[key]` for the keys that are pressed alone, and not typed into a field. */
function onKeys(target, actions) {
  target.addEventListener("keydown", (event) => {
    const isCommand = event.metaKey || event.ctrlKey !== event.altKey;  // Both is AltGr.
    if (isCommand || event.target.type === "search" || !Object.hasOwn(actions, event.key)) return;
    event.preventDefault();
    actions[event.key]();
  });
}

const ROW_HEIGHT = 20;
/** Browsers limit the height of an element. A longer list scrolls faster than its scroll bar. */
const MOST_HEIGHT = 8e6;

/** A long list, whose rows exist only while in view. `drawRows(first, end)` makes them. */
class VirtualList {
  constructor(view, drawRows) {
    this.view = view;
    this.drawRows = drawRows;
    this.count = 0;
    this.drawnAt = 0;
    this.rows = element("div", "");
    this.track = view.appendChild(element("div", "", this.rows));
    view.addEventListener("scroll", () => view.scrollTop !== this.drawnAt && this.draw());
    new ResizeObserver(() => this.draw()).observe(view);
  }

  get pageRows() { return Math.floor(this.view.clientHeight / ROW_HEIGHT); }
  get scale() {
    const height = this.count * ROW_HEIGHT, shown = this.view.clientHeight;
    return height <= MOST_HEIGHT ? 1 : (height - shown) / (MOST_HEIGHT - shown);
  }
  /** In rows, with a fraction. */
  get top() { return this.view.scrollTop * this.scale / ROW_HEIGHT; }
  set top(row) { this.view.scrollTop = row * ROW_HEIGHT / this.scale; }

  resize(count) {
    this.count = count;
    this.track.style.height = `${Math.min(count * ROW_HEIGHT, MOST_HEIGHT)}px`;
  }

  /** Brings a row into view: by a step if it is just outside, and otherwise well inside. */
  reveal(row) {
    const above = this.top - row, below = row + 1 - this.top - this.pageRows;
    if (above > 1 || below > 1) this.top = row - Math.floor(this.pageRows / 3);
    else if (above > 0) this.top = row;
    else if (below > 0) this.top = row + 1 - this.pageRows;
  }

  draw() {
    const {top} = this, first = Math.floor(top);
    this.drawnAt = this.view.scrollTop;
    this.rows.style.top = `${this.drawnAt - (top - first) * ROW_HEIGHT}px`;
    const end = Math.min(this.count, first + this.pageRows + 2);
    this.rows.replaceChildren(...this.drawRows(first, end));
  }
}
