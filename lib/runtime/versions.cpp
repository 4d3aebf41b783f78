#include "runtime/versions.h"

#include <fmt/core.h>

#include <algorithm>

#include "mir/footprint.h"
#include "support/sorted.h"

namespace sevm::runtime {
namespace {

uint64_t hash_text(std::string_view text, uint64_t hash) {
  for (const char byte : text) hash = hash_step(hash, static_cast<uint8_t>(byte));
  return hash;
}

// What a slot costs the analyses of a version, roughly, and while they are being made.
constexpr size_t kBytesPerSlot = 64;
constexpr size_t kScratchBytesPerSlot = 128;

}  // namespace

Versions::Versions(std::shared_ptr<const opt::Program> program, ExtensionCompiler compiler,
                   Budget& budget)
    : programs_{std::move(program)},
      compiler_(std::move(compiler)),
      budget_(budget),
      charge_(budget),
      sets_(budget),
      keys_(budget),
      moves_(budget),
      origins_(programs_[0]->module().extensions.size()) {
  intern({});
}

VersionId Versions::intern(opt::Version version) {
  std::vector<uint32_t> key(version.extensions.begin(), version.extensions.end());
  key.push_back(UINT32_MAX);
  key.insert(key.end(), version.removed.begin(), version.removed.end());
  const VersionId id(keys_.intern(key));
  if (id < entries_.size()) return id;
  if (id == kMaxVersions) {
    throw LimitReached(LimitReached::Kind::Size,
                       fmt::format("the input needs more than {} grammar versions", kMaxVersions));
  }
  // A sum, since extensions from the input are numbered in the order that an engine meets them.
  uint64_t hash = 0;
  for (const mir::ExtensionId extension : version.extensions) {
    hash += hash_text(origins_[extension].first,
                      hash_text(program().module().extensions[extension].name, 1));
  }
  for (const mir::RuleId rule : version.removed)
    hash += hash_text(program().module()[rule].name, 2);
  entries_.push_back({std::move(version), static_cast<int64_t>(hash)});
  return id;
}

VersionId Versions::with(VersionId version, mir::ExtensionId extension) {
  if (const uint32_t* known = moves_.find({version, 0, extension})) return VersionId(*known);
  opt::Version next = (*this)[version];
  insert_sorted(next.extensions, extension);
  return VersionId(moves_.insert({version, 0, extension}, intern(std::move(next))).value);
}

VersionId Versions::without(VersionId version, mir::RuleId rule) {
  if (const uint32_t* known = moves_.find({version, 1, rule})) return VersionId(*known);
  opt::Version next = (*this)[version];
  insert_sorted(next.removed, rule);
  return VersionId(moves_.insert({version, 1, rule}, intern(std::move(next))).value);
}

const std::variant<VersionId, Diagnostic>& Versions::with_text(VersionId version,
                                                               std::string_view text) {
  auto& texts = entries_[version].texts;
  const auto known = texts.find(text);
  if (known != texts.end()) return known->second;
  charge_.add(text.size() + sizeof(Diagnostic));
  return texts.emplace(text, compile(version, text)).first->second;
}

std::variant<VersionId, Diagnostic> Versions::compile(VersionId version, std::string_view text) {
  budget_.tick(static_cast<int64_t>(program().slot_count() + origins_.size()));
  const std::vector<mir::ExtensionId>& in_force = (*this)[version].extensions;
  for (size_t index = programs_[0]->module().extensions.size(); index < origins_.size(); ++index) {
    const mir::ExtensionId extension(index);
    if (origins_[index].first != text) continue;
    if ((*this)[version].has(extension) || origins_[index].second == in_force) {
      return with(version, extension);
    }
  }
  auto compiled = compiler_(program().module(), in_force, text, budget_);
  if (auto* diagnostic = std::get_if<Diagnostic>(&compiled)) return std::move(*diagnostic);
  auto& module = std::get<mir::Module>(compiled);
  for (size_t rule = program().module().rules.size(); rule < module.rules.size(); ++rule) {
    charge_.add(mir::footprint(*module.rules[rule]));
  }
  programs_.push_back(std::make_shared<opt::Program>(program(), std::move(module), budget_));
  charge_.add(program().footprint());
  origins_.emplace_back(text, in_force);
  return with(version, mir::ExtensionId(origins_.size() - 1));
}

const opt::Lookahead& Versions::lookahead(VersionId version) {
  Entry& entry = entries_[version];
  if (!entry.lookahead) {
    charge_.add(program().slot_count() * kBytesPerSlot);
    Charge scratch(budget_);
    scratch.add(program().slot_count() * kScratchBytesPerSlot);
    entry.lookahead.emplace(program(), entry.version, sets_, budget_);
  }
  return *entry.lookahead;
}

}  // namespace sevm::runtime
