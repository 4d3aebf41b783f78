// The library's log. It is silent unless someone asks: by $SEVM_LOG, or with a sink.
#pragma once

#include <functional>
#include <string_view>

namespace sevm::api {

using LogSink = std::function<void(std::string_view message)>;

/// An empty sink makes the log silent again. Calls to a sink never overlap.
void set_log_sink(LogSink sink);
void log_debug(std::string_view message);

}  // namespace sevm::api
