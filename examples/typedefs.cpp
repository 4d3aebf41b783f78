// Parses preprocessed C, settles which names are types, and counts the trees that are left.
//
//   $ echo 'typedef int T; void f(int a) { T * b; a * a; }' > a.i
//   $ typedefs grammars/c.sevm a.i
//   a.i: 4 trees before, 1 after
#include "typedefs.hpp"

#include <fstream>
#include <iostream>
#include <iterator>
#include <string>

namespace {

std::string shortened(std::string_view count) {
  constexpr std::size_t kMostDigits = 15;
  if (count.size() <= kMostDigits) return std::string(count);
  return "at least 10^" + std::to_string(count.size() - 1);
}

sevm::Status resolve(sevm::Parser& parser, const std::string& input, const char* name) {
  if (const sevm::Status status = parser.parse(input, name); status != sevm::Status::Ok) {
    return status;
  }
  const std::string before = shortened(parser.count());

  typedefs::Resolver resolver;
  const typedefs::State* scope = resolver.file_scope();
  const sevm::Status status = parser.walk(resolver, scope);
  if (status == sevm::Status::Ok) {
    // From here on, parser.tree() is the tree that a compiler would build.
    std::cout << name << ": " << before << " trees before, " << parser.count() << " after\n";
  }
  return status;
}

}  // namespace

int main(int argc, char** argv) try {
  if (argc != 3) throw std::runtime_error("usage: typedefs c.sevm FILE");
  std::ifstream file(argv[2], std::ios::binary);
  if (!file) throw std::runtime_error(std::string("cannot read ") + argv[2]);
  const std::string input(std::istreambuf_iterator<char>(file), {});

  sevm::Parser parser(sevm::Grammar::from_file(argv[1]));
  const sevm::Status status = resolve(parser, input, argv[2]);
  std::cerr << parser.diagnostics().text();
  return static_cast<int>(status);
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return SEVM_INVALID;
}
