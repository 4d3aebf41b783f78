// Native code for the stack path, and how it is entered.
//
// The JIT gives an Image: linked machine code that holds no absolute address and calls nothing.
// So an image can be kept on disk and mapped anywhere, without LLVM.
#pragma once

#include <memory>
#include <vector>

#include "vm/plan.h"
#include "vm/task.h"

namespace sevm::vm {

/// A pointer to the first cell of a state's jump table. Three more words stand before it.
using Row = const void* const*;
inline constexpr int kRowState = -1;      ///< The number of the row.
inline constexpr int kRowScan = -2;       ///< The scanner of its mode,
inline constexpr int kRowScanToken = -3;  ///< and the same where layout has been skipped.
inline constexpr size_t kRowHeader = 3;

/// The lone task, as native code takes it and leaves it. Every field is one machine word.
struct Registers {
  const uint8_t* text;
  uint64_t position;
  uint64_t token_end;
  uint64_t kind;  ///< On leaving, kNeedsScan if the next token is for the tables to scan.
  Row row;
  StackEntry* top;
  uint64_t tree;
  uint64_t next_word;  ///< Of the forest.
  uint64_t frame;

  uint64_t text_limit;  ///< Nothing is read from here on.
  StackEntry* top_limit;
  uint32_t* words;
  uint64_t word_limit;
  const uint32_t* site_ids;     ///< The parser's number for each of the plan's sites.
  const Row* const* site_rows;  ///< By the parser's number: a row for each of the plan's rules.

  static constexpr uint64_t kNeedsScan = UINT32_MAX;
  /// A chain that starts within the limits may go this far past them.
  static constexpr size_t kEntrySlack = 16;
  static constexpr size_t kWordSlack = 128;
};

struct Image {
  struct Segment {
    uint32_t offset = 0;  ///< If executable, at a page boundary.
    uint32_t executable = 0;
    std::vector<uint8_t> bytes;
  };

  uint32_t size = 0;  ///< What no segment covers is zero, and writable while it is loaded.
  std::vector<Segment> segments;
  // Offsets of symbols.
  uint32_t enter = 0;  ///< void(Registers*, int64_t column)
  uint32_t leave = 0;  ///< The chain of every cell that has none.
  uint32_t rows = 0;
  std::vector<uint32_t> chains;
  std::vector<uint32_t> scanners;  ///< Two for each mode.
};

/// An image, mapped and with its jump tables filled in. Any number of threads may run it.
class NativeCode {
 public:
  /// Throws std::system_error if the system refuses executable memory.
  NativeCode(const Image& image, Manifest manifest);

  const Manifest& manifest() const { return manifest_; }
  Row row(size_t index) const { return rows_ + index * row_words_ + kRowHeader; }
  bool has_chain(Row row, uint32_t kind) const { return row[kind] != leave_; }
  /// For any number past the last site: the rows that leave the reduction to the interpreter.
  const Row* rows_of_site(size_t site) const {
    return site_rows_.data() + std::min(site, manifest_.sites.size()) * manifest_.rules.size();
  }
  /// Jumps to one cell of the registers' row.
  void enter(Registers& registers, int64_t column) const { enter_(&registers, column); }

 private:
  struct Unmap {
    size_t size;
    void operator()(uint8_t* base) const;
  };

  void fill_rows(const Image& image);

  Manifest manifest_;
  std::unique_ptr<uint8_t, Unmap> base_;
  void (*enter_)(Registers*, int64_t) = nullptr;
  const void* leave_ = nullptr;
  const void** rows_ = nullptr;
  size_t row_words_;
  std::vector<Row> site_rows_;
};

}  // namespace sevm::vm
