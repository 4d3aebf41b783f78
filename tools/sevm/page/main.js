// Ties the views together: there is one tree, and one node of it is selected in all of them.

class Inspector {
  constructor(data) {
    this.data = data;
    this.tree = new Tree(data.forest, data.rules);
    this.selected = NONE;
    this.source = new SourceView(data, (offset) => this.pickOffset(offset, false));
    this.treeView = new TreeView(data.input, this.tree, (index) => this.select(index));
    this.rulesView = new RulesView(data.rules);
    this.source.markChoices(this.tree);
    this.drawHeader();
    this.bindCommands();
    if (data.error) this.showError(data.error);
    else this.treeView.view.focus();
  }

  select(index, scrollSource = true) {
    const {tree, data} = this;
    this.selected = index;
    const choice = tree.choiceOver(index);
    showReadings(data.input, tree, choice, (reading) => this.take(choice, reading));
    this.treeView.select(index);
    this.source.select(tree.start[index], tree.end[index], scrollSource);
    const rule = data.rules[tree.rule[index]] ?? data.rules[tree.label[index]];
    if (rule) this.rulesView.select(rule);
  }

  pickOffset(offset, scrollSource) {
    const index = this.tree.nodeAt(offset);
    if (index === NONE) return this.source.select(offset, offset, scrollSource);
    this.select(index, false);
    if (scrollSource) this.source.reveal(offset);
    this.treeView.view.focus();
  }

  take(choice, reading) {
    this.tree = this.tree.switched(choice, reading);
    this.treeView.replace(this.tree, choice.index);
    this.source.markChoices(this.tree);
    this.drawHeader();
    this.select(choice.index);
    this.treeView.view.focus();
  }

  stepReading(step) {
    const choice = this.tree.choiceOver(this.selected);
    if (!choice) return;
    const count = this.data.forest.readingCount(choice.part);
    this.take(choice, (choice.taken + step + count) % count);
  }

  stepChoice(step) {
    const {choices} = this.tree;
    const next = step > 0 ? choices.find(({index}) => index > this.selected) ?? choices[0]
                          : choices.findLast(({index}) => index < this.selected) ?? choices.at(-1);
    if (!next) return;
    this.treeView.setOpen(next.index, true);
    this.select(next.index);
    this.treeView.view.focus();
  }

  drawHeader() {
    const {data, tree} = this;
    document.title = `${data.inputName} · sevm inspect`;
    byId("input-name").textContent = data.inputName;
    byId("grammar-name").textContent = data.grammarName;
    [byId("verdict").className, byId("verdict").textContent] = this.verdict();
    byId("figures").textContent = [
      counted(data.input.bytes.length, "byte"),
      tree.size > 0 && counted(tree.size - tree.choices.length, "node"),
      !tree.complete && "the tree is too large to show whole",
      tree.choices.length > 0 && counted(tree.choices.length, "ambiguous span"),
      `work ${grouped(data.work.total)}`,
    ].filter(Boolean).join(" · ");
    byId("next").disabled = byId("previous").disabled = tree.choices.length === 0;
  }

  verdict() {
    const {error, count} = this.data;
    if (error) return ["failed", error.limit ? "Stopped at a limit" : "Rejected"];
    if (count === "1") return ["", "1 tree"];
    if (count === "infinite") return ["ambiguous", "Infinitely many trees"];
    if (count.length <= 15) return ["ambiguous", counted(Number(count), "tree")];
    return ["ambiguous", `${count[0]}.${count[1]}e${count.length - 1} trees`];
  }

  showError({text, offset}) {
    byId("tree").hidden = byId("tree-keys").hidden = true;
    byId("tree-title").textContent = "Diagnostic";
    byId("diagnostic").hidden = false;
    // Prose is wrapped, but not an excerpt and the caret under it.
    const lines = text.trimEnd().split("\n");
    const isCaret = (line) => /^[ |]*\^/.test(line ?? "");
    byId("diagnostic").append(...lines.map((line, i) => {
      return element("div", isCaret(line) || isCaret(lines[i + 1]) ? "" : "prose", line);
    }));
    if (offset !== null) this.source.select(offset, offset, true);
  }

  bindCommands() {
    const root = document.documentElement;
    const system = matchMedia("(prefers-color-scheme: dark)");
    const followSystem = () => root.classList.toggle("dark", system.matches);
    system.addEventListener("change", followSystem);
    followSystem();

    const commands = {
      n: () => this.stepChoice(1),
      p: () => this.stepChoice(-1),
      "]": () => this.stepReading(1),
      "[": () => this.stepReading(-1),
      h: () => this.pickOffset(this.data.work.hottest, true),
      t: () => root.classList.toggle("dark"),
      "/": () => byId("filter").focus(),
    };
    onKeys(document, commands);
    for (const [id, key] of Object.entries({next: "n", previous: "p", hottest: "h", theme: "t"})) {
      byId(id).addEventListener("click", commands[key]);
    }
  }
}

const inspector = new Inspector(loadData());
