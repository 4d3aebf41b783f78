// Compiles the text of `with(=c)` for an engine, which never sees a syntax tree.
#pragma once

#include "opt/options.h"
#include "runtime/versions.h"

namespace sevm::api {

/// Text that is merely wrong fails its path. Text beyond a stated limit throws LimitReached.
runtime::ExtensionCompiler extension_compiler(const opt::Options& options);

}  // namespace sevm::api
