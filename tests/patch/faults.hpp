#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "loading.hpp"
#include "support/catch.hpp"

namespace ringdown::test {

/// A patch with one fault, and "@" where the report should point.
struct Fault {
  std::string patch;
  std::string cause;
};

inline void checkFaults(const std::vector<Fault>& faults, Severity severity = Severity::error) {
  for (Fault fault : faults) {
    INFO(fault.patch);
    const std::size_t mark = fault.patch.find('@');
    const std::size_t lineStart = fault.patch.rfind('\n', mark) + 1;
    const auto line = std::count(fault.patch.begin(), fault.patch.begin() + static_cast<long>(mark), '\n') + 1;
    const LoadResult result = loadPatchText(fault.patch.erase(mark, 1), 48000);
    const std::string report = diagnosticsOf(result, severity);
    INFO(report);
    CHECK(report.starts_with(std::to_string(line) + ":" + std::to_string(mark - lineStart + 1) + ": "));
    CHECK_THAT(report, mentions(fault.cause));
    CHECK(result.diagnostics.size() == 1);
    CHECK((result.patch == nullptr) == (severity == Severity::error));
  }
}

inline std::string withNodes(const std::string& nodes) { return R"({"out": 0, "nodes": {)" + nodes + "}}"; }

}  // namespace ringdown::test
