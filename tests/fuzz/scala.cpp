// A scale, then a form feed and a keyboard map, give either finite frequencies or an error.
#include "midi/scala.hpp"

#include <cmath>
#include <cstdint>

#include "require.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using ringdown::test::require;
  const std::string bytes(reinterpret_cast<const char*>(data), size);
  const std::size_t split = bytes.find('\f');
  std::optional<ringdown::ScalaFile> scale;
  std::optional<ringdown::ScalaFile> map;
  if (split != 0) scale = {"a.scl", bytes.substr(0, split)};
  if (split != std::string::npos) map = {"a.kbm", bytes.substr(split + 1)};

  std::vector<ringdown::Diagnostic> problems;
  const auto tuning = ringdown::readScala(scale, map, problems);
  require(tuning.has_value() == (problems.empty() || problems.back().severity == ringdown::Severity::warning));
  for (const auto& problem : problems) require(toString(problem).find('\x1B') == std::string::npos);
  if (!tuning) return 0;
  for (const double hz : tuning->hz) require(std::isfinite(static_cast<float>(hz)) && hz >= 0);
  return 0;
}
