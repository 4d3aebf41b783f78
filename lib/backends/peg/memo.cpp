#include "backends/peg/memo.h"

namespace sevm::peg {

using forest::kEmpty;
using forest::Link;
using forest::Ref;

Memo::Memo(forest::Forest& forest, bool enabled)
    : forest_(forest),
      enabled_(enabled),
      table_(forest.budget()),
      appends_(forest.budget()),
      outcomes_(forest.budget()) {}

void Memo::start(uint32_t memo_points) {
  front_ = 0;
  first_visits_ = memo_points_ = memo_points;
  credit_ = forest_kept_ = 0;
  table_.clear();
  appends_.clear();
  outcomes_.resize(1);
}

const Memo::Outcome* Memo::find(const Key& key) {
  const uint32_t* index = table_.find(key);
  if (index == nullptr) return nullptr;
  ++hits_;
  return &outcomes_[*index];
}

void Memo::record(const Key& key, const Outcome& outcome) {
  ++entries_;
  const bool failed = outcome.end == Code::kFail;
  table_.insert(key, failed ? 0 : static_cast<uint32_t>(outcomes_.size()));
  if (failed) return;
  outcomes_.push_back(outcome);
  forest_kept_ = forest_.size();
}

Ref Memo::append(Ref before, const Outcome& outcome) {
  if (outcome.last == outcome.first) return before;
  const Ref link = forest_.add_link(before, forest::kNone);
  appends_.insert({static_cast<uint32_t>(link)},
                  static_cast<uint32_t>(&outcome - outcomes_.data()));
  forest_kept_ = forest_.size();
  return link;
}

// The outcome of a loop covers some input, so one tree holds it at most once and may relink it.
void Memo::finish(Ref root) {
  if (appends_.size() == 0) return;
  Buffer<Ref> lists(forest_.budget());
  lists.push_back(root);
  while (!lists.empty()) {
    forest_.budget().tick();
    const Ref list = lists.pop_back();
    if (list == kEmpty) continue;
    if (!forest_.is_link(list)) {
      const forest::Node& node = forest_.node(list);
      lists.push_back(node.prev);
      if (node.end > node.start) lists.push_back(node.kids);
      continue;
    }
    Link& link = forest_.at<Link>(list);
    if (const uint32_t* index = appends_.find({static_cast<uint32_t>(list)})) {
      const Outcome& outcome = outcomes_[*index];
      forest_.at<Link>(outcome.first).prev = std::exchange(link.prev, outcome.last);
    }
    lists.push_back(link.prev);
  }
}

void Memo::count(runtime::Counters& counters) const {
  counters["memo_entries"] += entries_;
  counters["memo_hits"] += hits_;
}

}  // namespace sevm::peg
