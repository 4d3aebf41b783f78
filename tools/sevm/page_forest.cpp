// The picked tree is packed first, then the nodes that one switch of a reading shows, then those
// that two do, and so on. Once the room for other readings is used up, parts list only their first.
#include "sevm/page_forest.h"

#include <algorithm>

#include "forest/picker.h"
#include "support/key_map.h"

namespace sevm::cli {
namespace {

using forest::Child;
using forest::Part;
using Children = std::span<const Child>;

constexpr size_t kMostReadings = 32;             // Of one part.
constexpr size_t kSpareBytes = size_t{2} << 20;  // For all that is not in the picked tree.
constexpr int64_t kMore = 1;
constexpr int64_t kEndless = 2;
constexpr int64_t kOneReading = 4;

class Packer {
 public:
  explicit Packer(const forest::Parse& parse) : parse_(parse), budget_(parse.forest->budget()) {
    picker_.reset(parse);
  }

  std::string run() {
    nodes_.push_back({.child = {.kids = parse_.forest->root()}});
    near_.push_back(0);
    pack_near();
    const size_t picked = out_.size() - spare_;
    for (size_t next = 0; next < far_.size(); ++next) {
      near_.push_back(far_[next]);
      pack_near();
      spare_ = out_.size() - picked;
    }
    return {out_.data(), out_.size()};
  }

 private:
  struct Node {
    Child child;
    bool founded = false;  ///< It takes its first derivation, as in forest::Tree.
    bool packed = false;
  };
  enum Descent : uint32_t { kUnknown, kRound, kEnds };

  void pack_near() {
    while (!near_.empty()) {
      budget_.tick();
      const uint32_t id = near_.pop_back();
      if (!std::exchange(nodes_[id].packed, true)) pack_node(id);
    }
  }

  void pack_node(uint32_t id) {
    const Child node = nodes_[id].child;
    const mir::RuleId rule = id != 0 ? parse_.forest->symbols().rule(node.symbol) : mir::RuleId();
    const bool opens = rule.valid() && (*parse_.module)[rule].kind == mir::RuleKind::LabelOpen;
    const Position start = opens ? skip_layout(node.start) : shown_start(node);
    put(int64_t{id} - std::exchange(id_, id));
    put(rule.valid() ? int64_t{rule.value} : -1);
    put(int64_t{start} - std::exchange(start_, start));
    put(opens ? 0 : node.end - start);

    picked_.clear();
    const bool ambiguous = nodes_[id].founded ? picker_.push_first(node.kids, picked_)
                                              : picker_.push_preferred(node.kids, picked_) != 0;
    std::ranges::reverse(picked_);
    if (ambiguous) return pack_parts(node);
    put(picked_.empty() ? 0 : 1);
    if (picked_.empty()) return;
    put(kOneReading);
    pack_reading(picked_, true);
  }

  void pack_parts(const Child& node) {
    sequences_.load(node.kids);
    const Part whole = sequences_.whole();
    const bool split = split_picked();
    const std::span<const Part> parts = split ? sequences_.parts() : std::span(&whole, 1);
    put(static_cast<int64_t>(parts.size()) + (sequences_.repeated() ? 1 : 0));
    for (const Part part : parts) {
      const size_t first = split ? taken_[part.from] : 0;
      const size_t last = split ? taken_[part.to] : picked_.size();
      pack_part(part, picked_.slice(first, last - first));
    }
    if (!sequences_.repeated()) return;
    put(kOneReading + kEndless);
    pack_reading({&*sequences_.repeated(), 1}, false);
  }

  /// Finds how many picked children come before each state of their path. There may be no such
  /// path, if the graph has only some of endlessly many sequences.
  bool split_picked() {
    taken_.resize(sequences_.whole().to + 1);
    size_t left = picked_.size();
    for (uint32_t state = sequences_.whole().to; state != 0;) {
      budget_.tick();
      taken_[state] = left;
      const std::span<const forest::Arc> arcs = sequences_.arcs_into(state);
      auto arc = std::ranges::find_if(arcs, [&](const forest::Arc& each) {
        return left != 0 && same_node(each.child, picked_[left - 1]);
      });
      if (arc != arcs.end()) {
        --left;
      } else {
        arc = std::ranges::find_if(arcs, [](auto& each) { return !each.child.symbol.valid(); });
      }
      if (arc == arcs.end()) return false;
      state = arc->from;
    }
    taken_[0] = 0;
    return left == 0;
  }

