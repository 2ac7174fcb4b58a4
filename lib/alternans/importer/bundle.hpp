#pragma once

#include <span>
#include <string_view>

namespace alternans::importer {

struct BundledFile {
  std::string_view path;  // as in a checkout
  std::string_view text;
};

/// The importer's Python modules, and the source of the kernels.
std::span<const BundledFile> bundled_files();

}  // namespace alternans::importer
