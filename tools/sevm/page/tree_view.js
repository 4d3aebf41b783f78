// The tree, as a list of the nodes that are not folded away, and the readings of one choice.

const INDENT = 14;
const MOST_INDENTS = 30;
const SMALL_TREE = 2000;  // One that starts unfolded; a larger one shows three levels.
const PREVIEW_CHILDREN = 8;

class TreeView {
  /** `onPick(index)` is told of a click or a key that selects a node. */
  constructor(input, tree, onPick) {
    this.input = input;
    this.tree = tree;
    this.selected = NONE;
    this.open = Uint8Array.from(tree.depth, (depth) => tree.size <= SMALL_TREE || depth < 3);
    this.view = byId("tree");
    this.list = new VirtualList(this.view, (first, end) => this.drawRows(first, end));
    this.unfold();

    this.view.addEventListener("click", (event) => {
      const index = Number(event.target.closest(".node")?.dataset.index ?? NONE);
      if (index === NONE) return;
      if (event.target.matches(".fold") || event.detail === 2) {
        this.setOpen(index, !this.open[index]);
      }
      onPick(index);
    });
    const step = (rows) => {
      const row = (this.selected === NONE ? -1 : lastAtMost(this.rows, this.selected)) + rows;
      onPick(this.rows[clamp(row, 0, this.rows.length - 1)]);
    };
    const isBranch = () => this.selected !== NONE && !this.tree.isLeaf(this.selected);
    onKeys(this.view, {
      ArrowUp: () => step(-1),
      ArrowDown: () => step(1),
      PageUp: () => step(-this.list.pageRows),
      PageDown: () => step(this.list.pageRows),
      Home: () => step(-Infinity),
      End: () => step(Infinity),
      ArrowLeft: () => {
        if (isBranch() && this.open[this.selected]) this.setOpen(this.selected, false);
        else if (this.selected > 0) onPick(Math.max(0, this.tree.parent[this.selected]));
      },
      ArrowRight: () => {
        if (isBranch() && !this.open[this.selected]) this.setOpen(this.selected, true);
        else step(1);
      },
      "*": () => {
        const index = Math.max(0, this.selected);
        this.open.fill(1, index, this.tree.after[index]);
        this.setOpen(index, true);
      },
    });
  }

  /** Takes on a tree that differs only under the node `index`, all of which is unfolded. */
  replace(tree, index) {
    const open = new Uint8Array(tree.size).fill(1);
    const kept = Math.min(this.tree.size - this.tree.after[index], tree.size - tree.after[index]);
    open.set(this.open.subarray(0, index));
    open.set(this.open.subarray(this.tree.size - kept), tree.size - kept);
    this.tree = tree;
    this.open = open;
    this.unfold();
  }

  select(index) {
    this.selected = index;
    let wasFolded = false;
    for (let above = this.tree.parent[index]; above !== NONE; above = this.tree.parent[above]) {
      wasFolded ||= !this.open[above];
      this.open[above] = 1;
    }
    if (wasFolded) this.unfold();
    this.list.reveal(lastAtMost(this.rows, index));
    this.list.draw();
    this.view.setAttribute("aria-activedescendant", `node${index}`);
  }

  setOpen(index, open) {
    this.open[index] = open;
    this.unfold();
    this.list.draw();
  }

  unfold() {
    const {tree, open} = this;
    this.rows = [];
    for (let index = 0; index < tree.size; index = open[index] ? index + 1 : tree.after[index]) {
      this.rows.push(index);
    }
    this.list.resize(this.rows.length);
  }

  /** Deep in a tree, the indentation that all rows in view have in common is dropped. */
  drawRows(first, end) {
    const nodes = this.rows.slice(first, end);
    const depths = nodes.map((index) => this.tree.depth[index]);
    const least = Math.min(...depths);
    const dropped = least - least % 8;
    const indent = INDENT * Math.min(1, MOST_INDENTS / (Math.max(...depths) - dropped + 1));
    return nodes.map((index, i) => {
      const row = this.drawRow(index);
      row.style.paddingLeft = `${8 + (depths[i] - dropped) * indent}px`;
      return row;
    });
  }