  void pack_part(Part part, Children picked) {
    const bool more = list_others(part, picked);
    put(static_cast<int64_t>(other_sizes_.size() + 1) * kOneReading + (more ? kMore : 0));
    pack_reading(picked, true);
    const size_t before = out_.size();
    size_t first = 0;
    for (const size_t size : other_sizes_) {
      pack_reading(others_.slice(std::exchange(first, first + size), size), false);
    }
    spare_ += out_.size() - before;
  }

  /// Lists the readings other than `picked`, and returns whether some had to be left out.
  bool list_others(Part part, Children picked) {
    others_.clear();
    other_sizes_.clear();
    if (sequences_.fixed(part) != nullptr) return false;
    if (spare_ >= kSpareBytes) return true;
    readings_.load(sequences_, part, *parse_.module);
    while (readings_.next()) {
      const Children reading = readings_.current();
      if (std::ranges::equal(reading, picked, forest::same_node)) continue;
      if (other_sizes_.size() + 1 == kMostReadings) return true;
      if (spare_ + others_.size() >= kSpareBytes) return true;
      others_.append(reading);
      other_sizes_.push_back(reading.size());
    }
    return false;
  }

  void pack_reading(Children children, bool first) {
    const Node parent = nodes_[id_];
    put(static_cast<int64_t>(children.size()));
    for (const Child& child : children) {
      budget_.tick();
      const bool founded =
          (first && parent.founded && same_span(child, parent.child)) || leads_round(child);
      const auto [id, fresh] = ids_[founded ? 1 : 0].insert(key_of(child));
      if (fresh) {
        id = static_cast<uint32_t>(nodes_.size());
        nodes_.push_back({child, founded});
      }
      if (first || fresh) (first ? near_ : far_).push_back(id);
      put(int64_t{id} - id_);
    }
  }

  /// Whether preferred children lead from `node` round a cycle, which keeps to one span. A node
  /// counts as Round from when the search enters it until it is left, so meeting one settles all
  /// that are still entered. An invalid symbol on the stack says to leave the node under it.
  bool leads_round(const Child& node) {
    if (!parse_.forest->packed() || node.kids == forest::kEmpty) return false;
    search_.clear();
    search_.push_back(node);
    while (!search_.empty()) {
      budget_.tick();
      const Child next = search_.pop_back();
      if (!next.symbol.valid()) {
        descent(search_.pop_back()) = kEnds;
      } else if (same_span(next, node)) {
        uint32_t& known = descent(next);
        if (known == kRound) return true;
        if (known == kEnds) continue;
        known = kRound;
        search_.push_back(next);
        search_.push_back({});
        picker_.push_preferred(next.kids, search_);
      }
    }
    return false;
  }

  uint32_t& descent(const Child& node) {
    const auto [known, fresh] = descents_.insert(key_of(node));
    if (fresh) known = kUnknown;
    return known;
  }

  static std::array<uint32_t, 4> key_of(const Child& child) {
    return {child.symbol, child.start, child.end, static_cast<uint32_t>(child.kids)};
  }

  Position shown_start(const Child& node) {
    return node.start < node.end ? std::min(skip_layout(node.start), node.end) : node.start;
  }

  Position skip_layout(Position from) {
    const auto [to, fresh] = skipped_.insert({from});
    if (fresh) to = parse_.skip_layout(from);
    return to;
  }

  void put(int64_t number) { pack_number(out_, number); }

  const forest::Parse& parse_;
  Budget& budget_;
  forest::Picker picker_{budget_};
  forest::Sequences sequences_{picker_.canonical(), budget_};
  forest::Readings readings_{budget_};

  Buffer<Node> nodes_{budget_};
  std::array<KeyMap<4>, 2> ids_{KeyMap<4>(budget_), KeyMap<4>(budget_)};  ///< By `founded`.
  KeyMap<4> descents_{budget_};
  KeyMap<1> skipped_{budget_};
  Buffer<uint32_t> near_{budget_};  ///< Children in first readings, still to be packed.
  Buffer<uint32_t> far_{budget_};   ///< Children in the other readings.

  Buffer<char> out_{budget_};
  size_t spare_ = 0;  ///< The bytes of `out_` that the picked tree does not need.
  uint32_t id_ = 0;   ///< Of the latest record.
  Position start_ = 0;

  Buffer<Child> picked_{budget_}, others_{budget_}, search_{budget_};
  Buffer<size_t> taken_{budget_}, other_sizes_{budget_};
};

}  // namespace

std::string pack_forest(const forest::Parse& parse) { return Packer(parse).run(); }

}  // namespace sevm::cli
