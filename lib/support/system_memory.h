// How much memory this process can hold before the system kills it.
#pragma once

#include <cstddef>
#include <string>

namespace sevm {

/// The least limit of the process's control group and those above it, in either version of
/// cgroups; SIZE_MAX if there is none. `root` is put before each path.
size_t control_group_memory(const std::string& root = {});

/// Physical memory, or a container's part of it.
size_t usable_memory();

}  // namespace sevm
