// A patch as any plug-in host plays it. It knows no plug-in format.
#pragma once

#include <array>
#include <atomic>
#include <cmath>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "engine/engine.hpp"
#include "midi/byte_parser.hpp"

namespace ringdown {

/// Where MIDI has put a knob (NaN if it has not), and where its control stood.
struct alignas(8) KnobOverride {
  float knob = NAN;
  float control = NAN;
};
static_assert(std::atomic<KnobOverride>::is_always_lock_free);

/// One thread at a time, but for save().
class HostedPatch {
 public:
  /// The engine runs once a whole block has been gathered, so the host's buffer sizes cannot change a sample.
  static constexpr std::size_t latencyFrames = Engine::blockFrames;

  HostedPatch(std::shared_ptr<const Patch> patch, Limiting limiting);

  const Patch& patch() const noexcept { return *patch_; }

  /// Forgets every note, tail and controller, and keeps the knobs and the host's position.
  void restart();
  /// What the engine has had to contain, each once.
  std::vector<std::string> takeReports() { return engine_->collect(); }

  /// The knobs that MIDI has moved away from their controls, which are all that the host does not know. Any thread.
  std::string save() const;
  void restore(const std::string& saved);

  // The audio thread. Each acts at the frame that process() has reached.

  /// Where the host's control of a param stands. Only a change moves the knob, so the last to move wins.
  void setControl(std::size_t param, float value) noexcept;
  /// One whole message.
  void handleMidi(std::span<const std::uint8_t> bytes) noexcept;
  void follow(const HostPosition& position) noexcept;
  /// Where the host should be by now, if it has ever said.
  std::optional<HostPosition> expectedPosition() const noexcept;
  /// From frame `first` up to `end` of each buffer. Any may be null, and an output may be an input.
  void process(const std::array<const float*, 2>& inputs, const std::array<float*, 2>& outputs, std::size_t first,
               std::size_t end) noexcept;

 private:
  struct Control {
    float value = NAN;        ///< As last seen.
    double knob = 0;          ///< Where that put the knob.
    bool isRestored = false;  ///< `value` is from restore(), and the host's has yet to be seen.
    std::atomic<KnobOverride> byMidi{};
  };

  double knobFor(std::size_t param, float control) const noexcept;
  void moveKnob(std::size_t param, double value) noexcept;
  void runBlock() noexcept;

  std::shared_ptr<const Patch> patch_;
  EngineOptions options_;
  std::unique_ptr<Engine> engine_;
  std::vector<Control> controls_;           ///< By param.
  std::vector<std::size_t> onControllers_;  ///< The params that MIDI can move.
  MidiByteParser parser_;
  std::optional<HostPosition> position_;
  std::uint64_t framesSincePosition_ = 0;
  std::array<float, 2 * latencyFrames> input_{};  ///< Interleaved, as the output is.
  std::array<float, 2 * latencyFrames> output_{};
  std::size_t gathered_ = 0;  ///< Frames of the next block.
  bool hasPlayed_ = false;
};

}  // namespace ringdown
