#include "nodes/parts/modes_request.hpp"

#include <cmath>

#include "node/declare.hpp"
#include "nodes/parts/materials.hpp"
#include "nodes/parts/mode_table.hpp"

namespace ringdown {
namespace {

std::vector<Mode> listedModes(NodeRequest& request) {
  std::vector<Mode> modes;
  for (const std::vector<double>& row : request.settings.at("modes").rows) {
    const int item = static_cast<int>(modes.size());
    const auto given = [&](std::size_t field) { return !std::isnan(row[field]); };
    const auto field = [&](std::size_t index, double fallback) { return given(index) ? row[index] : fallback; };
    if (given(0) == given(1)) request.fail("modes", "a mode needs either `ratio` or `freq`", item);
    if (!given(2)) request.fail("modes", "a mode needs `decay`", item);
    modes.push_back({field(0, 0), field(1, 0), field(2, 1), field(3, 1), field(4, 0), item + 1.0});
  }
  if (modes.empty()) request.fail("modes", "`modes` needs at least one mode");
  return modes;
}

std::vector<Mode> modesOfMaterial(const NodeRequest& request) {
  std::optional<int> count;
  std::optional<double> decaySeconds;
  if (request.has("count")) count = static_cast<int>(request.number("count", 0));
  if (request.has("decay")) decaySeconds = request.number("decay", 0);
  return materialModes(request.choice("material"), count, decaySeconds);
}

}  // namespace

std::vector<SettingSpec> modesSettings() {
  return {{.name = "modes",
           .help = "The modes. For `position`, the nth counts as having n half waves.",
           .kind = SettingSpec::Kind::records,
           .fields = {{"ratio", "Its frequency as a multiple of the node's `freq`."},
                      {"freq", "A fixed frequency, instead of `ratio`.", "Hz"},
                      {"decay", "Time to fall 60 dB.", "s", declare::notNegative},
                      {"gain", "Its level after a unit impulse; 1 by default."},
                      {"phase", "The angle at which it starts; 0 by default.", "rad"}}},
          {.name = "material",
           .help = "An object whose modes to use, instead of a list.",
           .kind = SettingSpec::Kind::choice,
           .choices = materialNames(),
           .hasDefault = false},
          {.name = "count",
           .help = "How many of the material's modes; each material has its own default.",
           .kind = SettingSpec::Kind::integer,
           .range = {1, mostMaterialModes}},
          {.name = "decay",
           .help = "Time for the material's mode at `freq` to fall 60 dB. Higher modes die sooner.",
           .unit = "s",
           .range = declare::notNegative},
          declare::choice("normalize", {"none", "peak"}, "`peak` multiplies each gain by 1 - R, for sustained input.")};
}

void configureModes(NodeRequest& request) {
  if (!request.has("modes") && !request.has("material")) {
    return request.fail("", "`modes` needs a list of `modes`, or a `material`");
  }
  request.secondForm({"modes"}, {"material", "count", "decay"});
  const std::vector<Mode> modes = request.has("modes") ? listedModes(request) : modesOfMaterial(request);
  Setup& setup = request.setup;
  if (request.choice("normalize") == 1) setup.option |= ModeOptions::normalize;
  if (request.constant("brightness") != 0.0) setup.option |= ModeOptions::brightness;
  if (request.constant("position") != 0.0) setup.option |= ModeOptions::position;
  setModeTable(setup, modes);
  if (setup.table.back() > 0 && !request.inVoice && !request.has("freq")) {
    request.fail("", "outside a voice, `modes` needs `freq` for its ratios to multiply");
  }
}

}  // namespace ringdown
