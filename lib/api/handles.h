// What the handles of sevm.h are, and the guard that keeps exceptions from crossing it.
// The functions are in the c_*.cpp files. The command line reaches its printers through here.
#pragma once

#include <cxxabi.h>
#include <sevm/sevm.h>

#include <cstring>
#include <optional>

#include "api/parser.h"
#include "forest/tree.h"
#include "support/charge.h"
#include "support/line_index.h"

struct sevm_diagnostics {
  sevm_diagnostics() = default;
  sevm_diagnostics(const sevm_diagnostics&) = delete;
  sevm_diagnostics& operator=(const sevm_diagnostics&) = delete;

  /// If memory runs out, it is left empty.
  void assign(sevm::Diagnostics diagnostics);
  void clear();

  bool callers_own = false;  ///< Otherwise it is part of a parser.
  sevm::Diagnostics items;
  std::vector<sevm_diagnostic> views;  ///< They point into the other members.
  std::vector<std::string> rendered;
  std::vector<std::vector<const char*>> expected;
  std::string text;
};

struct sevm_grammar {
  std::shared_ptr<const sevm::api::Grammar> grammar;
};

// The next two are empty until they are asked for, so that a stale pointer finds no node.

struct sevm_tree {
  std::optional<sevm::forest::Tree> picked;
  std::span<const sevm::forest::TreeNode> nodes;
};

struct sevm_forest {
  explicit sevm_forest(sevm::Budget& budget) : nodes(budget), children(budget) {}

  sevm::Buffer<sevm_forest_node> nodes;
  sevm::Buffer<uint32_t> children;
};

struct sevm_parser {
  sevm_parser(const sevm_grammar& grammar, const sevm::api::ParseOptions& options,
              std::string encoding);

  /// Says why a call fails, and returns `failure`.
  sevm_status report(sevm_status failure, const char* message) noexcept;
  /// Ends the life of all that has been read from the forest.
  void forget_readings();

  const sevm::api::ParseOptions options;
  const std::string encoding;
  const bool bytes;  ///< Whether the grammar reads bytes.
  sevm::api::Parser parser;
  unsigned readers = 0;  ///< Readings in progress. No parse may start from one of their callbacks.

  // The last parse.
  std::optional<sevm_status> status;  ///< Or that of the reading that ended it.
  std::string name;
  std::string decoded;
  std::optional<sevm::Charge> decoded_charge;
  std::string_view text;
  sevm_diagnostics diagnostics;

  // What has been read from it.
  sevm::LineIndex lines;
  std::string count;
  sevm_tree tree;
  sevm_diagnostics ambiguities;
  sevm_forest forest;

  struct Statistics {
    sevm::api::Statistics totals;
    std::vector<const char*> names;
    std::vector<uint64_t> values;
    sevm_statistics view{};
  } statistics;
};

namespace sevm::api {

/// Returns the status of `body`, or if that throws, the status of `fail(status, message)`.
template <class Body, class Fail>
sevm_status guard(const Body& body, const Fail& fail) {
  try {
    return body();
  } catch (const LimitReached& limit) {
    return fail(static_cast<sevm_status>(status_of(limit)), limit.what());
  } catch (const std::bad_alloc&) {
    return fail(SEVM_LIMIT, kOutOfMemory);
  } catch (const std::exception& error) {
    return fail(SEVM_INVALID, error.what());
  } catch (const abi::__forced_unwind&) {
    throw;  // The host is ending this thread.
  } catch (...) {
    return fail(SEVM_INVALID, "a callback threw an exception");
  }
}

template <class Body>
sevm_status guard(const Body& body) {
  return guard(body, [](sevm_status status, const char* /*message*/) { return status; });
}

/// Runs `body(const forest::Parse&)`, which returns a status, as sevm.h says under "Reading a
/// parse".
template <class Body>
sevm_status read_parse(sevm_parser* handle, const Body& body) {
  if (handle == nullptr) return SEVM_INVALID;
  if (!handle->status) return handle->report(SEVM_INVALID, "nothing has been parsed");
  if (*handle->status != SEVM_OK) return *handle->status;
  if (handle->options.recognize) {
    return handle->report(SEVM_INVALID, "a parser that only recognises builds no forest");
  }
  if (handle->readers++ == 0) handle->parser.budget().start(handle->options.limits);
  const sevm_status status = guard(
      [&]() -> sevm_status {
        handle->parser.budget().poll();
        return body(handle->parser.result());
      },
      [&](sevm_status failure, const char* message) {
        handle->status = failure;
        return handle->report(failure, message);
      });
  --handle->readers;
  return status;
}

/// Copies a caller's options, which may be null, or shorter or longer than this version's.
template <class Options>
sevm_status read_options(const Options* given, Options& options) {
  constexpr size_t kLargest = 4096;
  options = {};
  if (given == nullptr) return SEVM_OK;
  size_t size = 0;
  std::memcpy(&size, given, sizeof size);
  if (size < sizeof size || size > kLargest || size % sizeof(int) != 0) return SEVM_INVALID;
  std::memcpy(&options, given, std::min(size, sizeof options));
  const std::string_view bytes(reinterpret_cast<const char*>(given), size);
  return bytes.find_first_not_of('\0', sizeof options) == std::string_view::npos ? SEVM_OK
                                                                                 : SEVM_UNSUPPORTED;
}

/// Sets a result that the caller may not have asked for.
template <class T>
void give(T* result, std::type_identity_t<T> value) {
  if (result != nullptr) *result = value;
}

/// As read_parse, for a `body` that returns what the caller gets in `*result`.
template <class T, class Body>
sevm_status read_into(sevm_parser* handle, const T** result, const Body& body) {
  if (result == nullptr) return SEVM_INVALID;
  *result = nullptr;
  return read_parse(handle, [&](const forest::Parse& parse) {
    *result = body(parse);
    return SEVM_OK;
  });
}

/// Nothing if the timeout is negative or not a number.
template <class Options>
std::optional<Limits> limits_in(const Options& options) {
  if (!(options.timeout_seconds >= 0)) return std::nullopt;
  return Limits{options.max_memory, options.timeout_seconds};
}

inline std::string_view or_empty(const char* text) { return text != nullptr ? text : ""; }

}  // namespace sevm::api
