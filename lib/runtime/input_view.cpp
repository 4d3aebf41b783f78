#include "runtime/input_view.h"

namespace sevm::runtime {

using opt::SlotId;

InputView::InputView(Session& session)
    : session_(session),
      lookahead_(session.options.has(opt::Feature::Lookahead)),
      verdicts_(session.budget) {}

void InputView::start() { scans_.assign(kScans, {}); }

InputView::Tables& InputView::add_tables(VersionId version) {
  const size_t slots = session_.program().slot_count();
  tables_.resize(session_.versions.size());
  tables_[version] =
      std::make_unique<Tables>(Tables{std::vector<ModeId>(slots), LazyTable(session_.budget)});
  for (size_t slot = 0; slot < slots; ++slot) tables_[version]->facts.add_row();
  return *tables_[version];
}

const Token& InputView::scan_anew(SlotId slot, VersionId version, Position position) {
  ModeId& mode = tables(version).modes[slot];
  if (!mode.valid())
    mode = session_.scanner.mode(version, session_.versions.lookahead(version).observed(slot));
  return token(mode, position);
}

const Token& InputView::scan_anew(ModeId mode, Position position) {
  const Position start = session_.scanner.skip_layout(position);
  session_.failures.reach(position, start);
  Scan& scan = scans_[place(mode, position)];
  scan = {mode, position, session_.scanner.scan_at(mode, start)};
  return scan.token;
}

uint32_t InputView::find_fact(SlotId id, VersionId version, KindId kind) {
  const opt::Slot& slot = session_.program()[id];
  const opt::Kinds& kinds = session_.scanner.kinds();
  const opt::Lookahead& lookahead = session_.versions.lookahead(version);
  uint32_t fact = kNo;
  if (slot.kind != opt::SlotKind::Terminal) {
    if (lookahead.allows(lookahead.viable(id), kinds[kind])) fact = kYes;
  } else if (const auto group = kinds.group_of(kind, slot.terminal())) {
    fact = kYes + *group;
  }
  tables(version).facts.set(id, kind, fact);
  return fact;
}

void InputView::report(const Cursor& at) {
  session_.failures.want(session_.scanner.skip_layout(at.position), {at.slot, at.origin});
}

Session::Moved InputView::run_dynamic(Cursor& at) {
  const opt::Slot& slot = session_.program()[at.slot];
  if (slot.kind != opt::SlotKind::Guard || !lookahead_) return session_.run_dynamic(at);
  const VersionId version = session_.frames.version(at.frame);
  const KindId kind = token(at.slot, version, at.position).kind;
  const auto [verdict, fresh] = verdicts_.insert({at.slot, version, kind});
  if (fresh) {
    verdict = static_cast<uint32_t>(session_.versions.lookahead(version).decide(
        session_.program(), slot, session_.scanner.kinds()[kind]));
  }
  if (static_cast<opt::Verdict>(verdict) == opt::Verdict::Unknown) return session_.run_dynamic(at);
  at.slot = static_cast<opt::Verdict>(verdict) == opt::Verdict::Yes ? slot.next : slot.other;
  return {at.slot != opt::Program::kStop};
}

}  // namespace sevm::runtime
