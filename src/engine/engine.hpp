// Plays a show. It knows no device: live playing, rendering and the plug-in all call it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "engine/controls/learner.hpp"
#include "engine/events/cue.hpp"
#include "engine/guard/limiter.hpp"
#include "midi/message.hpp"
#include "midi/sequence.hpp"
#include "runtime/instruction_set.hpp"
#include "show/show.hpp"

namespace ringdown {

class InputNames;

struct EngineOptions {
  Limiting limiting = Limiting::on;
  ChannelSet channels = everyChannel;  ///< Those that are heard.
  InstructionSet instructionSet = preferredInstructionSet();
  std::size_t song = 0;                ///< The first to be current.
  std::shared_ptr<InputNames> inputs;  ///< Without it, no input is a device.
  std::optional<double> tempoBpm;      ///< Wins over the song's and a file's.
};

/// Three kinds of caller, one thread at a time in each: the controlling thread, the audio thread and (for status) any.
class Engine {
 public:
  /// The engine always computes this many frames at a time, so the caller's buffer size cannot change the sound.
  static constexpr int blockFrames = 32;
  /// Each sender of messages has an input below this, so that its notes and pedals can be let go together.
  static constexpr int inputCount = 64;
  /// Taken by play().
  static constexpr int sequenceInput = 0;

  struct Tempo {
    double bpm = 0;
    double beats = 0;        ///< The song position.
    bool isOutside = false;  ///< It follows incoming MIDI clock or a plug-in's host.
    bool isRunning = true;
  };

  struct Status {
    std::size_t song = 0;
    int voices = 0;
    std::uint64_t frames = 0;      ///< Computed so far.
    std::uint64_t shedVoices = 0;  ///< Given up to overload so far.
    bool sequencePlaying = false;
    bool sounding = false;  ///< A voice or a tail is still going, or a drone is playing.
    bool fadedOut = false;
    Tempo tempo;
  };

  explicit Engine(std::shared_ptr<const Show> show, const EngineOptions& options = {});
  /// A song for each. They share one sample rate.
  explicit Engine(const std::vector<std::shared_ptr<const Patch>>& patches, const EngineOptions& options = {});
  Engine(const Engine&) = delete;
  Engine& operator=(const Engine&) = delete;
  ~Engine();

  // The controlling thread. Calls take effect in order, at the start of a block; none waits for the audio thread.

  double sampleRate() const;
  /// The latest given. Songs and knobs are numbered as in it.
  const std::shared_ptr<const Show>& show() const;
  /// The current one, counting the calls that have yet to take effect.
  std::size_t song() const;
  /// Fades in an edit, keeping the current song, sounding notes, the state of nodes that keep their name and type, and
  /// knobs that it did not change. Returns false, and leaves the sound bit for bit alone, when nothing audible changed.
  bool replace(std::shared_ptr<const Show> edited);
  /// As a program change does: new notes go to this song, and the old one's notes and tails finish.
  void select(std::size_t song);

  void setKnob(KnobId knob, double value);
  /// Where it is now, whoever moved it.
  double knobValue(KnobId knob) const;
  /// True the first time that it is asked of a knob that took over from no earlier one.
  bool claimNewKnob(KnobId knob);
  /// Gives the knob another controller (-1: the patch's own again), which takes hold only once it meets the knob.
  void bindController(KnobId knob, int controller);
  int learnedController(KnobId knob) const;
  /// The master fader, from 0 to 1. The gain is its square.
  void setVolume(double volume);
  double volume() const;

  /// Starts or stops waiting for a control. The one that is caught does nothing else until the next call.
  void learn(Learning what);
  std::optional<CaughtControl> caughtControl() const;

  /// These two hold until a song with a tempo of its own is chosen.
  void setTempo(double bpm);
  void tap();
  /// Starts takeClock()'s messages, or has them say again where the song is.
  void announcePosition();

  /// Sends a signal of one use's patch to process()'s `probe`, in place of any other. An edit of that patch ends it.
  void probe(std::size_t use, const std::optional<StereoValue>& signal);

  /// Starts a sequence, exact to the sample. What it leaves held is released at its end.
  void play(const Sequence& sequence);
  /// Ends every note and tail with a short fade, and lifts the pedals.
  void panic();
  /// Fades the output to silence for good; Status::fadedOut follows.
  void fadeOut();
  /// Takes the controllers, bend ranges, tunings and MPE zones of the engine that it replaces. While neither runs.
  void adoptControls(const Engine& old);
  /// Frees what the audio thread has handed back, and returns its reports, each made once. Call it regularly.
  std::vector<std::string> collect();

  // Any thread.

  Status status() const;

  // The audio thread. Nothing here allocates, frees, locks, throws or does I/O.

  /// Acts `frame` frames into the next process(), and never before an earlier message of the same input.
  void handle(MidiMessage message, int input, int frame = 0) noexcept;
  /// Likewise, and ahead of the messages that wait for the same frame. No edit may come before a KnobMove has acted.
  void handle(const Cue& cue, int frame) noexcept;
  /// Interleaved stereo, of any length. `input` and `probe` are as long as `output`, or empty. Once a length has not
  /// been a multiple of blockFrames, the input and messages are heard one block late.
  void process(std::span<const float> input, std::span<float> output, std::span<float> probe = {}) noexcept;
  /// The next message of MIDI clock that the last process() gave.
  std::optional<FramedMessage> takeClock() noexcept;
  /// Live only: the share of its period that the last buffer took. Sustained overload sheds released voices.
  void reportLoad(float load, int frames) noexcept;

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace ringdown
