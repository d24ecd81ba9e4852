#include "response/plot/text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "patch/json/json.hpp"
#include "response/plot/axes.hpp"

namespace ringdown {
namespace {

constexpr int labelColumns = 8;
constexpr std::size_t mostRootRows = 12;

/// Characters of two dots by four, as Braille has.
class DotCanvas {
 public:
  DotCanvas(int columns, int rows) : columns_(columns), rows_(rows), cells_(static_cast<std::size_t>(columns * rows)) {}

  /// The first and last rows are centred on 1 and 0, where their labels stand.
  void draw(const Trace& trace) {
    const auto dotX = [&](const Trace::Point& point) { return point.x * (2 * columns_ - 1); };
    const auto dotY = [&](const Trace::Point& point) {
      return 1.6 + std::clamp(1 - point.y, -1.0, 2.0) * 4 * (rows_ - 1);
    };
    for (std::size_t i = 0; i < trace.points.size(); ++i) {
      const Trace::Point& to = trace.points[i];
      const Trace::Point& from = to.joined ? trace.points[i - 1] : to;
      const int steps = 1 + static_cast<int>(std::abs(dotX(to) - dotX(from)) + std::abs(dotY(to) - dotY(from)));
      for (int step = 0; step <= steps; ++step) {
        const double along = static_cast<double>(step) / steps;
        set(std::lround(std::lerp(dotX(from), dotX(to), along)), std::lround(std::lerp(dotY(from), dotY(to), along)));
      }
    }
  }

  std::string row(int index, CharacterSet characters) const {
    std::string text;
    for (int column = 0; column < columns_; ++column) {
      const unsigned dots = cells_[index * columns_ + column];
      if (dots == 0) {
        text += ' ';
      } else if (characters == CharacterSet::ascii) {
        text += '*';
      } else {
        text += {'\xE2', static_cast<char>(0xA0U | dots >> 6), static_cast<char>(0x80U | (dots & 0x3FU))};
      }
    }
    return text.erase(text.find_last_not_of(' ') + 1);
  }

 private:
  void set(long x, long y) {
    constexpr std::array<std::array<unsigned, 4>, 2> bits{{{0x01, 0x02, 0x04, 0x40}, {0x08, 0x10, 0x20, 0x80}}};
    if (y >= 0 && y < 4L * rows_) cells_[y / 4 * columns_ + x / 2] |= bits[x % 2][y % 4];
  }

