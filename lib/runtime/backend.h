// What lib/api and the back ends must both know of, beyond Engine.
#pragma once

#include <stdexcept>

#include "support/diagnostic.h"

namespace sevm::runtime {

/// The tabular algorithms of Nederhof's paper. The values are those of sevm.h.
enum class Tabular { Elr, Lc, Plr, Cp };

/// Thrown by an engine that cannot run the grammar. The diagnostic names the construct.
class CannotRun : public std::runtime_error {
 public:
  explicit CannotRun(Diagnostic diagnostic)
      : std::runtime_error(diagnostic.message),
        diagnostic_(std::make_shared<const Diagnostic>(std::move(diagnostic))) {}
  const Diagnostic& diagnostic() const { return *diagnostic_; }

 private:
  std::shared_ptr<const Diagnostic> diagnostic_;
};

}  // namespace sevm::runtime
