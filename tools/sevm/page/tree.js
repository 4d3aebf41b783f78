// One tree of the forest, as it is shown: flat arrays in preorder, as in lib/forest/tree.h.
//
// Each choice is a node too, whose children are those of the reading taken. Choices are numbered
// in preorder, so a node of the forest that occurs twice, as in a cycle, is switched twice apart.

const NONE = -1;
/** Shared empty nodes can make a tree exponentially larger than its forest. */
const MOST_STEPS = 1e8;
const MOST_NODES = 1e7;
const [VISIT, CHOOSE, LEAVE_NODE, LEAVE_CHOICE, LEAVE_LABEL] = [0, 1, 2, 3, 4];

class Tree {
  /** `take(number, around)` is the reading for a choice, given the nearest choice around it. */
  constructor(forest, rules, take = () => 0) {
    this.forest = forest;
    this.rules = rules;
    this.rule = [];    // NONE for the leaf of a label.
    this.label = [];   // The rule whose label it has, or NONE.
    this.start = [];
    this.end = [];
    this.parent = [];
    this.depth = [];
    this.after = [];   // The index after its subtree.
    this.choices = [];  // {number, index, node, part, taken, around, after}
    this.choiceAt = new Map();
    this.complete = forest.size === 0 || new TreeBuilder(this, take).run();
  }

  get size() { return this.rule.length; }
  isLeaf(index) { return this.after[index] === index + 1; }

  /** The deepest node over a byte. */
  nodeAt(offset) {
    let index = this.size - 1;
    while (index >= 0 && !(this.start[index] <= offset && offset < this.end[index])) --index;
    return index;
  }

  /** The choice that a node is, or else the nearest around it. */
  choiceOver(index) {
    while (index !== NONE && !this.choiceAt.has(index)) index = this.parent[index];
    return this.choiceAt.get(index);
  }

  /** The tree in which `choice` takes another reading. The choices outside it stay as they are. */
  switched(choice, reading) {
    let inside = 0;
    return new Tree(this.forest, this.rules, (number, around) => {
      if (number < choice.number) return this.choices[number].taken;
      if (number === choice.number) return reading;
      const last = choice.number + inside;
      if (number === last + 1 && around?.number >= choice.number) {
        ++inside;
        return 0;
      }
      return this.choices[choice.after + number - last - 1].taken;
    });
  }
}

class TreeBuilder {
  constructor(tree, take) {
    this.tree = tree;
    this.forest = tree.forest;
    this.take = take;
    this.pending = [];  // Triples: an action, a node of the forest, a part.
    this.parent = NONE;
    this.choice = undefined;
    this.shown = 0;  // Nodes other than choices.
    this.scope = {label: NONE, floor: 0};  // The label in force, and the parent's start.
  }

  /** Returns whether the tree is complete. */
  run() {
    this.pushParts(0);
    const {pending, tree} = this;
    let complete = true;
    for (let steps = 0; pending.length > 0; ++steps) {
      const part = pending.pop(), node = pending.pop(), action = pending.pop();
      complete = steps < MOST_STEPS && tree.size < MOST_NODES;
      if (action === LEAVE_NODE || action === LEAVE_CHOICE) this.leave(action);
      else if (!complete) continue;
      else if (action === VISIT) this.visit(node);
      else if (action === CHOOSE) this.choose(node, part);
      else this.closeLabel(this.forest.end(node));
    }
    return complete;
  }

  pushParts(node) {
    for (const part of this.forest.parts(node).reverse()) {
      if (this.forest.isChoice(part)) this.pending.push(CHOOSE, node, part);
      else this.pushReading(node, part, 0);
    }
  }

  pushReading(node, part, index) {
    for (const child of this.forest.reading(node, part, index).reverse()) {
      this.pending.push(VISIT, child, 0);
    }
  }

  visit(node) {
    const {forest, scope} = this;
    const rule = forest.rule(node);
    const {role} = this.tree.rules[rule];
    if (role === "close") {
      this.closeLabel(forest.end(node));
    } else if (role === "label" || role === "open") {
      const {floor} = scope;
      this.scope = {outer: scope, label: rule, floor, start: forest.start(node), shown: this.shown};
      if (role === "label") this.pending.push(LEAVE_LABEL, node, 0);
    } else if (role === "shown" || this.shown === 0) {
      ++this.shown;
      const index = this.add(rule, scope.label, forest.start(node), forest.end(node));
      if (forest.isLeaf(node)) return;
      this.parent = index;
      this.scope = {outer: scope, label: NONE, floor: this.tree.start[index]};
      this.pending.push(LEAVE_NODE, 0, 0);
    }
    this.pushParts(node);
  }

  closeLabel(end) {
    const {outer, label, start, shown} = this.scope;
    if (shown === this.shown && start < end) {
      ++this.shown;
      this.add(NONE, label, start, end);
    }
    this.scope = outer;
  }

  choose(node, part) {
    const {tree, forest} = this;
    const number = tree.choices.length;
    const index = this.parent = this.add(forest.rule(node), NONE, ...this.spanOf(node, part));
    const taken = this.take(number, this.choice);
    this.choice = {number, index, node, part, taken, around: this.choice};
    tree.choices.push(this.choice);
    tree.choiceAt.set(index, this.choice);
    this.pending.push(LEAVE_CHOICE, 0, 0);
    if (!forest.isEndless(part)) this.pushReading(node, part, taken);
  }

  /** From the first child that matched something, in any reading, to the last. */
  spanOf(node, part) {
    const {forest} = this;
    let start = Infinity, end = 0, place = forest.start(node);
    for (let index = 0; index < forest.readingCount(part); ++index) {
      for (const child of forest.reading(node, part, index)) {
        place = forest.start(child);
        if (place === forest.end(child)) continue;
        start = Math.min(start, place);
        end = Math.max(end, forest.end(child));
      }
    }
    return start < end ? [start, end] : [place, place];
  }

  leave(action) {
    const {tree} = this;
    tree.after[this.parent] = tree.size;
    this.parent = tree.parent[this.parent];
    if (action === LEAVE_NODE) {
      this.scope = this.scope.outer;
    } else {
      this.choice.after = tree.choices.length;
      this.choice = this.choice.around;
    }
  }

  add(rule, label, start, end) {
    const {tree, parent} = this;
    const index = tree.size;
    start = Math.max(start, this.scope.floor);
    tree.rule.push(rule);
    tree.label.push(label);
    tree.start.push(start);
    tree.end.push(Math.max(start, end));
    tree.parent.push(parent);
    tree.depth.push(parent === NONE ? 0 : tree.depth[parent] + 1);
    tree.after.push(index + 1);
    return index;
  }
}
