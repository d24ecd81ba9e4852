#include "engine/voices/voice.hpp"

#include <algorithm>
#include <cmath>

#include "dsp/scramble.hpp"

namespace ringdown {
namespace {

Channels::BendRange bendRangeOf(const Layer& layer) { return {layer.bendDown, layer.bendUp}; }

/// Semitones from the voice's own pitch to where the patch, the rig and the MIDI Tuning Standard now put its key.
float retuningOf(const Voice& voice, const Layer& layer, const Channels& channels) {
  const std::optional<double> sent = channels.keyPitch(voice.soundingKey);
  const double own = sent ? *sent + layer.transpose - std::trunc(layer.transpose) - voice.pitch : voice.retuning;
  return static_cast<float>(own + channels.octaveOffset(voice.id.channel, voice.soundingKey) +
                            channels.detuneSemitones);
}

float damperOf(const Voice& voice, float sustain) {
  if (voice.restruck) return 1;
  if (voice.keyDown || voice.caughtBySostenuto || voice.ageFrames < voice.gateUntilAge) return 0;
  return voice.id.isStep ? 1 : 1 - sustain;
}

}  // namespace

NoteChannel::NoteChannel(KeyId id, const Layer& layer, const Channels& channels) noexcept
    : id_(id), layer_(&layer), channels_(channels), master_(channels.masterOf(id.channel, mpeOf(layer))) {
  const Mpe mpe = mpeOf(layer);
  const Channels::BendRange range =
      master_ >= 0 ? Channels::BendRange{layer.mpeBendRange, layer.mpeBendRange} : bendRangeOf(layer);
  own_ = {static_cast<float>(channels.semitones(id.channel, range, mpe)), channels.pressure(id.channel),
          channels.controller(id.channel, cc::timbre, mpe)};
  if (master_ >= 0)
    masters_ = {static_cast<float>(channels.semitones(master_, bendRangeOf(layer), mpe)), channels.pressure(master_)};
  sustain_ = channels.controller(id.channel, cc::sustain, mpe);
}

ChannelExpression NoteChannel::expressionOf(const Voice& voice) const noexcept {
  return master_ >= 0 && !voice.keyDown ? voice.atRelease : own_;
}

float NoteChannel::sourceValue(const Voice& voice, Source source, int index) const noexcept {
  switch (source) {
    case Source::noteKey: return static_cast<float>(voice.soundingKey);
    case Source::noteKeyFreq: return voice.keyHz;
    case Source::notePitch: return voice.pitch;
    case Source::noteGlideFrom: return voice.glideFrom;
    case Source::noteGlideTime: return voice.glideSeconds;
    case Source::noteVelocity:
    case Source::noteStrikeVelocity: return voice.velocity;
    case Source::noteReleaseVelocity: return voice.releaseVelocity;
    case Source::noteGate: return voice.gate ? 1 : 0;
    case Source::noteDown: return voice.keyDown ? 1 : 0;
    case Source::noteDamper: return damperOf(voice, sustain_);
    case Source::noteRandom: return static_cast<float>(baseline::scramble(voice.ordinal + 0x51ED270BU) >> 8) * 0x1p-24F;
    case Source::noteBend:
      return retuningOf(voice, *layer_, channels_) + expressionOf(voice).semitones + masters_.semitones;
    case Source::notePressure:
      if (layer_->dropsPressure && !voice.gate) return 0;
      return std::max({voice.keyPressure, expressionOf(voice).pressure, masters_.pressure});
    case Source::noteTimbre: return expressionOf(voice).timbre;
    case Source::controller: return channels_.controller(id_.channel, index, mpeOf(*layer_));
    case Source::bend: return channels_.bend(id_.channel);
    case Source::pressure: return own_.pressure;
    default: return 0;
  }
}

}  // namespace ringdown
