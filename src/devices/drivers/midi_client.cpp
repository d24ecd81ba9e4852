#include "devices/drivers/midi_client.hpp"

#include <RtMidi.h>

#include <algorithm>
#include <utility>

#include "base/error.hpp"
#include "base/text.hpp"

namespace ringdown {
namespace {

template <typename Call>
void checkRtMidi(const Call& call) {
  try {
    call();
  } catch (const RtMidiError& error) {
    const std::string& text = error.getMessage();
    const std::size_t prefix = text.find(": ");
    throw Error(printable(prefix == std::string::npos ? text : text.substr(prefix + 2)));
  }
}

/// Reaches the state that RtMidi shows only to subclasses.
struct RtMidiState : MidiInApi {
  static RtMidiInData& of(MidiApi* api) { return static_cast<MidiInApi*>(api)->*&RtMidiState::inputData_; }
};

}  // namespace

class MidiClient::Client : public RtMidiIn {
 public:
  Client(const std::string& api, const std::string& name) : RtMidiIn(getCompiledApiByName(api), name) {
    // RtMidi's JACK thread would otherwise allocate for the first message.
    RtMidiState::of(rtapi_).message.bytes.reserve(256);
  }
  Client(const Client&) = delete;
  Client& operator=(const Client&) = delete;
  ~Client() noexcept override {
    delete std::exchange(rtapi_, nullptr);  // Ends the thread while the receiver is still there.
  }

  void deliverTo(Receiver receiver) {
    receiver_ = std::move(receiver);
    ignoreTypes(true, false, false);  // Clock and active sensing show that the cable is still in.
    setCallback(onPacket, this);
  }

  // A new client would also do, but would drop the connections that others have made to its port.
  bool clearSysEx() { return __atomic_exchange_n(&RtMidiState::of(rtapi_).continueSysex, false, __ATOMIC_RELAXED); }

 private:
  static void onPacket(double /*delay*/, std::vector<unsigned char>* bytes, void* user) {
    static_cast<Client*>(user)->receiver_(*bytes);
  }

  Receiver receiver_;
};

std::vector<std::string> midiApis() {
  std::vector<RtMidi::Api> apis;
  RtMidi::getCompiledApi(apis);
  std::vector<std::string> names;
  for (const RtMidi::Api api : apis) {
    if (api != RtMidi::RTMIDI_DUMMY) names.push_back(RtMidi::getApiName(api));
  }
  return names;
}

std::string stableMidiName(const std::string& name) {
  const std::size_t space = name.rfind(' ');
  if (space == std::string::npos) return name;
  const std::string tail = name.substr(space + 1);
  const bool address = tail.find_first_not_of("0123456789:") == std::string::npos &&
                       std::count(tail.begin(), tail.end(), ':') == 1 && tail.front() != ':' && tail.back() != ':';
  return address ? name.substr(0, space) : name;
}

MidiClient::MidiClient(const std::string& api, const std::string& clientName) {
  checkRtMidi([&] { client_ = std::make_unique<Client>(api, clientName); });
  if (api == "jack") lease_.emplace();
}

MidiClient::~MidiClient() {
  if (swept()) abandon(std::move(client_));
}

std::vector<std::string> MidiClient::sources() {
  std::vector<std::string> names(swept() ? 0 : client_->getPortCount());
  for (unsigned index = 0; index < names.size(); ++index) names[index] = client_->getPortName(index);
  std::erase(names, "");  // Gone since they were counted.
  return names;
}

void MidiClient::listenTo(const std::string& source, const std::string& portName, Receiver receiver) {
  const unsigned count = client_->getPortCount();
  unsigned index = 0;
  while (index < count && client_->getPortName(index) != source) ++index;
  if (index == count) throw Error("it has gone");
  client_->deliverTo(std::move(receiver));
  checkRtMidi([&] { client_->openPort(index, portName); });
  // RtMidi opens by position in a list that may have changed meanwhile.
  if (client_->getPortName(index) != source) throw Error("the ports changed while it was opened");
}

void MidiClient::offerPort(const std::string& portName, Receiver receiver) {
  client_->deliverTo(std::move(receiver));
  checkRtMidi([&] { client_->openVirtualPort(portName); });
}

bool MidiClient::endUnfinishedSysEx() { return client_->clearSysEx(); }

}  // namespace ringdown
