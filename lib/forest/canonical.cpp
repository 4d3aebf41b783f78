#include "forest/canonical.h"

#include <algorithm>

namespace sevm::forest {
namespace {

constexpr uint32_t whole(Ref list) { return static_cast<uint32_t>(list) << 1; }
constexpr uint32_t flagged(Ref list) { return whole(list) | 1; }
constexpr bool is_flagged(uint32_t member) { return (member & 1) != 0; }
constexpr Ref record_of(uint32_t member) { return Ref{member >> 1}; }

/// What a node, or a link with a child, adds by itself.
Last own_last(const Forest& forest, Ref record) {
  if (!forest.is_link(record)) return {Child::of(forest.node(record)), forest.node(record).prev};
  const Link& link = forest.link(record);
  return {Child::of(forest.node(link.child)), link.prev};
}

}  // namespace

Canonical::Canonical(Budget& budget)
    : budget_(budget),
      unions_(budget),
      memos_(budget),
      lasts_(budget),
      work_(budget),
      rest_(budget),
      members_(budget),
      stack_(budget),
      postorder_(budget) {}

void Canonical::reset(const Forest& forest) {
  forest_ = &forest;
  first_union_ = static_cast<uint32_t>(forest.size());
  unions_.clear();
  memos_.clear();
  visit_ = 1;
}

Expansion Canonical::expand(Ref list) {
  budget_.tick();
  lasts_.clear();
  if (is_union(list) || branches(list)) return expand_alternatives(list);
  lasts_.push_back(own_last(*forest_, list));
  return {lasts_, kNone};
}

Ref Canonical::unite(std::span<const Ref> lists) {
  if (lists.size() == 1) return lists[0];
  members_.clear();
  for (const Ref list : lists) add_members(list, members_);
  return intern(members_);
}

Ref Canonical::first_record(Ref list) const {
  return is_union(list) ? record_of(unions_[static_cast<uint32_t>(list) - first_union_][0]) : list;
}

void Canonical::add_members(Ref list, Buffer<Member>& members) const {
  if (is_union(list)) {
    members.append(unions_[static_cast<uint32_t>(list) - first_union_]);
  } else {
    members.push_back(whole(list));
  }
}

Ref Canonical::intern(Buffer<Member>& members) {
  if (members.empty()) return kNone;
  budget_.tick(static_cast<int64_t>(members.size()));
  std::ranges::sort(members);
  members.set_size(std::unique(members.begin(), members.end()) - members.begin());
  if (members.size() == 1 && !is_flagged(members[0])) return record_of(members[0]);
  return Ref{first_union_ + unions_.intern(members)};
}

Expansion Canonical::expand_alternatives(Ref list) {
  if (++visit_ == 0) {
    memos_.clear();
    visit_ = 2;
  }
  memos_.resize(record_slots());
  work_.clear();
  rest_.clear();
  add_members(list, work_);
  Reach reach = 0;
  for (const Member member : work_) reach = std::max(reach, reach_of(member));
  if (reach == 0) return {{}, kEmpty};
  while (!work_.empty()) sort_member(work_.pop_back(), reach);
  unite_copies();
  return {lasts_, intern(rest_)};
}

/// Sends the sequences of a member that have the given reach to `lasts_`, and others to `rest_`.
void Canonical::sort_member(Member member, Reach reach) {
  budget_.tick();
  const Ref record = record_of(member);
  if (const Reach own = reach_of(member); own < reach) {
    rest_.push_back(own == 0 ? whole(kEmpty) : member);
    return;
  }
  if (is_flagged(member) || !branches(record)) {
    lasts_.push_back(own_last(*forest_, record));
    return;
  }
  if (std::exchange(memos_[slot(record)].visit, visit_) == visit_) return;
  const Link& link = forest_->link(record);
  if (link.alt() != kNone) work_.push_back(whole(link.alt()));
  work_.push_back(link.child != kNone ? flagged(record) : whole(link.prev));
}

void Canonical::unite_copies() {
  // Not by the number of a symbol, which depends on when an engine first met it.
  std::ranges::sort(lasts_, [&](const Last& a, const Last& b) {
    if (a.child.start != b.child.start) return a.child.start < b.child.start;
    return a.child.symbol != b.child.symbol &&
           forest_->symbols().precedes(a.child.symbol, b.child.symbol);
  });
  size_t distinct = 0;
  for (size_t first = 0, next = 0; first < lasts_.size(); first = next) {
    Last united = lasts_[first];
    while (next < lasts_.size() && same_node(lasts_[next].child, united.child)) ++next;
    if (const auto copies = lasts_.slice(first, next - first); copies.size() > 1) {
      members_.clear();
      for (const Last& copy : copies) members_.push_back(whole(copy.prefix));
      united.prefix = intern(members_);
      members_.clear();
      for (const Last& copy : copies) members_.push_back(whole(copy.child.kids));
      united.child.kids = intern(members_);
    }
    lasts_[distinct++] = united;
  }
  lasts_.set_size(distinct);
}

/// Whether a raw list is a link that leads on to other lists without taking a child.
bool Canonical::branches(Ref list) const {
  if (list == kNone || list == kEmpty || !forest_->is_link(list)) return false;
  const Link& link = forest_->link(list);
  return link.child == kNone || link.alt() != kNone;
}

Canonical::Reach Canonical::known_reach(Ref list) const {
  if (list == kNone || list == kEmpty) return 0;
  return branches(list) ? memos_[slot(list)].reach : own_last(*forest_, list).child.end + 1;
}

Canonical::Reach Canonical::reach_of(Member member) {
  const Ref record = record_of(member);
  if (is_flagged(member)) return own_last(*forest_, record).child.end + 1;
  if (branches(record) && memos_[slot(record)].visit == 0) find_reaches(record);
  return known_reach(record);
}

/// One sweep in postorder settles links that form no loop; more follow until nothing changes.
void Canonical::find_reaches(Ref link) {
  postorder_.clear();
  stack_.clear();
  stack_.push_back(whole(link));
  while (!stack_.empty()) {
    budget_.tick();
    const Member top = stack_.pop_back();
    const Ref record = record_of(top);
    if (is_flagged(top)) {
      postorder_.push_back(record);
    } else if (branches(record) && memos_[slot(record)].visit == 0) {
      memos_[slot(record)].visit = 1;
      const Link& entered = forest_->link(record);
      stack_.push_back(flagged(record));
      stack_.push_back(whole(entered.alt()));
      if (entered.child == kNone) stack_.push_back(whole(entered.prev));
    }
  }
  for (bool changed = true; std::exchange(changed, false);) {
    for (const Ref record : postorder_) {
      budget_.tick();
      const Link& swept = forest_->link(record);
      const Reach reach = std::max(known_reach(swept.alt()),
                                   known_reach(swept.child != kNone ? swept.child : swept.prev));
      changed |= std::exchange(memos_[slot(record)].reach, reach) != reach;
    }
  }
}

}  // namespace sevm::forest