  drawRow(index) {
    const {tree} = this;
    const isLeaf = tree.isLeaf(index), isSelected = index === this.selected;
    const fold = element("span", "fold", isLeaf ? "" : this.open[index] ? "▾" : "▸");
    const row = element("div", isSelected ? "row node selected" : "row node", fold);
    row.append(...(tree.choiceAt.has(index) ? this.describeChoice(index) : this.describe(index)));
    row.id = `node${index}`;
    row.dataset.index = index;
    row.setAttribute("role", "treeitem");
    row.setAttribute("aria-level", tree.depth[index] + 1);
    row.setAttribute("aria-selected", isSelected);
    if (!isLeaf) row.setAttribute("aria-expanded", Boolean(this.open[index]));
    return row;
  }

  describe(index) {
    const {tree} = this;
    const label = tree.rules[tree.label[index]]?.label, name = tree.rules[tree.rule[index]]?.name;
    const isLeaf = tree.isLeaf(index);
    const text = this.input.excerpt(tree.start[index], tree.end[index], 80, !isLeaf);
    return [
      label ? element("span", "label", `${label}: `) : "",
      name ? `${name} ` : "",
      isLeaf ? element("span", "text", `"${text}"`) : element("span", "quiet", ` ${text}`),
    ];
  }

  describeChoice(index) {
    const {forest, choiceAt} = this.tree;
    const {part, taken} = choiceAt.get(index);
    const count = `${forest.readingCount(part)}${forest.hasMore(part) ? "+" : ""}`;
    const text = forest.isEndless(part) ? "endless repetition" : `reading ${taken + 1} of ${count}`;
    return [element("span", "choice", `◆ ${text}`)];
  }
}

/** Lists the readings of a choice, or of none. `onTake(reading)` is told of a click on one. */
function showReadings(input, tree, choice, onTake) {
  byId("choice").hidden = !choice;
  if (!choice) return;
  const {forest, rules} = tree;
  const {index, node, part, taken} = choice;
  const readings = Array.from({length: forest.readingCount(part)},
                              (_, i) => forest.reading(node, part, i));
  const remark = forest.isEndless(part) ? "; this empty node can repeat without end"
               : forest.hasMore(part)   ? "; the page leaves out others" : "";
  byId("choice-note").textContent = `in ${rules[tree.rule[index]]?.name ?? "the start rule"}` +
                                    ` at ${input.place(tree.start[index])}${remark}`;

  const describe = (child) => {
    const {role, name, label} = rules[forest.rule(child)];
    if (role === "open") return element("span", "label", ` ${label}: (`);
    if (role === "close") return element("span", "label", " )");
    const text = input.excerpt(forest.start(child), forest.end(child), 32, true);
    const head = role === "label" ? element("span", "label", `${label}:`) : name;
    return element("span", "", " ", head, " ", element("span", "text", `"${text}"`), " ");
  };
  // A long reading is shown from where it leaves the first, and that from where the second does.
  const preview = (reading, i) => {
    const other = readings[i === 0 ? 1 : 0] ?? [];
    const differs = reading.findIndex((child, at) => child !== other[at]);
    const from = reading.length > PREVIEW_CHILDREN ? Math.max(0, differs) : 0;
    const shown = reading.slice(from, from + PREVIEW_CHILDREN).map(describe);
    if (shown.length === 0) return [element("span", "quiet", " no children")];
    return [from > 0 ? " …" : "", ...shown, from + shown.length < reading.length ? " …" : ""];
  };
  const buttons = readings.map((reading, i) => {
    const number = element("span", "choice", `${i + 1} `);
    const button = element("button", i === taken ? "selected" : "", number, ...preview(reading, i));
    button.setAttribute("aria-pressed", i === taken);
    button.addEventListener("click", () => onTake(i));
    return button;
  });
  byId("readings").replaceChildren(...buttons);
  buttons[taken].scrollIntoView({block: "nearest"});
}
