// The syntax of SFZ files: headers, opcodes, comments, #define and #include.
#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace ringdown {

/// With all that a file includes, defines and inherits written out.
inline constexpr std::size_t mostSfzBytes = 32 << 20;

using Opcodes = std::map<std::string, std::string>;

struct SfzRegion {
  Opcodes opcodes;  ///< With what it inherits, but only those that choose or tune a recording.
  std::string place;
};

struct SfzFile {
  std::vector<SfzRegion> regions;
  Opcodes control;  ///< The controllers' starting values.
};

/// Gives the bytes of an included file, by its path from the main file's folder. Throws Error.
using SfzIncluder = std::function<std::string(const std::string&)>;

/// Throws Error, which names the file and the line.
SfzFile parseSfz(const std::string& name, std::string_view bytes, const SfzIncluder& include);

}  // namespace ringdown
