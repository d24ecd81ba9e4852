#pragma once

#include <string>
#include <vector>

#include "io/file_watch.hpp"
#include "patch/load.hpp"

namespace ringdown {

struct SetListEntry {
  std::string source;  ///< A file or a factory patch's name.
  LoadResult loaded;
  FileWatch::Time readAt;
};

enum class Lookup { anywhere, factoryOnly };

/// Loads patch files, factory patches, and the patches in folders in the order of their names. With no argument it
/// loads the factory instruments. Throws an Error that lists the errors of them all.
std::vector<SetListEntry> loadSetList(const std::vector<std::string>& arguments, double sampleRate,
                                      Lookup lookup = Lookup::anywhere);

}  // namespace ringdown