  int columns_;
  int rows_;
  std::vector<unsigned> cells_;
};

std::string traceRows(const Trace& trace, int width, int rowsPerTick, CharacterSet characters) {
  const bool isAscii = characters == CharacterSet::ascii;
  const int rows = trace.axis.intervals * rowsPerTick + 1;
  DotCanvas canvas(width, rows);
  canvas.draw(trace);
  std::string text = fmt::format("{} ({})\n", trace.name, trace.unit);
  for (int row = 0; row < rows; ++row) {
    const bool isTick = row % rowsPerTick == 0;
    text += fmt::format("{:>{}} {}{}\n", isTick ? trace.axis.label(trace.axis.intervals - row / rowsPerTick) : "",
                        labelColumns - 2, isTick ? (isAscii ? "+" : "┤") : (isAscii ? "|" : "│"),
                        canvas.row(row, characters));
  }
  return text;
}

std::string frequencyRows(const FrequencyAxis& axis, int width, CharacterSet characters) {
  const bool isAscii = characters == CharacterSet::ascii;
  std::vector<bool> isTick(width);
  std::string labels;
  for (const double hz : axis.ticks(width < 60 ? std::vector{1} : std::vector{1, 2, 5})) {
    const auto column = static_cast<std::size_t>(std::lround(axis.place(hz) * (2 * width - 1)) / 2);
    const std::string label = FrequencyAxis::label(hz);
    const std::size_t start = labelColumns + column - label.size() / 2;
    if (start <= labels.size()) continue;
    isTick[column] = true;
    labels += std::string(start - labels.size(), ' ') + label;
  }
  std::string rule = std::string(labelColumns - 1, ' ') + (isAscii ? "+" : "└");
  for (const bool tick : isTick) rule += tick ? (isAscii ? "+" : "┬") : (isAscii ? "-" : "─");
  return fmt::format("{}\n{} Hz\n", rule, labels);
}

std::string rootRows(const std::string& kind, const Response::Roots& roots, double sampleRate) {
  const std::size_t total = roots.listed.size() + roots.unlisted;
  std::string text = fmt::format("{} {}{}{}\n", total, kind, total == 1 ? "" : "s", roots.listed.empty() ? "" : ":");
  std::vector<std::pair<std::string, std::size_t>> rows;  // Each with the number of roots that it stands for.
  for (const auto root : roots.listed) {
    const std::string imaginary = root.imag() == 0 ? "" : fmt::format("+/- {:.7f}j", std::abs(root.imag()));
    const std::string row = fmt::format("  {:>11.7f} {:<15} radius {:.7f} {:>10.2f} Hz", root.real(), imaginary,
                                        std::abs(root), std::abs(std::arg(root)) * sampleRate / (2 * std::numbers::pi));
    if (rows.empty() || rows.back().first != row) rows.emplace_back(row, 0);
    ++rows.back().second;
  }
  std::size_t shown = 0;
  for (std::size_t i = 0; i < std::min(rows.size(), mostRootRows); ++i) {
    const auto& [row, count] = rows[i];
    const std::size_t repeats = row.find('j') == std::string::npos ? count : count / 2;
    text += row + (repeats > 1 ? fmt::format("  ({} times)\n", repeats) : "\n");
    shown += count;
  }
  if (shown < roots.listed.size())
    text += fmt::format("  and {} more, which --json lists\n", roots.listed.size() - shown);
  if (roots.unlisted > 0)
    text += fmt::format("  {} not listed, from loops or sums too large to solve\n", roots.unlisted);
  return text;
}

template <class Items, class Text>
std::string jsonList(const Items& items, Text text) {
  std::string list = "[";
  for (const auto& item : items) list += (list.size() > 1 ? ", " : "") + text(item);
  return list + "]";
}

}  // namespace

std::string terminalPlot(const Response& response, int columns, CharacterSet characters) {
  const int width = std::max(columns - labelColumns - 4, 20);
  const Trace magnitude = Trace::magnitude(response, 7);
  return traceRows(magnitude, width, std::max(2, 13 / magnitude.axis.intervals), characters) +
         traceRows(Trace::phase(response), width, 1, characters) +
         frequencyRows(FrequencyAxis(response), width, characters);
}

std::string pointTable(const Response& response) {
  std::string text =
      fmt::format("{:>12} {:>16} {:>14} {:>18}\n", "freq (Hz)", "magnitude (dB)", "phase (rad)", "group delay (ms)");
  for (const ResponsePoint& point : response.points) {
    text += fmt::format("{:>12g} {:>16.6f} {:>14.6f} {:>18.6f}\n", point.freqHz, point.magnitudeDb, point.phase,
                        1000 * point.groupDelaySeconds);
  }
  return text;
}

std::string headline(const Response& response) {
  constexpr std::array<std::string_view, 4> verdicts{
      "Stable.", "A pole is on the unit circle, so it rings for ever.",
      "Unstable: a pole is outside the unit circle, so the sound grows without bound.",
      "Its loops are too large to tell whether it is stable."};
  return fmt::format("Peak {:.2f} dB at {:.6g} Hz. {}", std::round(response.peak.magnitudeDb * 100) / 100 + 0.0,
                     response.peak.freqHz, verdicts[static_cast<std::size_t>(response.stability)]);
}

std::string rootSummary(const Response& response) {
  const long delay = response.delaySamples;
  return headline(response) + "\n" +
         (delay > 0 ? fmt::format("Delayed by {} sample{}\n", delay, delay == 1 ? "" : "s") : "") +
         rootRows("pole", response.poles, response.sampleRate) + rootRows("zero", response.zeros, response.sampleRate);
}

std::string toJson(const Response& response) {
  constexpr std::array<std::string_view, 4> names{"stable", "marginal", "unstable", "unknown"};
  const auto number = [](double value) { return std::isfinite(value) ? fmt::format("{}", value + 0.0) : "null"; };
  const auto column = [&](double ResponsePoint::*field) {
    return jsonList(response.points, [&](const ResponsePoint& point) { return number(point.*field); });
  };
  const auto roots = [&](const Response::Roots& all) {
    return jsonList(all.listed, [&](std::complex<double> root) {
      return jsonList(std::array{root.real(), root.imag()}, number);
    });
  };
  const Stability stability = response.stability;
  const std::vector<std::pair<std::string_view, std::string>> members{
      {"from", jsonString(response.from)},
      {"to", jsonString(response.to)},
      {"rate", number(response.sampleRate)},
      {"freq", column(&ResponsePoint::freqHz)},
      {"magnitude_db", column(&ResponsePoint::magnitudeDb)},
      {"phase", column(&ResponsePoint::phase)},
      {"group_delay", column(&ResponsePoint::groupDelaySeconds)},
      {"poles", roots(response.poles)},
      {"zeros", roots(response.zeros)},
      {"unlisted_poles", std::to_string(response.poles.unlisted)},
      {"unlisted_zeros", std::to_string(response.zeros.unlisted)},
      {"delay_samples", std::to_string(response.delaySamples)},
      {"peak", fmt::format(R"({{"freq": {}, "magnitude_db": {}}})", number(response.peak.freqHz),
                           number(response.peak.magnitudeDb))},
      {"stable", stability == Stability::unknown ? "null" : fmt::format("{}", stability == Stability::stable)},
      {"stability", fmt::format("\"{}\"", names[static_cast<std::size_t>(stability)])},
      {"notes", jsonList(response.notes, jsonString)}};
  std::string text;
  for (const auto& [key, value] : members)
    text += fmt::format("{}\n  \"{}\": {}", text.empty() ? "{" : ",", key, value);
  return text + "\n}";
}

}  // namespace ringdown
