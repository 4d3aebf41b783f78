// The table of rules, costliest first, and the MIR of one of them.

const MOST_RULES = 100;  // In the table. The filter finds the others.

class RulesView {
  constructor(rules) {
    this.rules = rules.toSorted((a, b) => b.work - a.work);
    this.total = rules.reduce((sum, rule) => sum + rule.work, 0) || 1;
    this.select(this.rules[0]);
    byId("filter").addEventListener("input", () => this.draw());
    byId("filter").addEventListener("keydown", ({key}) => {
      if (key === "Enter" && this.listed.length > 0) this.select(this.listed[0]);
      if (key === "Enter" || key === "Escape") byId("rule-table").focus();
    });
    const step = (rows) => {
      const rule = this.listed[this.listed.indexOf(this.selected) + rows];
      if (!rule) return;
      this.select(rule);
      byId("rules").querySelector(".selected").scrollIntoView({block: "nearest"});
    };
    onKeys(byId("rule-table"), {ArrowUp: () => step(-1), ArrowDown: () => step(1)});
  }

  select(rule) {
    if (rule === this.selected) return;
    this.selected = rule;
    this.draw();
    byId("mir-rule").textContent = rule.name;
    for (const side of ["before", "after"]) {
      byId(side).textContent = rule[side] ?? "// Left out, to keep the page small: see `sevm mir`.";
      byId(side).scrollTo(0, 0);
    }
  }

  draw() {
    const wanted = byId("filter").value.trim().toLowerCase();
    const found = this.rules.filter(({name}) => name.toLowerCase().includes(wanted));
    const isExact = ({name}) => name.toLowerCase() === wanted;
    this.listed = found.sort((a, b) => isExact(b) - isExact(a)).slice(0, MOST_RULES);
    byId("rules").replaceChildren(...this.listed.map((rule) => this.drawRow(rule)));
  }

  drawRow(rule) {
    const percent = `${(100 * rule.work / this.total).toFixed(1)}%`;
    const name = element("td", "bar", rule.name);
    name.style.setProperty("--bar", `${100 * rule.work / (this.rules[0].work || 1)}%`);
    const row = element("tr", rule === this.selected ? "selected" : "", name,
                        element("td", "", grouped(rule.work)), element("td", "", percent),
                        element("td", rule.forks ? "" : "quiet", grouped(rule.forks)));
    row.title = rule.name;
    row.addEventListener("click", () => this.select(rule));
    return row;
  }
}
