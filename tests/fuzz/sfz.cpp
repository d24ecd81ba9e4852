// An SFZ file, then a form feed and the file that it includes, give either takes that make sense or an error.
#include <cmath>
#include <cstdint>

#include "base/error.hpp"
#include "fit/library/file_name.hpp"
#include "fit/library/sfz_notes.hpp"
#include "require.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using ringdown::test::require;
  const auto isSafe = [](const std::string& text) { return text.find_first_of("\x1B\n") == std::string::npos; };
  const std::string bytes(reinterpret_cast<const char*>(data), size);
  const std::size_t split = std::min(bytes.find('\f'), bytes.size());
  int includes = 0;
  const auto include = [&](const std::string& /*path*/) {
    if (++includes > 40) throw ringdown::Error("no such file");
    return bytes.substr(split);
  };
  try {
    const ringdown::Library library = sfzNotes(ringdown::parseSfz("a.sfz", bytes.substr(0, split), include));
    for (const std::string& warning : library.warnings) require(isSafe(warning));
    for (ringdown::LibraryTake take : library.takes) {
      require(isSafe(take.name()) && std::isfinite(take.volumeDb) && std::abs(take.tuneCents) < 100);
      require(take.velocity.value_or(1) >= 1 && take.velocity.value_or(1) <= 127);
      readFileName(take.path, take);
    }
  } catch (const ringdown::Error& error) {
    require(isSafe(error.what()));
  }
  return 0;
}
