#include "site.h"

#include <filesystem>
#include <fstream>
#include <sstream>

namespace sevm::bench {

std::string Site::generate(const std::string& name, std::string_view first, std::string_view item,
                           size_t times, std::string_view last) const {
  std::filesystem::create_directories(file("generated"));
  std::string path = file("generated/" + name);
  std::ofstream out(path, std::ios::binary);
  out << first;
  for (size_t i = 0; i < times; ++i) out << item;
  if (!(out << last << std::flush)) throw std::runtime_error("cannot write " + path);
  return path;
}

Job Site::parse(const std::string& grammar, const Command& files, const Command& flags,
                const std::string& engine) const {
  const Command command =
      Command{sevm, "parse", grammar, "--engine", engine, "--format", "none", "--stats"} + flags;
  return {command + files, Clock::Stats, command};
}

Job Site::cold_process(const std::string& grammar, const std::string& input,
                       const std::string& engine) const {
  return {{sevm, "parse", grammar, input, "--engine", engine, "--format", "none", "--no-cache"},
          Clock::Process};
}

std::string read_text(const std::string& path) {
  std::ifstream in(path, std::ios::binary);
  if (!in) throw std::runtime_error("cannot read " + path);
  std::ostringstream text;
  text << in.rdbuf();
  return std::move(text).str();
}

void write_text(const std::string& path, std::string_view text) {
  const std::string draft = path + ".part";
  if (!(std::ofstream(draft, std::ios::binary) << text << std::flush)) {
    throw std::runtime_error("cannot write " + draft);
  }
  std::filesystem::rename(draft, path);
}

std::vector<std::string> lines_of(const std::string& text) {
  std::vector<std::string> lines;
  std::istringstream in(text);
  for (std::string line; std::getline(in, line);) lines.push_back(line);
  return lines;
}

}  // namespace sevm::bench
