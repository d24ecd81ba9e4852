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
#include "engine/engine.hpp"
#include "midi/message.hpp"
#include "show/show.hpp"

namespace ringdown {

struct KnobState {
  KnobId id;
  double value = 0;
  int controller = -1;   ///< Its learned controller, or else its patch's own, or -1.
  bool learned = false;  ///< Whether the player chose that controller, rather than the patch.
};

/// A session at one moment. Its texts are the user's own: escape them where they are shown.
struct Snapshot {
  std::shared_ptr<const Show> show;
  std::size_t song = 0;
  std::uint64_t revision = 0;           ///< Changes whenever `show` or `song` does.
  std::vector<Diagnostic> diagnostics;  ///< Of the latest saves of the show, the rig and this song's patches.
  std::vector<KnobState> knobs;         ///< In the order of Show::knobsOf().
  double volume = 1;                    ///< The master fader, from 0 to 1. The gain is its square.
  Engine::Tempo tempo;
  std::string learningKnob;  ///< The knob that waits for a controller, or "".
  std::optional<ControlTarget> learningControl;

  std::string audioDevice;  ///< Empty while the device is away.
  double sampleRate = 0;
  int bufferFrames = 0;
  std::vector<std::string> midiInputs;
  /// The rig's keyboards that are not plugged in, and any other that was played and has gone.
  std::vector<std::string> lostKeyboards;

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
/// holds up the sound. Knobs are those of the current song and the master, named `part.param`; a bare `param` means
/// every knob of that name, or for learning the first.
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
  /// Chooses the signal for recentProbe(), or none: values in the graph of that use's patch. It ends with an edit of
  /// the patch. False when `show` is no longer the one that plays.
  virtual bool probe(const Show& show, std::size_t use, const std::optional<StereoValue>& signal) = 0;
  /// As recentOutput(). A voice's signal is summed over the voices.
  virtual std::vector<float> recentProbe(std::size_t frames) = 0;

  /// Brings the value within the knob's range. False when there is no such knob or the value is not finite.
  virtual bool setParam(const std::string& name, double value) = 0;
  /// Songs count from 0, like program changes. False when there is no such song.
  virtual bool select(std::size_t song) = 0;
  /// As Show::findSong(). False when none matches.
  virtual bool selectByName(const std::string& name) = 0;
  /// 1 for the next song, -1 for the previous. It stops at the ends.
  virtual void stepSong(int steps) = 0;
  /// Brought within 0 to 1. False when it is not finite.
  virtual bool setVolume(double volume) = 0;
  /// Brought within 20 to 400. False when it is not finite.
  virtual bool setTempo(double bpm) = 0;
  virtual void tap() = 0;
  virtual void panic() = 0;

  /// A MIDI input for one player of notes, such as a browser tab. Nothing when too many are open.
  virtual std::optional<int> openInput() = 0;
  /// Plays a channel message as a keyboard would, on a channel that `--channel` listens to.
  virtual void send(int input, MidiMessage message) = 0;
  /// Lifts the input's keys and pedals, and gives its number back.
  virtual void closeInput(int input) = 0;

  /// The next controller that moves is bound to the knob, and saved. False for an unknown or unbounded one.
  virtual bool learnKnob(const std::string& name) = 0;
  /// The next controller that moves, or for a switch also the next key, is written into the rig's file. False for a
  /// param that the song lacks.
  virtual bool learnControl(const ControlTarget& target) = 0;
  virtual void cancelLearning() = 0;
  /// Gives the knob its patch's own controller again. False for an unknown one; throws Error if it cannot be saved.
  virtual bool forgetController(const std::string& name) = 0;
  /// Keeps the knobs' positions for the next start, and returns the file that holds them. Throws Error.
  virtual std::string saveKnobs() = 0;

  /// Tells the player, in the terminal. The text is made printable.
  virtual void report(const std::string& text) = 0;

  /// Velocity 0 ends the note. Both numbers are 0 to 127.
  void note(int input, int key, int velocity) {
    send(input, velocity > 0 ? MidiMessage::make(MidiMessage::Kind::noteOn, 0, key, velocity)
                             : MidiMessage::make(MidiMessage::Kind::noteOff, 0, key, 64));
  }
};

}  // namespace ringdown
