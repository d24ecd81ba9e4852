// Plays a set list of patches. It knows no device: live playing and rendering both call it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "midi/message.hpp"
#include "midi/sequence.hpp"
#include "patch/patch.hpp"
#include "runtime/instruction_set.hpp"

namespace ringdown {

enum class Limiting { on, off };

struct EngineOptions {
  Limiting limiting = Limiting::on;
  int channel = -1;  ///< 0 to 15 to hear only that MIDI channel, or -1 for all.
  InstructionSet instructionSet = preferredInstructionSet();
};

/// Three kinds of caller, one thread at a time in each: the controller, the audio thread and (for status) anyone.
class Engine {
 public:
  /// The engine always computes this many frames at a time, so the caller's buffer size cannot change the sound.
  static constexpr int blockFrames = 32;
  /// Each source of messages has a number below this, so that its notes and pedals can be let go together.
  static constexpr int portCount = 64;
  /// Taken by play().
  static constexpr int sequencePort = 0;

  struct Status {
    std::size_t currentSlot = 0;
    int voices = 0;
    std::uint64_t frames = 0;      ///< Computed so far.
    std::uint64_t shedVoices = 0;  ///< Given up to overload so far.
    bool sequencePlaying = false;
    bool sounding = false;  ///< A voice or a tail is still going, or a drone is playing.
    bool fadedOut = false;
  };

  /// The patches share one sample rate. The first is current.
  explicit Engine(const std::vector<std::shared_ptr<const Patch>>& setList, const EngineOptions& options = {});
  Engine(const Engine&) = delete;
  Engine& operator=(const Engine&) = delete;
  ~Engine();

  // The controller. Calls take effect in order, at the start of a block; none waits for the audio thread.

  double sampleRate() const;
  std::size_t slotCount() const;
  /// The latest patch given for the slot. Param indices refer to it.
  const std::shared_ptr<const Patch>& patch(std::size_t slot) const;
  /// Fades in an edit, keeping the state of nodes that keep their name and type, and knobs that it did not change.
  /// Returns false, and leaves the sound bit for bit alone, when the edit changes nothing that can be heard.
  bool replace(std::size_t slot, const std::shared_ptr<const Patch>& edited);
  /// As a program change does: new notes go to this slot, and the old one's notes and tails finish.
  void select(std::size_t slot);
  void setParam(std::size_t slot, std::size_t param, double value);
  /// Where the knob is now, whoever moved it.
  double paramValue(std::size_t slot, std::size_t param) const;
  /// Gives the knob another controller (-1: the patch's own again), which takes hold only once it meets the knob.
  void bindController(std::size_t slot, std::size_t param, int controller);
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
  /// Lifts the port's keys and pedals, as when its cable is pulled.
  void releasePort(int port) noexcept;
  /// Interleaved stereo, of any length. `input` is as long as `output`, or empty for silence. Once a length has not
  /// been a multiple of blockFrames, the input and messages are heard one block late.
  void process(std::span<const float> input, std::span<float> output) noexcept;
  /// Live only: the share of its period that the last buffer took. Sustained overload sheds released voices.
  void reportLoad(float load, int frames) noexcept;

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace ringdown
