#include "response/plot/svg.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <string_view>

#include "base/text.hpp"
#include "response/plot/axes.hpp"
#include "response/plot/text.hpp"

namespace ringdown {
namespace {

constexpr std::string_view svgStyle = R"(<style>
text{font:12px sans-serif;fill:#333}.title{font-size:18px;font-weight:bold}.head{font-size:13px;font-weight:bold}
path,circle,rect{fill:none}.frame{stroke:#777}.grid{stroke:#d4d4d4}.fine{stroke:#eee}.paper{fill:#fff}
.trace{stroke:#1763a6;stroke-width:1.6;stroke-linejoin:round;stroke-linecap:round}
.pole{stroke:#c8401f;stroke-width:1.5}.zero{stroke:#1763a6;stroke-width:1.3}.peak{fill:#c8401f}
</style>
)";

struct Box {
  double left;
  double top;
  double width;
  double height;

  double x(double place) const { return left + place * width; }
  double y(double place) const { return top + (1 - place) * height; }
};

class ResponseDrawing {
 public:
  explicit ResponseDrawing(const Response& response) : response_(response), frequency_(response) {}

  std::string draw(const std::string& title) {
    constexpr int width = 1040;
    constexpr int height = 660;
    svg_ = fmt::format(R"(<svg xmlns="http://www.w3.org/2000/svg" width="{0}" height="{1}" viewBox="0 0 {0} {1}">)"
                       "\n<title>{2}</title>\n{3}",
                       width, height, xmlEscaped(title), svgStyle);
    rectangle({0, 0, width, height}, "paper");
    text(60, 30, title, "start", "title");
    text(60, 50,
         fmt::format("From {} to {} at {:g} Hz. {}", response_.from, response_.to, response_.sampleRate,
                     headline(response_)),
         "start");

    const Box magnitudeBox{60, 88, 580, 230};
    const Trace magnitude = Trace::magnitude(response_, 8);
    chart(magnitude, magnitudeBox);
    markPeak(magnitude.axis, magnitudeBox);
    chart(Trace::phase(response_), {60, 364, 580, 100});
    chart(Trace::groupDelay(response_, 5), {60, 510, 580, 100});
    text(350, 646, "Frequency (Hz)", "middle");
    plane({700, 88, 320, 320});
    return svg_ + "</svg>\n";
  }

 private:
  void text(double x, double y, std::string_view words, std::string_view anchor, std::string_view style = "") {
    svg_ += fmt::format("<text x=\"{:.0f}\" y=\"{:.0f}\" text-anchor=\"{}\"{}>{}</text>\n", x, y, anchor,
                        style.empty() ? "" : fmt::format(" class=\"{}\"", style), xmlEscaped(words));
  }
  void path(const std::string& steps, std::string_view style) {
    svg_ += fmt::format("<path class=\"{}\" d=\"{}\"/>\n", style, steps);
  }
  void circle(double x, double y, double radius, std::string_view style) {
    svg_ += fmt::format("<circle class=\"{}\" cx=\"{:.1f}\" cy=\"{:.1f}\" r=\"{:.1f}\"/>\n", style, x, y, radius);
  }
  void cross(double x, double y, double size) {
    path(fmt::format("M{0:.1f} {1:.1f}l{2} {2}m0 -{2}l-{2} {2}", x - size, y - size, 2 * size), "pole");
  }
  void rectangle(const Box& box, std::string_view style) {
    svg_ += fmt::format("<rect class=\"{}\" x=\"{}\" y=\"{}\" width=\"{}\" height=\"{}\"/>\n", style, box.left, box.top,
                        box.width, box.height);
  }
  static std::string upright(const Box& box, double place) {
    return fmt::format("M{:.1f} {}v{}", box.x(place), box.top, box.height);
  }
  static std::string level(const Box& box, double place) {
    return fmt::format("M{} {:.1f}h{}", box.left, box.y(place), box.width);
  }

  void chart(const Trace& trace, const Box& box) {
    text(box.left, box.top - 8, fmt::format("{} ({})", trace.name, trace.unit), "start", "head");
    std::string fine;
    for (const double hz : frequency_.ticks({2, 3, 4, 5, 6, 7, 8, 9})) fine += upright(box, frequency_.place(hz));
    path(fine, "fine");
    std::string grid;
    for (const double hz : frequency_.ticks({1})) grid += upright(box, frequency_.place(hz));
    for (const double hz : frequency_.ticks({1, 2, 5})) {
      text(box.x(frequency_.place(hz)), box.y(0) + 16, FrequencyAxis::label(hz), "middle");
    }
    for (int i = 0; i <= trace.axis.intervals; ++i) {
      const double place = trace.axis.place(trace.axis.tick(i));
      grid += level(box, place);
      text(box.left - 6, box.y(place) + 4, trace.axis.label(i), "end");
    }
    path(grid, "grid");
    rectangle(box, "frame");

    // A nested picture clips what runs off the chart.
    svg_ += fmt::format(R"(<svg x="{}" y="{}" width="{}" height="{}">)", box.left, box.top, box.width, box.height);
    std::string steps;
    for (const Trace::Point& point : trace.points) {
      steps += fmt::format("{}{:.1f} {:.1f}{}", point.joined ? "L" : "M", point.x * box.width,
                           std::clamp(1 - point.y, -2.0, 3.0) * box.height, point.joined ? "" : "h0");
    }
    path(steps, "trace");
    svg_ += "</svg>\n";
  }

  void markPeak(const LinearAxis& axis, const Box& box) {
    const double height = axis.place(response_.peak.magnitudeDb);
    if (response_.peak.freqHz < frequency_.lowHz || height > 1) return;
    circle(box.x(frequency_.place(response_.peak.freqHz)), box.y(height), 3.5, "peak");
  }

  void plane(const Box& box) {
    constexpr double farthestShown = 2;
    double reach = 1.2;
    std::size_t offChart = 0;
    for (const auto* roots : {&response_.poles, &response_.zeros}) {
      for (const auto root : roots->listed) {
        if (std::abs(root) <= farthestShown) reach = std::max(reach, 1.1 * std::abs(root));
        offChart += std::abs(root) > farthestShown ? 1 : 0;
      }
    }
    const auto place = [&](double value) { return 0.5 + value / (2 * reach); };
    text(box.left, box.top - 8, "Poles and zeros (z plane)", "start", "head");
    path(upright(box, 0.5) + level(box, 0.5), "grid");
    circle(box.x(0.5), box.y(0.5), box.width / (2 * reach), "frame");
    rectangle(box, "frame");
    for (const int tick : {-1, 0, 1}) {
      text(box.x(place(tick)), box.y(0) + 16, std::to_string(tick), "middle");
      text(box.left - 6, box.y(place(tick)) + 4, std::to_string(tick), "end");
    }
    text(box.x(0.5), box.y(0) + 34, "Real part", "middle");
    text(box.x(0.5) + 5, box.top + 14, "Imaginary part", "start");

    const double size = response_.poles.listed.size() + response_.zeros.listed.size() > 100 ? 2 : 4;
    for (const auto* roots : {&response_.zeros, &response_.poles}) {
      std::map<std::pair<long, long>, int> counts;  // Roots this close are one repeated root.
      constexpr double grain = 1e-5;
      for (const auto root : roots->listed) {
        if (std::abs(root) <= farthestShown)
          ++counts[{std::lround(root.real() / grain), std::lround(root.imag() / grain)}];
      }
      for (const auto& [spot, count] : counts) {
        const double x = box.x(place(static_cast<double>(spot.first) * grain));
        const double y = box.y(place(static_cast<double>(spot.second) * grain));
        roots == &response_.poles ? cross(x, y, size) : circle(x, y, size + 0.5, "zero");
        if (count > 1) text(x + 7, y + (roots == &response_.poles ? -6 : 15), std::to_string(count), "start");
      }
    }
    legend(box.left, box.y(0) + 66, offChart);
  }

  void legend(double x, double y, std::size_t offChart) {
    const auto counted = [](const Response::Roots& roots, std::string_view kind) {
      const std::size_t total = roots.listed.size() + roots.unlisted;
      return fmt::format("{} {}{}{}", total, kind, total == 1 ? "" : "s",
                         roots.unlisted > 0 ? fmt::format(" ({} not drawn)", roots.unlisted) : "");
    };
    cross(x + 5, y - 4, 4);
    text(x + 18, y, counted(response_.poles, "pole"), "start");
    circle(x + 5, y + 14, 4.5, "zero");
    text(x + 18, y + 18, counted(response_.zeros, "zero"), "start");
    std::vector<std::string> lines{
        fmt::format("The unit circle runs from 0 Hz at 1 to {:g} Hz at -1.", response_.sampleRate / 2)};
    if (offChart > 0) lines.push_back(fmt::format("Off the chart: {}.", offChart));
    if (response_.delaySamples > 0)
      lines.push_back(fmt::format("Plain delay, in samples: {}.", response_.delaySamples));
    lines.insert(lines.end(), response_.notes.begin(), response_.notes.end());
    for (std::size_t i = 0; i < std::min<std::size_t>(lines.size(), 8); ++i) {
      text(x, y + 42 + 18 * static_cast<double>(i), lines[i], "start");
    }
  }

  const Response& response_;
  FrequencyAxis frequency_;
  std::string svg_;
};

}  // namespace

std::string responseSvg(const Response& response, const std::string& title) {
  return ResponseDrawing(response).draw(title);
}

}  // namespace ringdown
