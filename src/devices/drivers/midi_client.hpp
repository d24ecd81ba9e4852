// RtMidi 5 and 6.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "devices/drivers/jack_lease.hpp"

namespace ringdown {

/// The APIs that RtMidi was built with, such as "alsa", "jack" and "core".
std::vector<std::string> midiApis();

/// Without the `client:port` numbers that ALSA appends, which change when a keyboard is plugged in again.
std::string stableMidiName(const std::string& name);

/// One client with at most one port, and a thread of its own.
class MidiClient {
 public:
  /// Called on that thread with each packet as it came, which may be cut short or have no status. SysEx is left out.
  using Receiver = std::function<void(std::span<const std::uint8_t>)>;

  /// Throws Error when the API does not work here, as do the two ways to open the port.
  MidiClient(const std::string& api, const std::string& clientName);
  MidiClient(const MidiClient&) = delete;
  MidiClient& operator=(const MidiClient&) = delete;
  ~MidiClient();

  /// Every port that could be listened to now.
  std::vector<std::string> sources();
  void listenTo(const std::string& source, const std::string& portName, Receiver receiver);
  /// A port that others connect to.
  void offerPort(const std::string& portName, Receiver receiver);

  /// On JACK, RtMidi drops everything after a SysEx until an end that may never come. This makes it listen again,
  /// and returns whether it had to.
  bool endUnfinishedSysEx();

 private:
  class Client;
  bool swept() const { return lease_ && lease_->expired(); }

  std::unique_ptr<Client> client_;
  std::optional<JackLease> lease_;
};

}  // namespace ringdown
