#pragma once

#include <string>
#include <vector>

#include "patch/load/load.hpp"
#include "session/file_watch.hpp"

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
