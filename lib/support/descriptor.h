// A file descriptor that is closed at the end of its scope.
#pragma once

#include <unistd.h>

namespace sevm {

class Descriptor {
 public:
  /// `number` is negative if opening failed.
  explicit Descriptor(int number) : number_(number) {}
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;
  ~Descriptor() {
    if (number_ >= 0) close(number_);
  }
  int get() const { return number_; }

 private:
  int number_;
};

}  // namespace sevm
