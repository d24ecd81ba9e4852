// What the terminal, the browser panel and OSC can see of a session and do to it.
#pragma once

#include <bitset>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/diagnostic.hpp"
#include "midi/message.hpp"
#include "patch/patch.hpp"

namespace ringdown {

struct KnobState {
  double value = 0;
  int controller = -1;   ///< The one that moves it now, or -1.
  bool learned = false;  ///< Whether the player chose that controller, rather than the patch.
};

/// A session at one moment. Its texts are the user's own: escape them where they are shown.
struct Snapshot {
  std::vector<std::string> setList;  ///< The patches' names.
  std::size_t slot = 0;              ///< The current one, which the next five describe.
  std::shared_ptr<const Patch> patch;
  std::uint64_t revision = 0;           ///< Changes whenever `patch` does: on a reload, a switch or a new sample rate.
  std::vector<Diagnostic> diagnostics;  ///< Of the latest save. With an error among them, `patch` is from before it.
  std::vector<KnobState> knobs;         ///< One for each of patch->params.
  std::string learning;                 ///< The param that waits for a controller, or "".

  std::string audioDevice;  ///< Empty while the device is away.
  double sampleRate = 0;
  int bufferFrames = 0;
  std::vector<std::string> midiInputs;

  int voices = 0;
  float peakLeft = 0;  ///< Of the last 50 ms or so; 1 is full scale.
  float peakRight = 0;
  float load = 0;  ///< The share of its period that a buffer has lately taken.
  std::uint64_t xruns = 0;
  std::optional<MidiMessage> lastMessage;
  std::bitset<128> heldKeys;  ///< Down on any keyboard, real or not.
  std::optional<double> recordedSeconds;
};

/// Any thread but the audio thread may call anything here, and several may at once. No call waits for a device or
/// holds up the sound. Params are those of the current patch.
class SessionControl {
 public:
  static constexpr std::size_t recentFramesLimit = 8192;

  SessionControl() = default;
  SessionControl(const SessionControl&) = delete;
  SessionControl& operator=(const SessionControl&) = delete;
  virtual ~SessionControl() = default;

  virtual Snapshot snapshot() = 0;
  /// The latest `frames` (at most recentFramesLimit) of output as interleaved stereo, oldest first.
  virtual std::vector<float> recentOutput(std::size_t frames) = 0;

  /// Brings the value within the param's range. False when there is no such param or the value is not finite.
  virtual bool setParam(const std::string& name, double value) = 0;
  /// Slots count from 0, like program changes. False when there is no such slot.
  virtual bool select(std::size_t slot) = 0;
  /// By a patch's name, factory name or file stem, in any letter case. False when none matches.
  virtual bool selectByName(const std::string& name) = 0;
  virtual void panic() = 0;

  /// A number for one player of notes, such as a browser tab. Nothing when too many are open.
  virtual std::optional<int> openSource() = 0;
  /// Plays a channel message as a keyboard would, on the channel that `--channel` listens to if there is one.
  virtual void send(int source, MidiMessage message) = 0;
  /// Lifts the source's keys and pedals, and gives its number back.
  virtual void closeSource(int source) = 0;

  /// The next controller that moves is bound to the param, and saved. False for an unknown or unbounded param.
  virtual bool startLearning(const std::string& param) = 0;
  virtual void cancelLearning() = 0;
  /// Gives the param its patch's own controller again. False for an unknown param; throws Error if it cannot be saved.
  virtual bool forgetController(const std::string& param) = 0;
  /// Keeps the knobs' positions for the next start, and returns the file that holds them. Throws Error.
  virtual std::string saveKnobs() = 0;

  /// Tells the player, in the terminal. The text is made printable.
  virtual void report(const std::string& text) = 0;

  /// Velocity 0 ends the note. Both numbers are 0 to 127.
  void note(int source, int key, int velocity) {
    send(source, velocity > 0 ? MidiMessage::make(MidiMessage::Kind::noteOn, 0, key, velocity)
                              : MidiMessage::make(MidiMessage::Kind::noteOff, 0, key, 64));
  }
};

}  // namespace ringdown
