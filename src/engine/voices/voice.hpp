#pragma once

#include <cstdint>
#include <optional>

#include "graph/graph.hpp"
#include "midi/channels.hpp"
#include "patch/patch.hpp"

namespace ringdown {

/// What a note-off has to match.
struct KeyId {
  static constexpr int noInput = -1;

  int input = 0;
  int channel = 0;
  int key = 0;
  bool isStep = false;  ///< Played by a sequence or an arpeggio, so that no note-off or pedal reaches it.

  bool operator==(const KeyId&) const = default;
};

struct NoteOn {
  KeyId id;
  int key = 0;         ///< As the patch gets it, after the show's transposing.
  float velocity = 0;  ///< 1 to 127, with a fraction.
  std::uint32_t ordinal = 0;
  std::optional<int> glideFromKey;

  int wholeVelocity() const { return static_cast<int>(velocity); }
};

/// What a note's own channel does to it.
struct ChannelExpression {
  float semitones = 0;
  float pressure = 0;
  float timbre = 0;
};

/// Everything about a sounding note except the state of its nodes.
struct Voice {
  KeyId id;
  std::uint32_t ordinal = 0;
  int slot = 0;  ///< Its share of the delay memory, which stays put when the voice changes lanes.

  int key = 0;          ///< As NoteOn::key.
  int soundingKey = 0;  ///< After the layer's own transposing.
  float keyHz = 0;
  float pitch = 0;
  float retuning = 0;  ///< Semitones by which an edit has moved it. They join the bend, which is smoothed.
  float glideFrom = 0;
  float glideSeconds = 0;
  float velocity = 0;
  float releaseVelocity = 0;
  float keyPressure = 0;
  ChannelExpression atRelease;  ///< Kept under MPE, where the channel passes to another note.

  bool keyDown = false;
  bool gate = false;
  bool held = false;      ///< Its gate is open, or a late pedal has lifted its damper.
  bool restruck = false;  ///< A later voice has its key, so the pedals no longer hold this one.
  bool triggered = false;
  bool caughtBySostenuto = false;
  std::int64_t gateUntilAge = 0;  ///< A note of no length still opens its gate for a moment.

  std::int64_t ageFrames = 0;
  std::int64_t quietFrames = 0;
  float level = 0;
  float gain = 1;
  float fadePerFrame = 0;
  bool faulty = false;
  bool ended = false;

  /// Stolen or reset, and no longer counted against the polyphony.
  bool isLeaving() const { return fadePerFrame > 0 || faulty; }
};

inline Mpe mpeOf(const Layer& layer) { return layer.mpe ? Mpe::assumed : Mpe::ifConfigured; }

/// What one channel of one input does to its notes. That takes many look-ups, so voices share it.
class NoteChannel {
 public:
  NoteChannel(KeyId id, const Layer& layer, const Channels& channels) noexcept;

  bool carries(const Voice& voice) const noexcept {
    return voice.id.input == id_.input && voice.id.channel == id_.channel;
  }
  ChannelExpression expressionOf(const Voice& voice) const noexcept;
  /// The value of a source that only changes with a MIDI message.
  float sourceValue(const Voice& voice, Source source, int index) const noexcept;
  /// Whether that is the same for all of its voices.
  static bool isShared(Source source) noexcept {
    return source == Source::controller || source == Source::bend || source == Source::pressure;
  }

 private:
  KeyId id_;
  const Layer* layer_;
  Channels channels_;
  int master_;
  ChannelExpression own_, masters_;
  float sustain_;
};

}  // namespace ringdown
