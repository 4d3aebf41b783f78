#include "api/log.h"

#include <spdlog/logger.h>
#include <spdlog/sinks/base_sink.h>

#include <cstdio>
#include <cstdlib>
#include <mutex>

namespace sevm::api {
namespace {

class Forwarder final : public spdlog::sinks::base_sink<std::mutex> {
 public:
  Forwarder() {
    if (secure_getenv("SEVM_LOG") == nullptr) return;
    sink_ = [](std::string_view message) { fmt::print(stderr, "sevm: {}\n", message); };
  }

  void set(LogSink sink) {
    const std::lock_guard lock(mutex_);
    sink_ = std::move(sink);
  }

 private:
  void sink_it_(const spdlog::details::log_msg& message) override {
    if (sink_) sink_({message.payload.data(), message.payload.size()});
  }
  void flush_() override {}

  LogSink sink_;
};

/// Not spdlog's default logger, which is the host's. Never destroyed: a compile thread may outlive
/// main.
spdlog::logger& logger() {
  static auto* const logger = [] {
    auto* made = new spdlog::logger("sevm", std::make_shared<Forwarder>());
    made->set_level(spdlog::level::debug);
    made->set_error_handler([](const std::string& /*unused*/) {});
    return made;
  }();
  return *logger;
}

}  // namespace

void set_log_sink(LogSink sink) {
  static_cast<Forwarder&>(*logger().sinks()[0]).set(std::move(sink));
}

void log_debug(std::string_view message) { logger().log(spdlog::level::debug, message); }

}  // namespace sevm::api
