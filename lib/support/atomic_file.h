// Replacing a file so that a reader, even after a crash, finds all the old bytes or all the new.
#pragma once

#include <string>
#include <string_view>

namespace sevm {

/// Returns why the file could not be written, as in "permission denied", or else nothing.
///
/// The bytes go to a temporary file beside the target, which then takes its place; after a failure
/// the target is as it was. A symbolic link is followed, permissions are kept, and a read-only file
/// is refused. What cannot be replaced (a pipe, a device, /dev/stdout) is written directly.
[[nodiscard]] std::string write_file_atomically(const std::string& path, std::string_view bytes);

}  // namespace sevm
