// Times each buffer of a patch that plays by itself. Prints the RMS level, and then each buffer's CPU seconds.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <exception>
#include <string>
#include <vector>

#include "base/error.hpp"
#include "engine/engine.hpp"
#include "patch/load/load.hpp"
#include "timing.hpp"

using namespace ringdown;
using namespace ringdown::bench;

int main(int argc, char** argv) try {
  if (argc != 3) throw UsageError("usage: ringdown_bench_buffers PATCH SECONDS");
  Engine engine({loadPatch(argv[1], sampleRate).orThrow()});
  std::vector<double> times(static_cast<std::size_t>(std::stod(argv[2]) * buffersPerSecond));
  Buffer out{};
  double energy = 0;
  for (double& time : times) {
    const double start = cpuSeconds();
    engine.process({}, out);
    time = cpuSeconds() - start;
    energy += out[0] * out[0];
  }
  fmt::print("{:g} {:g}\n", std::sqrt(energy / static_cast<double>(times.size())), fmt::join(times, " "));
  return 0;
} catch (const std::exception& error) {
  fmt::print(stderr, "{}\n", error.what());
  return 1;
}
