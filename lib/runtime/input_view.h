// The input as an engine sees it that works slot by slot: one terminal of lookahead, the match of a
// terminal, and the dynamic slots. Scans and verdicts are cached, and the bookkeeping for a
// rejection is done here, so such an engine fails at the same place as the VM by using this alone.
#pragma once

#include "runtime/session.h"
#include "support/lazy_table.h"

namespace sevm::runtime {

class InputView {
 public:
  explicit InputView(Session& session);

  /// Must come first in each run.
  void start();

  /// What stands after `position`, among the terminals that matter to a task at `slot`.
  const Token& token(opt::SlotId slot, VersionId version, Position position) {
    const ModeId mode = tables(version).modes[slot];
    const Scan& scan = scans_[place(mode, position)];
    const bool known = mode.valid() && scan.mode == mode && scan.position == position;
    return known ? scan.token : scan_anew(slot, version, position);
  }

  /// The same, among the terminals of `mode`.
  const Token& token(ModeId mode, Position position) {
    const Scan& scan = scans_[place(mode, position)];
    return scan.mode == mode && scan.position == position ? scan.token : scan_anew(mode, position);
  }

  /// Whether lookahead is in use at `position`. It is not where failures are being reported.
  bool looking(Position position) const {
    return lookahead_ && !session_.failures.reporting(position);
  }

  /// False only if a task at `slot` is sure to fail on the next terminal.
  bool viable(opt::SlotId slot, VersionId version, Position position) {
    const KindId kind = token(slot, version, position).kind;
    return !looking(position) || fact(slot, version, kind) != kNo;
  }

  /// The end of the terminal of the Terminal slot at `at`, if it matches.
  std::optional<Position> match(const Cursor& at) {
    const VersionId version = session_.frames.version(at.frame);
    const Token ahead = token(at.slot, version, at.position);
    const uint32_t group = fact(at.slot, version, ahead.kind);
    if (group != kNo) return session_.scanner.end_of_group(ahead, group - kYes);
    if (session_.failures.reporting(at.position)) report(at);
    return std::nullopt;
  }

  /// Session::run_dynamic, except that the next terminal decides a guard where it can.
  Session::Moved run_dynamic(Cursor& at);

 private:
  static constexpr size_t kScans = 1024;
  // A fact is kNo or, if the slot is viable, kYes plus the group of its terminal.
  static constexpr uint32_t kNo = 1;
  static constexpr uint32_t kYes = 2;

  struct Scan {
    ModeId mode;
    Position position = 0;
    Token token;
  };
  struct Tables {
    std::vector<ModeId> modes;  // By slot.
    LazyTable facts;            // By slot and kind.
  };

  static size_t place(ModeId mode, Position position) { return (position + 61 * mode) % kScans; }
  Tables& tables(VersionId version) {
    return version < tables_.size() && tables_[version] != nullptr ? *tables_[version]
                                                                   : add_tables(version);
  }
  uint32_t fact(opt::SlotId slot, VersionId version, KindId kind) {
    const uint32_t known = tables(version).facts.get(slot, kind);
    return known != 0 ? known : find_fact(slot, version, kind);
  }
  Tables& add_tables(VersionId version);
  const Token& scan_anew(opt::SlotId slot, VersionId version, Position position);
  const Token& scan_anew(ModeId mode, Position position);
  uint32_t find_fact(opt::SlotId id, VersionId version, KindId kind);
  void report(const Cursor& at);

  Session& session_;
  bool lookahead_;
  std::vector<std::unique_ptr<Tables>> tables_;  // By version.
  std::vector<Scan> scans_;
  KeyMap<3> verdicts_;
};

}  // namespace sevm::runtime
