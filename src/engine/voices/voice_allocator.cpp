#include "engine/voices/voice_allocator.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

namespace ringdown {
namespace {

constexpr double stealSeconds = 0.005;
constexpr double shortestGateSeconds = 0.01;
constexpr int usualReleaseVelocity = 64;
constexpr float muchLouder = 1.5F;

/// The least of the voices that are not leaving, by `rank`.
template <class Rank>
Voice* leastBy(std::span<Voice> voices, Rank rank) {
  Voice* least = nullptr;
  for (Voice& voice : voices) {
    if (!voice.isLeaving() && (least == nullptr || rank(voice) < rank(*least))) least = &voice;
  }
  return least;
}

}  // namespace

void VoiceAllocator::adopt(const VoiceAllocator& old) noexcept {
  held_ = old.held_;
  heldCount_ = layer().mode == Layer::Mode::poly ? 0 : old.heldCount_;
  lastPitch_ = old.lastPitch_;
  caughtKey_ = old.caughtKey_;
  gateIsPending_ = old.gateIsPending_;
  for (Voice& voice : pool_->voices()) {
    Voice retuned = voice;
    tune(retuned);
    if (voice.ageFrames == 0) voice = retuned;
    voice.retuning = retuned.pitch - voice.pitch;
    voice.glideFrom = voice.ageFrames > 0 ? voice.pitch : voice.glideFrom;
  }
  stealDownTo(layer().mode == Layer::Mode::poly ? layer().polyphony : 1);
}

int VoiceAllocator::transposed(int key) const noexcept { return key + static_cast<int>(layer().transpose); }

bool VoiceAllocator::accepts(KeyId id, int velocity, const Channels& channels) const noexcept {
  const Layer& zone = layer();
  const int key = transposed(id.key);
  return zone.plays(id.key, velocity) &&
         (zone.channels.all() || channels.reaches(lowestChannel(zone.channels), id.channel, mpeOf(zone))) && key >= 0 &&
         key < 128 && tuning_->hz[key] > 0;
}

void VoiceAllocator::tune(Voice& voice) const noexcept {
  const int key = transposed(voice.id.key);
  if (key < 0 || key > 127 || tuning_->hz[key] <= 0) return;  // An edit has unmapped it, so it stays as it was.
  const double hz = tuning_->hz[key] * std::exp2((layer().transpose - std::trunc(layer().transpose)) / 12);
  voice.soundingKey = key;
  voice.retuning = 0;
  voice.keyHz = static_cast<float>(hz);
  voice.pitch = static_cast<float>(12 * std::log2(hz / 440));
}

void VoiceAllocator::sound(Voice& voice, HeldKey key, Attack attack) noexcept {
  voice.id = key.id;
  tune(voice);
  const bool glides = attack == Attack::slurred || layer().mode != Layer::Mode::legato;
  voice.glideSeconds = glides ? static_cast<float>(layer().glideSeconds) : 0;
  voice.glideFrom = glides ? lastPitch_.value_or(voice.pitch) : voice.pitch;
  lastPitch_ = voice.pitch;
  voice.keyDown = voice.gate = true;
  voice.caughtBySostenuto = caughtKey_ == key.id;
  voice.keyPressure = 0;
  if (attack == Attack::struck) {
    voice.velocity = static_cast<float>(key.velocity) / 127;
    voice.triggered = true;
    voice.ageFrames = voice.gateUntilAge = 0;
    voice.releaseVelocity = 0;
  }
  pool_->touch();
}

void VoiceAllocator::press(KeyId id, int velocity, std::uint32_t ordinal, const Channels& channels) noexcept {
  if (!accepts(id, velocity, channels)) return;
  if (layer().mode == Layer::Mode::poly) {
    pressPoly({id, velocity}, ordinal, channels);
  } else {
    pressMono({id, velocity}, ordinal);
  }
}

void VoiceAllocator::pressPoly(HeldKey key, std::uint32_t ordinal, const Channels& channels) noexcept {
  bool caught = false;
  Voice* loudest = nullptr;
  for (Voice& earlier : pool_->voices()) {
    if (earlier.id != key.id || !earlier.gate) continue;
    caught |= earlier.caughtBySostenuto;
    if (earlier.keyDown) liftKeyOf(earlier, usualReleaseVelocity, channels);
    earlier.gate = false;
    if (loudest == nullptr || earlier.velocity > loudest->velocity) loudest = &earlier;
  }
  // A pedal goes on holding one much louder note, as releasing it would drop the level.
  if (loudest != nullptr && loudest->velocity * 127 >= muchLouder * static_cast<float>(key.velocity))
    loudest->gate = true;
  updateGates(channels);
  stealDownTo(layer().polyphony - 1);
  Voice& voice = pool_->add();
  voice.ordinal = ordinal;
  sound(voice, key, Attack::struck);
  voice.caughtBySostenuto = caught;
}

Voice* VoiceAllocator::monoVoice() noexcept {
  return leastBy(pool_->voices(), [](const Voice& voice) { return voice.ageFrames; });
}

void VoiceAllocator::pressMono(HeldKey key, std::uint32_t ordinal) noexcept {
  const auto end =
      std::remove_if(held_.begin(), held_.begin() + heldCount_, [&](HeldKey held) { return held.id == key.id; });
  heldCount_ = static_cast<int>(end - held_.begin());
  if (heldCount_ == static_cast<int>(held_.size()))
    std::rotate(held_.begin(), held_.begin() + 1, held_.begin() + heldCount_--);
  held_[heldCount_++] = key;

  Voice* voice = monoVoice();
  const bool slurred = voice != nullptr && voice->keyDown && layer().mode == Layer::Mode::legato;
  if (voice == nullptr) voice = &pool_->add();
  if (!slurred) voice->ordinal = ordinal;
  sound(*voice, key, slurred ? Attack::slurred : Attack::struck);
}

void VoiceAllocator::liftKeyOf(Voice& voice, int velocity, const Channels& channels) noexcept {
  voice.atRelease = expressionOf(voice, layer(), channels);
  voice.keyDown = false;
  voice.releaseVelocity = static_cast<float>(velocity) / 127;
  if (voice.ageFrames == 0) voice.gateUntilAge = std::llround(shortestGateSeconds * sampleRate_);
}

template <class Predicate>
void VoiceAllocator::liftWhere(Predicate matches, int velocity, const Channels& channels) noexcept {
  const auto end =
      std::remove_if(held_.begin(), held_.begin() + heldCount_, [&](HeldKey held) { return matches(held.id); });
  heldCount_ = static_cast<int>(end - held_.begin());
  for (Voice& voice : pool_->voices()) {
    if (!voice.keyDown || !matches(voice.id)) continue;
    if (heldCount_ > 0 && &voice == monoVoice()) {
      sound(voice, held_[heldCount_ - 1], layer().mode == Layer::Mode::legato ? Attack::slurred : Attack::struck);
    } else {
      liftKeyOf(voice, velocity, channels);
    }
  }
  updateGates(channels);
}

void VoiceAllocator::lift(KeyId id, int velocity, const Channels& channels) noexcept {
  liftWhere([&](KeyId other) { return other == id; }, velocity, channels);
}

void VoiceAllocator::liftPort(int port, const Channels& channels) noexcept {
  liftWhere([&](KeyId id) { return id.port == port; }, usualReleaseVelocity, channels);
}

void VoiceAllocator::setKeyPressure(KeyId id, float pressure) noexcept {
  for (Voice& voice : pool_->voices()) {
    if (voice.id == id && voice.keyDown) voice.keyPressure = pressure;
  }
  pool_->touch();
}

void VoiceAllocator::control(int channel, int number, const Channels& channels) noexcept {
  const auto reached = [&](KeyId id) { return channels.reaches(channel, id.channel, mpeOf(layer())); };
  if (number == cc::allSoundOff || number >= cc::allNotesOff) liftWhere(reached, usualReleaseVelocity, channels);
  for (Voice& voice : pool_->voices()) {
    if (!reached(voice.id)) continue;
    if (number == cc::sostenuto && voice.keyDown) {
      voice.caughtBySostenuto = true;
      if (layer().mode != Layer::Mode::poly && !voice.isLeaving()) caughtKey_ = voice.id;
    }
    if (number == cc::resetControllers) voice.keyPressure = 0;
    if (number == cc::allSoundOff) fade(voice);
  }
}

void VoiceAllocator::updateGates(const Channels& channels) noexcept {
  const Mpe mpe = mpeOf(layer());
  gateIsPending_ = false;
  if (caughtKey_ && !channels.pedalIsDown(caughtKey_->channel, cc::sostenuto, mpe)) caughtKey_.reset();
  for (Voice& voice : pool_->voices()) {
    voice.caughtBySostenuto = voice.caughtBySostenuto && channels.pedalIsDown(voice.id.channel, cc::sostenuto, mpe);
    const bool pending = voice.ageFrames < voice.gateUntilAge;
    gateIsPending_ |= pending;
    voice.gate = voice.gate && (voice.keyDown || pending || voice.caughtBySostenuto ||
                                channels.pedalIsDown(voice.id.channel, cc::sustain, mpe));
  }
  pool_->touch();
}

void VoiceAllocator::fade(Voice& voice) noexcept {
  voice.fadePerFrame = static_cast<float>(1 / (stealSeconds * sampleRate_));
  if (voice.ageFrames == 0 && voice.level == 0) voice.gain = 0;  // It has not been heard yet.
  pool_->touch();
}

void VoiceAllocator::fadeAll() noexcept {
  heldCount_ = 0;
  caughtKey_.reset();
  for (Voice& voice : pool_->voices()) fade(voice);
}

Voice* VoiceAllocator::quietestReleased() noexcept {
  Voice* voice = leastBy(pool_->voices(), [](const Voice& each) { return std::pair(each.gate, each.level); });
  return voice != nullptr && !voice->gate ? voice : nullptr;
}

void VoiceAllocator::stealDownTo(int count) noexcept {
  const std::span<Voice> voices = pool_->voices();
  for (auto staying =
           std::count_if(voices.begin(), voices.end(), [](const Voice& voice) { return !voice.isLeaving(); });
       staying > count; --staying) {
    // Released before pedal-held before held; but never, if it can be helped, a note of the chord being played.
    fade(*leastBy(voices, [](const Voice& voice) {
      return std::tuple(voice.ageFrames == 0, voice.gate, voice.keyDown, voice.gate ? 0 : voice.level, -voice.ageFrames,
                        voice.ordinal);
    }));
  }
}

}  // namespace ringdown
