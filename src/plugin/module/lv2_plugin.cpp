// The LV2 face of a HostedPatch.
#include <fmt/format.h>
#include <lv2/atom/util.h>
#include <lv2/core/lv2.h>
#include <lv2/core/lv2_util.h>
#include <lv2/log/logger.h>
#include <lv2/midi/midi.h>
#include <lv2/state/state.h>

#include <algorithm>
#include <cfenv>
#include <cstring>
#include <exception>

#include "base/error.hpp"
#include "patch/json/report.hpp"
#include "patch/load/load.hpp"
#include "plugin/contents.hpp"
#include "plugin/module/hosted_patch.hpp"
#include "plugin/module/position_reader.hpp"
#include "plugin/port_symbols.hpp"
#include "plugin/uri_slot.hpp"

namespace ringdown {
namespace {

[[gnu::used]] UriSlot pluginUri{RINGDOWN_URI_PLACEHOLDER};

constexpr const char* savedKnobsUri = "urn:ringdown:state:knobs";

/// A host may round another way or trap on NaN. It gets its mode and its flags back afterwards.
class DefaultFloatingPoint {
 public:
  DefaultFloatingPoint() noexcept {
    std::fegetenv(&hosts_);
    std::fesetenv(FE_DFL_ENV);
  }
  DefaultFloatingPoint(const DefaultFloatingPoint&) = delete;
  DefaultFloatingPoint& operator=(const DefaultFloatingPoint&) = delete;
  ~DefaultFloatingPoint() { std::fesetenv(&hosts_); }

 private:
  std::fenv_t hosts_{};
};

/// For all that is not the audio thread's: no exception may reach the host. Returns whether there was none.
template <class Action>
bool attempt(LV2_Log_Logger& log, const Action& action) noexcept {
  const DefaultFloatingPoint mode;
  try {
    action();
    return true;
  } catch (const std::exception& failure) {
    lv2_log_error(&log, "%s: %s\n", pluginUri.data(), failure.what());
    return false;
  }
}

class Lv2Plugin {
 public:
  Lv2Plugin(const BundleContents& contents, const std::shared_ptr<const Patch>& patch, const LV2_URID_Map& map,
            const LV2_Log_Logger& log)
      : hosted_(patch, contents.isLimited ? Limiting::on : Limiting::off),
        positions_(map, patch->sampleRate, patch->tempoBpm.value_or(defaultTempoBpm)),
        log_(log),
        midiType_(map.map(map.handle, LV2_MIDI__MidiEvent)),
        stringType_(map.map(map.handle, LV2_ATOM__String)),
        savedKnobsKey_(map.map(map.handle, savedKnobsUri)),
        buffers_(contents.ports.size() + 1) {
    const auto indexOf = [&](std::string_view symbol) {
      return static_cast<std::size_t>(std::find(contents.ports.begin(), contents.ports.end(), symbol) -
                                      contents.ports.begin());
    };
    eventPort_ = indexOf(port_symbols::events);
    latencyPort_ = indexOf(port_symbols::latency);
    for (std::size_t side = 0; side < 2; ++side) {
      inputPorts_[side] = indexOf(port_symbols::inputs[side]);
      outputPorts_[side] = indexOf(port_symbols::outputs[side]);
    }
    for (const Param& param : patch->params) paramPorts_.push_back(indexOf(port_symbols::ofParam(param.name)));
  }

  void connect(std::uint32_t port, void* buffer) noexcept {
    if (port < buffers_.size() - 1) buffers_[port] = buffer;
  }

  void activate() noexcept {
    attempt(log_, [&] { hosted_.restart(); });
  }

  void logReports() noexcept {
    attempt(log_, [&] {
      for (const std::string& report : hosted_.takeReports())
        lv2_log_warning(&log_, "%s: %s\n", pluginUri.data(), report.c_str());
    });
  }

  void run(std::size_t frames) noexcept {
    const DefaultFloatingPoint mode;
    for (std::size_t param = 0; param < paramPorts_.size(); ++param) {
      if (const float* control = floatsAt(paramPorts_[param])) hosted_.setControl(param, *control);
    }
    std::size_t done = 0;
    const auto processUntil = [&](std::size_t end) {
      hosted_.process({floatsAt(inputPorts_[0]), floatsAt(inputPorts_[1])},
                      {floatsAt(outputPorts_[0]), floatsAt(outputPorts_[1])}, done, end);
      done = end;
    };
    if (const auto* events = static_cast<const LV2_Atom_Sequence*>(buffers_[eventPort_])) {
      LV2_ATOM_SEQUENCE_FOREACH(events, event) {
        processUntil(static_cast<std::size_t>(
            std::clamp(event->time.frames, static_cast<std::int64_t>(done), static_cast<std::int64_t>(frames))));
        handle(event->body);
      }
    }
    processUntil(frames);
    if (float* latency = floatsAt(latencyPort_)) *latency = HostedPatch::latencyFrames;
  }

  LV2_State_Status save(LV2_State_Store_Function store, LV2_State_Handle state) noexcept {
    std::string saved;
    if (!attempt(log_, [&] { saved = hosted_.save(); })) return LV2_STATE_ERR_UNKNOWN;
    return store(state, savedKnobsKey_, saved.c_str(), saved.size() + 1, stringType_,
                 LV2_STATE_IS_POD | LV2_STATE_IS_PORTABLE);
  }

