// MIDI through RtMidi 5 or 6, with a client for each source. Messages are timed as they reach us.
#include "devices/drivers/rt_midi.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include "devices/drivers/midi_driver.hpp"

namespace ringdown {
namespace {

struct RtMidiListener {
  std::shared_ptr<MidiInput> input;
  std::unique_ptr<RtMidiIn> client;  ///< Last, so that its thread ends first.

  RtMidiListener(const std::string& api, const std::string& clientName, std::shared_ptr<MidiInput> target)
      : input(std::move(target)) {
    checkRtMidi([&] { client = std::make_unique<RtMidiIn>(RtMidi::getCompiledApiByName(api), clientName); });
    client->ignoreTypes(false, false, false);
    if (input) client->setCallback(onPacket, input.get());
  }

  static void onPacket(double /*delay*/, std::vector<unsigned char>* bytes, void* user) {
    static_cast<MidiInput*>(user)->receive(*bytes, MidiTime::now());
  }
};

class RtMidiDriver final : public MidiDriver {
 public:
  RtMidiDriver(std::string api, const std::string& clientName, KeyboardOpener openKeyboard)
      : api_(std::move(api)),
        name_(clientName),
        openKeyboard_(std::move(openKeyboard)),
        public_(api_, clientName, openKeyboard_(clientName)) {
    // Core MIDI shows a port's name without its client's.
    checkRtMidi([&] { public_.client->openVirtualPort(clientName); });
  }

  std::string publicPort() const override { return name_; }

  std::vector<MidiSource> sources() override {
    std::vector<MidiSource> found = sourcesOf(*public_.client);
    std::erase_if(found, [](const MidiSource& source) { return source.name.empty(); });  // Gone since the count.
    for (MidiSource& source : found) source.linked = links_.contains(source.id);
    return found;
  }

  void link(const MidiSource& source) override {
    auto listener = std::make_unique<RtMidiListener>(api_, "rd-link", openKeyboard_(source.name));
    const auto place = [&] {
      const std::vector<MidiSource> now = sourcesOf(*listener->client);
      const auto found = std::find_if(now.begin(), now.end(), [&](const auto& one) { return one.id == source.id; });
      if (found == now.end()) throw Error("it has gone");
      return static_cast<unsigned>(found - now.begin());
    };
    const unsigned index = place();
    checkRtMidi([&] { listener->client->openPort(index, "in"); });
    if (place() != index) throw Error("the ports changed while it was opened");
    links_[source.id] = std::move(listener);
  }

  void unlink(const MidiSource& source) override { links_.erase(source.id); }

 private:
  std::vector<MidiSource> sourcesOf(RtMidiIn& client) const { return rtMidiSources(api_, portNamesOf(client)); }

  std::string api_;
  std::string name_;
  KeyboardOpener openKeyboard_;
  RtMidiListener public_;
  std::map<std::string, std::unique_ptr<RtMidiListener>> links_;
};

}  // namespace

std::vector<MidiSource> rtMidiSources(const std::string& api, const std::vector<std::string>& names) {
  std::vector<MidiSource> sources;
  for (auto name = names.begin(); name != names.end(); ++name) {
    const auto twinsBefore = std::count(names.begin(), name, *name);
    const auto twins = std::count(names.begin(), names.end(), *name);
    sources.push_back(
        {api, stableMidiName(*name), *name + " " + std::to_string(twinsBefore) + "/" + std::to_string(twins)});
  }
  return sources;
}

std::vector<std::string> midiApis() {
  std::vector<RtMidi::Api> apis;
  RtMidi::getCompiledApi(apis);
  std::vector<std::string> names;
  for (const RtMidi::Api api : apis) {
    if (api != RtMidi::RTMIDI_DUMMY) names.push_back(RtMidi::getApiName(api));
  }
  return names;
}

std::unique_ptr<MidiDriver> openRtMidi(const std::string& api, const std::string& clientName,
                                       const KeyboardOpener& openKeyboard) {
  return std::make_unique<RtMidiDriver>(api, clientName, openKeyboard);
}

}  // namespace ringdown
