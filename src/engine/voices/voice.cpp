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

float damperOf(const Voice& voice, const Layer& layer, const Channels& channels) {
  if (voice.restruck) return 1;
  if (voice.keyDown || voice.caughtBySostenuto || voice.ageFrames < voice.gateUntilAge) return 0;
  return voice.id.isStep ? 1 : 1 - channels.controller(voice.id.channel, cc::sustain, mpeOf(layer));
}

}  // namespace

ChannelExpression expressionOf(const Voice& voice, const Layer& layer, const Channels& channels) noexcept {
  const int channel = voice.id.channel;
  const Mpe mpe = mpeOf(layer);
  const bool isMember = channels.masterOf(channel, mpe) >= 0;
  if (isMember && !voice.keyDown) return voice.atRelease;
  return {
      static_cast<float>(channels.semitones(
          channel, isMember ? Channels::BendRange{layer.mpeBendRange, layer.mpeBendRange} : bendRangeOf(layer), mpe)),
      channels.pressure(channel), channels.controller(channel, cc::timbre, mpe)};
}

float sourceValue(const Voice& voice, Source source, int index, const Layer& layer, const Channels& channels) noexcept {
  const Mpe mpe = mpeOf(layer);
  const int master = channels.masterOf(voice.id.channel, mpe);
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
    case Source::noteDamper: return damperOf(voice, layer, channels);
    case Source::noteRandom: return static_cast<float>(baseline::scramble(voice.ordinal + 0x51ED270BU) >> 8) * 0x1p-24F;
    case Source::noteBend:
      return retuningOf(voice, layer, channels) + expressionOf(voice, layer, channels).semitones +
             (master < 0 ? 0 : static_cast<float>(channels.semitones(master, bendRangeOf(layer), mpe)));
    case Source::notePressure:
      if (layer.dropsPressure && !voice.gate) return 0;
      return std::max({voice.keyPressure, expressionOf(voice, layer, channels).pressure,
                       master < 0 ? 0 : channels.pressure(master)});
    case Source::noteTimbre: return expressionOf(voice, layer, channels).timbre;
    case Source::controller: return channels.controller(voice.id.channel, index, mpe);
    case Source::bend: return channels.bend(voice.id.channel);
    case Source::pressure: return channels.pressure(voice.id.channel);
    default: return 0;
  }
}

}  // namespace ringdown
