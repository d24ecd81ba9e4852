#include "fit/library/likeness_plot.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "base/text.hpp"
#include "midi/note_name.hpp"

namespace ringdown {
namespace {

constexpr std::array shades{"#231151", "#451077", "#721f81", "#9f2f7f", "#cd4071",
                            "#f1605d", "#fd9567", "#feca8d", "#fcfdbf"};
constexpr std::size_t pairsInARow = 3;
constexpr std::size_t pairWidth = 430, pairHeight = 182, pictureWidth = 200, pictureHeight = 152;

/// Each shade is one path, of runs along the bands. Brighter ones are drawn over darker ones.
std::string pictureOf(const Spectrogram& picture, std::size_t x, std::size_t y) {
  const std::size_t frames = picture.levelsDb.size() / picture.bands;
  const float peak = *std::max_element(picture.levelsDb.begin(), picture.levelsDb.end());
  std::string svg =
      fmt::format(R"(<svg x="{}" y="{}" width="{}" height="{}" viewBox="0 -.5 {} {}" preserveAspectRatio="none">)"
                  R"(<rect y="-.5" width="100%" height="100%"/>)",
                  x, y, pictureWidth, pictureHeight, frames, picture.bands);
  for (std::size_t shade = 0; shade < shades.size(); ++shade) {
    const double least = peak - heardRangeDb * (1 - static_cast<double>(shade) / shades.size());
    std::string path;
    for (std::size_t band = 0; band < picture.bands; ++band) {
      for (std::size_t start = 0, end = 0; start < frames; start = ++end) {
        while (end < frames && picture.levelsDb[end * picture.bands + band] >= least) ++end;
        if (end > start) path += fmt::format("M{} {}H{}", start, picture.bands - 1 - band, end);
      }
    }
    svg += fmt::format(R"(<path stroke="{}" d="{}"/>)", shades[shade], path);
  }
  return svg + "</svg>\n";
}

}  // namespace

std::string likenessSvg(const std::vector<TakeLikeness>& takes, const std::string& title) {
  constexpr std::size_t left = 20, top = 60;
  const std::size_t rows = (takes.size() + pairsInARow - 1) / pairsInARow;
  std::string svg = fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" width="{0}" height="{1}" font-family="sans-serif" font-size="12" )"
      R"(shape-rendering="crispEdges"><title>{2}</title><rect width="{0}" height="{1}" fill="white"/>)"
      R"(<text x="{3}" y="24" font-size="16">{2}</text><text x="{3}" y="44">Recorded on the left, fitted on the right. )"
      "Across: {4:g} s. Up: 40 Hz to 15 kHz, in the ear's bands. Dark to bright: {5:g} dB.</text>\n",
      left + pairsInARow * pairWidth, top + rows * pairHeight + 10, xmlEscaped(title), left, ringResolution.spanSeconds,
      heardRangeDb);
  for (std::size_t i = 0; i < takes.size(); ++i) {
    const TakeLikeness& each = takes[i];
    const std::size_t x = left + i % pairsInARow * pairWidth, y = top + i / pairsInARow * pairHeight;
    svg += fmt::format(R"(<text x="{}" y="{}">{} at velocity {:g}: {:.1f} dB<title>{}</title></text>)", x, y + 18,
                       noteName(each.take->key), each.take->velocity.value_or(0), each.distanceDb,
                       xmlEscaped(each.take->path.filename().string()));
    svg += pictureOf(each.real, x, y + 24) + pictureOf(each.fitted, x + pictureWidth + 4, y + 24);
  }
  return svg + "</svg>\n";
}

}  // namespace ringdown
