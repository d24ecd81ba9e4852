#include "nodes/effects/parts/reverb_layout.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <numbers>

#include "dsp/maths.hpp"
#include "node/aligned_bytes.hpp"

namespace ringdown {
namespace {

// Spread over two octaves with no simple ratios, so that neither echoes nor modes pile up.
constexpr std::array<double, ReverbLayout::tankLines> tankMilliseconds{
    21.13, 24.71, 28.57, 26.29, 31.93, 35.41, 42.83, 38.69, 46.91, 52.27, 63.11, 57.19, 68.47, 75.83, 89.39, 81.97};
constexpr std::array<std::array<double, ReverbLayout::diffusers>, 2> diffuserMilliseconds{
    {{2.93, 4.57, 7.31, 10.91}, {3.23, 5.03, 7.87, 9.73}}};
constexpr double leastPredelaySeconds = 0.001;

}  // namespace

ReverbLayout layOutReverb(Setup& setup, double size, double predelaySeconds) {
  predelaySeconds += leastPredelaySeconds;
  ReverbLayout layout{.shortestLine = blockFrames};
  ReverbLayout::Line* next = layout.lines;
  int end = ReverbLayout::headerFloats + ReverbLayout::guardFloats;
  const auto addLine = [&](double seconds) {
    // A first-order all-pass is at its best for a delay within half a sample of 1.
    const double samples = std::max(seconds * setup.sampleRate, 2.0);
    const auto whole = static_cast<int>(samples - 0.5);
    *next++ = {end, whole, static_cast<float>((1 - (samples - whole)) / (1 + (samples - whole))), seconds};
    end += whole + ReverbLayout::guardFloats;
    layout.shortestLine = std::min(layout.shortestLine, whole);
  };
  for (const double milliseconds : tankMilliseconds) addLine(milliseconds * size / 1000);
  for (const auto& side : diffuserMilliseconds) {
    addLine(predelaySeconds);
    for (const double milliseconds : side) addLine(milliseconds * std::min(size, 1.0) / 1000);
  }
  // Not prewarped: then the shelves' phase, and so the room's modes, agree best between sample rates.
  const double corner = std::numbers::pi * ReverbLayout::shelfHz / setup.sampleRate;
  layout.shelfShare = static_cast<float>(corner / (1 + corner));
  setup.memoryFloats = wholeVectors(static_cast<std::size_t>(end) * sizeof(float)) / sizeof(float);
  setup.tailSeconds = predelaySeconds + 0.1 * size;
  return layout;
}

TankGains TankGains::of(double decaySeconds, double damping, const ReverbLayout& layout) {
  constexpr float matrixScale = 0.25F;
  constexpr double shortestDecaySeconds = 0.2;  // The diffusers alone ring for almost this long.
  constexpr double shelfAtOneKilohertz = 1 / (1 + ReverbLayout::shelfHz * ReverbLayout::shelfHz / 1e6);
  const double extra = 7 * damping;
  const double octavesPerSecond =
      -60 * baseline::octavesPerDecibel /
      (std::clamp(decaySeconds, shortestDecaySeconds, 1000.0) * (1 + extra * shelfAtOneKilohertz));
  TankGains gains{};
  double kept = 0;
  for (int line = 0; line < ReverbLayout::tankLines; ++line) {
    const double octaves = octavesPerSecond * layout.lines[line].seconds;
    const double left = std::exp2(octaves);
    gains.bass[line] = static_cast<float>(left) * matrixScale;
    gains.trebleShare[line] = static_cast<float>(std::exp2(octaves * extra));
    kept += left * left / ReverbLayout::tankLines;
  }
  gains.input = static_cast<float>(std::sqrt((1 - kept) / kept));
  return gains;
}

LinearForm reverbNetwork(const ReverbLayout& layout, const TankGains& gains, double mix) {
  using Layout = ReverbLayout;
  const double share = layout.shelfShare;
  LinearForm form;
  // Inner vertex 2 n is the start of line n, and the next is its end.
  const auto start = [](int line) { return LinearForm::inner(2 * line); };
  const auto end = [](int line) { return LinearForm::inner(2 * line + 1); };
  int vertices = 2 * Layout::lineCount;
  const auto scale = [&](LinearForm::Vertex from, LinearForm::Vertex to, double gain) {
    form.edges.push_back({from, to, {{gain}}});
  };
  for (int line = 0; line < Layout::lineCount; ++line) {
    const double allPass = layout.lines[line].allPass;
    form.edges.push_back({start(line), end(line), {{allPass, 1}, {1, allPass}, layout.lines[line].length}});
  }
  for (int side = 0; side < 2; ++side) {
    const int first = Layout::predelays[side];
    scale(LinearForm::input(side), LinearForm::output(side), 1 - mix);
    form.edges.push_back({LinearForm::input(side), start(first), {{share, share}, {1, 2 * share - 1}}});
    LinearForm::Vertex sound = end(first);
    for (int line = first + 1; line <= first + Layout::diffusers; ++line) {
      scale(sound, start(line), 1);
      scale(end(line), start(line), Layout::diffusion);
      sound = LinearForm::inner(vertices++);
      scale(end(line), sound, 1);
      scale(start(line), sound, -Layout::diffusion);
    }
    for (int line = side; line < Layout::tankLines; line += 2)
      scale(sound, start(line), (Layout::inputSigns >> line & 1) != 0 ? -gains.input : gains.input);
  }
  for (int line = 0; line < Layout::tankLines; ++line) {
    const double bass = gains.bass[line] * share;
    const double treble = gains.bass[line] * gains.trebleShare[line] * (1 - share);
    const LinearForm::Vertex damped = LinearForm::inner(vertices++);
    form.edges.push_back({end(line), damped, {{bass + treble, bass - treble}, {1, 2 * share - 1}}});
    const auto sign = [&](int row) { return std::popcount(static_cast<unsigned>(row & line)) % 2 == 0 ? 1.0 : -1.0; };
    for (int row = 0; row < Layout::tankLines; ++row) scale(damped, start(row), sign(row));
    scale(damped, LinearForm::output(0), mix * sign(Layout::leftRow));
    scale(damped, LinearForm::output(1), mix * sign(Layout::rightRow));
  }
  return form;
}

}  // namespace ringdown
