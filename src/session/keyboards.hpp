#pragma once

#include <memory>
#include <mutex>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "engine/controls/input_names.hpp"
#include "session/midi_inputs.hpp"
#include "show/show.hpp"

namespace ringdown {

enum class PortChoice { usual, named, ignored };

/// Who has each MIDI input: a device, which the rig knows by its port's name, or a virtual keyboard such as a browser
/// tab. Any thread but the audio thread may call it, and none waits for a reload.
class Keyboards {
 public:
  Keyboards(MidiInputs& inputs, ChannelSet heard) : inputs_(inputs), heard_(heard) {}

  const std::shared_ptr<InputNames>& names() const { return names_; }
  void follow(std::shared_ptr<const Show> show);

  /// Nothing when all inputs are taken.
  std::optional<int> openDevice(const std::string& portName);
  void closeDevice(int input);
  /// What the rig says of a port.
  PortChoice choiceFor(const std::string& portName) const;
  /// The rig's keyboard that has its own port and that this input and channel are, if any.
  std::optional<std::size_t> namedKeyboard(const Rig& rig, int input, int channel) const;
  /// The rig's keyboards that the show needs and that are not there, and any other that was played and has gone.
  std::vector<std::string> lost() const;

  std::optional<int> openVirtual();
  void send(int input, MidiMessage message);
  void closeVirtual(int input);
  /// Lifts their keys and pedals, after all that they have sent so far.
  void releaseVirtual();

 private:
  std::optional<int> open(const std::string& portName);

  MidiInputs& inputs_;
  ChannelSet heard_;
  std::shared_ptr<InputNames> names_ = std::make_shared<InputNames>();
  mutable std::mutex mutex_;
  std::shared_ptr<const Show> show_;
  std::set<int> devices_;
  std::set<int> virtuals_;
  std::multiset<std::string> gone_;
};

}  // namespace ringdown