  LV2_State_Status restore(LV2_State_Retrieve_Function retrieve, LV2_State_Handle state) noexcept {
    std::size_t size = 0;
    std::uint32_t type = 0;
    std::uint32_t flags = 0;
    const auto* saved = static_cast<const char*>(retrieve(state, savedKnobsKey_, &size, &type, &flags));
    const bool isText = saved != nullptr && type == stringType_;
    const bool restored =
        attempt(log_, [&] { hosted_.restore(isText ? std::string(saved, strnlen(saved, size)) : ""); });
    return restored ? LV2_STATE_SUCCESS : LV2_STATE_ERR_UNKNOWN;
  }

 private:
  float* floatsAt(std::size_t port) const noexcept { return static_cast<float*>(buffers_[port]); }

  void handle(const LV2_Atom& atom) noexcept {
    if (atom.type == midiType_)
      return hosted_.handleMidi({reinterpret_cast<const std::uint8_t*>(&atom + 1), atom.size});
    const double expectedBeats = hosted_.expectedPosition().value_or(HostPosition()).beats;
    if (const std::optional<HostPosition> position = positions_.read(atom, expectedBeats)) hosted_.follow(*position);
  }

  HostedPatch hosted_;
  PositionReader positions_;
  LV2_Log_Logger log_;
  LV2_URID midiType_;
  LV2_URID stringType_;
  LV2_URID savedKnobsKey_;
  /// By port, and then a null one for any port that the bundle lacks. A host that scanned an earlier export leaves the
  /// newer ports null too.
  std::vector<void*> buffers_;
  std::size_t eventPort_ = 0;
  std::size_t latencyPort_ = 0;
  std::array<std::size_t, 2> inputPorts_{};
  std::array<std::size_t, 2> outputPorts_{};
  std::vector<std::size_t> paramPorts_;
};

LV2_Handle instantiate(const LV2_Descriptor* /*descriptor*/, double sampleRate, const char* bundle,
                       const LV2_Feature* const* features) noexcept {
  auto* map = static_cast<LV2_URID_Map*>(lv2_features_data(features, LV2_URID__map));
  LV2_Log_Logger log{};
  lv2_log_logger_init(&log, map, static_cast<LV2_Log_Log*>(lv2_features_data(features, LV2_LOG__log)));
  std::unique_ptr<Lv2Plugin> plugin;
  attempt(log, [&] {
    if (map == nullptr) throw Error("the host lacks the feature urid:map");
    if (!contains({lowestSampleRate, highestSampleRate}, sampleRate)) {
      throw Error(fmt::format("the sample rate must be from {} to {} Hz, not {:g}", lowestSampleRate, highestSampleRate,
                              sampleRate));
    }
    BundleContents contents;
    std::shared_ptr<const Patch> patch;
    try {
      contents = readContents(bundle);
      if (contents.uri != pluginUri.data()) throw Error(fmt::format("{} is another plug-in's", contentsFileName));
      patch = loadBundledPatch(bundle, contents, sampleRate);
    } catch (const Error& failure) {
      throw Error(fmt::format(
          "{}\nThe plug-in cannot be loaded at {:g} Hz. If its bundle is damaged, export it again and restart the host",
          failure.what(), sampleRate));
    }
    plugin = std::make_unique<Lv2Plugin>(contents, patch, *map, log);
  });
  return plugin.release();
}

Lv2Plugin& pluginOf(LV2_Handle handle) { return *static_cast<Lv2Plugin*>(handle); }

constexpr LV2_State_Interface stateInterface{
    .save = [](LV2_Handle handle, LV2_State_Store_Function store, LV2_State_Handle state, std::uint32_t /*flags*/,
               const LV2_Feature* const* /*features*/) { return pluginOf(handle).save(store, state); },
    .restore = [](LV2_Handle handle, LV2_State_Retrieve_Function retrieve, LV2_State_Handle state,
                  std::uint32_t /*flags*/,
                  const LV2_Feature* const* /*features*/) { return pluginOf(handle).restore(retrieve, state); }};

constexpr LV2_Descriptor descriptor{
    .URI = pluginUri.data(),
    .instantiate = instantiate,
    .connect_port = [](LV2_Handle handle, std::uint32_t port, void* buffer) { pluginOf(handle).connect(port, buffer); },
    .activate = [](LV2_Handle handle) { pluginOf(handle).activate(); },
    .run = [](LV2_Handle handle, std::uint32_t frames) { pluginOf(handle).run(frames); },
    .deactivate = [](LV2_Handle handle) { pluginOf(handle).logReports(); },
    .cleanup = [](LV2_Handle handle) { delete &pluginOf(handle); },
    .extension_data = [](const char* uri) -> const void* {
      return std::strcmp(uri, LV2_STATE__interface) == 0 ? &stateInterface : nullptr;
    }};

}  // namespace
}  // namespace ringdown

LV2_SYMBOL_EXPORT const LV2_Descriptor* lv2_descriptor(std::uint32_t index) {
  return index == 0 ? &ringdown::descriptor : nullptr;
}
