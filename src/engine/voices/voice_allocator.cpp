#include "engine/voices/voice_allocator.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>

namespace ringdown {
namespace {

constexpr double stealSeconds = 0.005;
constexpr double shortestGateSeconds = 0.01;
constexpr int usualReleaseVelocity = 64;
constexpr float muchLouder = 1.5F;
constexpr double longestGlideSeconds = 60;
constexpr double longestPortamentoSeconds = 2;

/// In semitones from 440 Hz.
float pitchOf(double hz) { return static_cast<float>(12 * std::log2(hz / 440)); }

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
  chord_ = old.chord_;
  arp_ = old.arp_;
  hasStep_ = old.hasStep_;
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

/// 0 for a key that is off the keyboard or unmapped.
double VoiceAllocator::hzOf(int key) const noexcept {
  const int sounding = transposed(key);
  if (sounding < 0 || sounding > 127) return 0;
  return context_.tuning->hz[sounding] * std::exp2((layer().transpose - std::trunc(layer().transpose)) / 12);
}

bool VoiceAllocator::accepts(const NoteOn& note, const Channels& channels) const noexcept {
  return layer().plays(note.key, note.wholeVelocity()) &&
         channels.reaches(layer().channels, note.id.channel, mpeOf(layer())) && hzOf(note.key) > 0;
}

void VoiceAllocator::tune(Voice& voice) const noexcept {
  const double hz = hzOf(voice.key);
  if (hz <= 0) return;  // An edit has unmapped it, so it stays as it was.
  voice.soundingKey = transposed(voice.key);
  voice.retuning = 0;
  voice.keyHz = static_cast<float>(hz);
  voice.pitch = pitchOf(hz);
}

void VoiceAllocator::startGlide(Voice& voice, const NoteOn& note, Attack attack, const Channels& channels) noexcept {
  const auto sent = [&](int number) {
    return (*context_.usedControllers)[number] ? std::nullopt
                                               : channels.sentController(note.id.channel, number, mpeOf(layer()));
  };
  const double fromHz = note.glideFromKey ? hzOf(*note.glideFromKey) : 0;
  const bool switchedOn = sent(cc::portamento).value_or(cc::fullScale) >= cc::centre;
  const bool glides = fromHz > 0 || (switchedOn && (attack == Attack::slurred || layer().mode != Layer::Mode::legato));
  double seconds = context_.glide != nullptr ? context_.glide->value() : layer().glideSeconds;
  if (const std::optional<int> time = sent(cc::portamentoTime))
    seconds = longestPortamentoSeconds * cc::position(*time) * cc::position(*time);
  voice.glideSeconds = glides ? static_cast<float>(std::clamp(seconds, 0.0, longestGlideSeconds)) : 0;
  voice.glideFrom = fromHz > 0 ? pitchOf(fromHz) : glides ? lastPitch_.value_or(voice.pitch) : voice.pitch;
  lastPitch_ = voice.pitch;
}

void VoiceAllocator::sound(Voice& voice, const NoteOn& note, Attack attack, const Channels& channels) noexcept {
  voice.id = note.id;
  voice.key = note.key;
  tune(voice);
  startGlide(voice, note, attack, channels);
  voice.keyDown = voice.gate = voice.held = true;
  voice.caughtBySostenuto = caughtKey_ == note.id;
  voice.keyPressure = 0;
  if (attack == Attack::struck) {
    voice.velocity = note.velocity / 127;
    voice.triggered = true;
    voice.ageFrames = voice.gateUntilAge = 0;
    voice.releaseVelocity = 0;
  }
  pool_->touch();
}

void VoiceAllocator::press(const NoteOn& note, const Channels& channels) noexcept {
  if (layer().driver == Layer::Driver::sequence || !accepts(note, channels)) return;
  // With the latch on, a key pressed after all were lifted begins a new chord.
  const std::span<Chord::Key> keys = chord_.keys();
  if (arp_ == Arp::latched &&
      std::none_of(keys.begin(), keys.end(), [](const Chord::Key& key) { return key.isDown || key.isNew; }))
    chord_ = {};
  chord_.press(note);
  if (layer().driver == Layer::Driver::arp) return;
  for (Chord::Key& key : chord_.keys()) key.isNew = false;
  play(note, channels);
}

void VoiceAllocator::setArp(Arp arp, const Channels& channels) noexcept {
  const Arp before = std::exchange(arp_, arp);
  bool changed = arp != before;
  if (before == Arp::off && arp != Arp::off) {
    heldCount_ = 0;
    for (Voice& voice : pool_->voices()) {
      if (voice.keyDown) liftKeyOf(voice, usualReleaseVelocity, channels);
      voice.gate = false;
      voice.restruck = layer().mode == Layer::Mode::poly;
    }
  }
  if (before != Arp::off && arp == Arp::off) endStep(channels);
  for (Chord::Key& key : chord_.keys()) {
    const bool isNew = std::exchange(key.isNew, false);
    changed = changed || isNew;
    if (arp != Arp::off || !(isNew || (before != Arp::off && key.isDown))) continue;
    play(key.note, channels);
    if (!key.isDown) liftVoices([&](KeyId id) { return id == key.note.id; }, usualReleaseVelocity, channels);
  }
  if (changed) updateGates(channels);
}

void VoiceAllocator::startStep(NoteOn note, float pressure, const Channels& channels) noexcept {
  endStep(channels);
  if (hzOf(note.key) <= 0) return;
  note.id.isStep = hasStep_ = true;
  note.glideFromKey.reset();
  play(note, channels);
  for (Voice& voice : pool_->voices()) {
    if (voice.id == note.id && voice.keyDown) voice.keyPressure = pressure;
  }
}

void VoiceAllocator::endStep(const Channels& channels) noexcept {
  if (std::exchange(hasStep_, false)) liftWhere([](KeyId id) { return id.isStep; }, usualReleaseVelocity, channels);
}

void VoiceAllocator::play(const NoteOn& note, const Channels& channels) noexcept {
  layer().mode == Layer::Mode::poly ? pressPoly(note, channels) : pressMono(note, channels);
}

void VoiceAllocator::pressPoly(const NoteOn& note, const Channels& channels) noexcept {
  const auto isEarlier = [&](const Voice& voice) { return voice.id == note.id && !voice.restruck; };
  // A pedal goes on holding one much louder note, as releasing it would drop the level.
  const Voice* spared = nullptr;
  for (const Voice& voice : pool_->voices()) {
    const bool isLoudest = spared == nullptr || voice.velocity > spared->velocity;
    if (isEarlier(voice) && voice.held && isLoudest && voice.velocity * 127 >= muchLouder * note.velocity)
      spared = &voice;
  }
  bool caught = false;
  for (Voice& voice : pool_->voices()) {
    if (!isEarlier(voice)) continue;
    caught |= voice.caughtBySostenuto;
    if (voice.keyDown) liftKeyOf(voice, usualReleaseVelocity, channels);
    voice.restruck = &voice != spared;
    voice.gate = voice.gate && !voice.restruck;
  }
  updateGates(channels);
  stealDownTo(layer().polyphony - 1);
  Voice& voice = pool_->add();
  voice.ordinal = note.ordinal;
  sound(voice, note, Attack::struck, channels);
  voice.caughtBySostenuto = caught;
}

const NoteOn& VoiceAllocator::preferredKey() const noexcept {
  const auto byKey = [](const NoteOn& a, const NoteOn& b) { return a.key < b.key; };
  const NoteOn* end = held_.data() + heldCount_;
  switch (layer().priority) {
    case Layer::Priority::low: return *std::min_element(held_.data(), end, byKey);
    case Layer::Priority::high: return *std::max_element(held_.data(), end, byKey);
    default: return end[-1];
  }
}

Voice* VoiceAllocator::monoVoice() noexcept {
  return leastBy(pool_->voices(), [](const Voice& voice) { return voice.ageFrames; });
}

void VoiceAllocator::pressMono(const NoteOn& note, const Channels& channels) noexcept {
  const auto end =
      std::remove_if(held_.begin(), held_.begin() + heldCount_, [&](const NoteOn& held) { return held.id == note.id; });
  heldCount_ = static_cast<int>(end - held_.begin());
  if (heldCount_ == static_cast<int>(held_.size()))
    std::rotate(held_.begin(), held_.begin() + 1, held_.begin() + heldCount_--);
  held_[heldCount_] = note;
  held_[heldCount_++].glideFromKey.reset();

  Voice* voice = monoVoice();
  const bool overlaps = voice != nullptr && voice->keyDown;
  if (overlaps && preferredKey().id != note.id) return;
  // A voice can only glide on from where it is, so a glide from another key takes a new one.
  if (voice != nullptr && layer().glides() && note.glideFromKey.value_or(voice->key) != voice->key) {
    voice->keyDown = false;
    fade(*std::exchange(voice, nullptr));
  }
  const bool slurred = overlaps && voice != nullptr && layer().mode == Layer::Mode::legato;
  if (voice == nullptr) voice = &pool_->add();
  if (!slurred) voice->ordinal = note.ordinal;
  sound(*voice, note, slurred ? Attack::slurred : Attack::struck, channels);
}

void VoiceAllocator::liftKeyOf(Voice& voice, int velocity, const Channels& channels) noexcept {
  voice.atRelease = NoteChannel(voice.id, layer(), channels).expressionOf(voice);
  voice.keyDown = false;
  voice.releaseVelocity = static_cast<float>(velocity) / 127;
  if (voice.ageFrames <= (voice.id.isStep ? 1 : 0))
    voice.gateUntilAge = std::llround(shortestGateSeconds * context_.sampleRate);
}

template <class Predicate>
void VoiceAllocator::liftWhere(Predicate matches, int velocity, const Channels& channels) noexcept {
  for (Chord::Key& key : chord_.keys()) key.isDown = key.isDown && !matches(key.note.id);
  liftVoices(matches, velocity, channels);
  updateGates(channels);
}

template <class Predicate>
void VoiceAllocator::liftVoices(Predicate matches, int velocity, const Channels& channels) noexcept {
  const auto end =
      std::remove_if(held_.begin(), held_.begin() + heldCount_, [&](const NoteOn& held) { return matches(held.id); });
  heldCount_ = static_cast<int>(end - held_.begin());
  for (Voice& voice : pool_->voices()) {
    if (!voice.keyDown || !matches(voice.id)) continue;
    if (heldCount_ > 0 && &voice == monoVoice()) {
      sound(voice, preferredKey(), layer().mode == Layer::Mode::legato ? Attack::slurred : Attack::struck, channels);
    } else {
      liftKeyOf(voice, velocity, channels);
    }
  }
}

void VoiceAllocator::lift(KeyId id, int velocity, const Channels& channels) noexcept {
  liftWhere([&](KeyId other) { return other == id; }, velocity, channels);
}

void VoiceAllocator::liftInput(int input, const Channels& channels) noexcept {
  // Even a latched chord, which nobody might be left to change.
  chord_.removeIf([&](const Chord::Key& key) { return key.note.id.input == input; });
  liftWhere([&](KeyId id) { return id.input == input; }, usualReleaseVelocity, channels);
}

void VoiceAllocator::setKeyPressure(KeyId id, float pressure) noexcept {
  for (Chord::Key& key : chord_.keys()) {
    if (key.note.id == id) key.pressure = pressure;
  }
  id.isStep = arp_ != Arp::off;
  const std::span<Voice> voices = pool_->voices();
  const bool isDown =
      std::any_of(voices.begin(), voices.end(), [&](const Voice& voice) { return voice.id == id && voice.keyDown; });
  for (Voice& voice : voices) {
    if (voice.id != id) continue;
    if (voice.keyDown) voice.keyPressure = pressure;
    // Drum pads choke a cymbal by pressure after the note's end. It only rises, so a ringing note keeps what it had.
    if (!isDown && !id.isStep) voice.keyPressure = std::max(voice.keyPressure, pressure);
  }
  pool_->touch();
}

void VoiceAllocator::catchKeys(int input, int channel, const Channels& channels) noexcept {
  const Mpe mpe = mpeOf(layer());
  for (Voice& voice : pool_->voices()) {
    const Channels own = channels.including(voice.id.input);
    const bool hearsPress = (own.inputs & onlyInput(input)) != 0 && own.reaches(1U << channel, voice.id.channel, mpe);
    if (!voice.keyDown || voice.id.isStep || !hearsPress || own.pedalIsDown(channel, cc::sostenuto, Mpe::ifConfigured))
      continue;
    voice.caughtBySostenuto = true;
    if (layer().mode != Layer::Mode::poly && !voice.isLeaving()) caughtKey_ = voice.id;
  }
}

void VoiceAllocator::changeMode(int input, int channel, int number, const Channels& channels) noexcept {
  const auto reached = [&](KeyId id) {
    return id.input == input && channels.reaches(1U << channel, id.channel, mpeOf(layer()));
  };
  if (number == cc::allSoundOff || number >= cc::allNotesOff) {
    if (arp_ == Arp::latched || number == cc::allSoundOff)
      chord_.removeIf([&](const Chord::Key& key) { return reached(key.note.id); });
    liftWhere(reached, usualReleaseVelocity, channels);
  }
  for (Voice& voice : pool_->voices()) {
    if (!reached(voice.id)) continue;
    if (number == cc::resetControllers) voice.keyPressure = 0;
    if (number == cc::allSoundOff) fade(voice);
  }
}

void VoiceAllocator::updateGates(const Channels& channels) noexcept {
  const auto isDown = [&](KeyId id, int pedal) {
    return !id.isStep && channels.including(id.input).pedalIsDown(id.channel, pedal, mpeOf(layer()));
  };
  chord_.removeIf([&](const Chord::Key& key) {
    return !key.isDown && !key.isNew && arp_ != Arp::latched && !isDown(key.note.id, cc::sustain);
  });
  gateIsPending_ = false;
  if (caughtKey_ && !isDown(*caughtKey_, cc::sostenuto)) caughtKey_.reset();
  for (Voice& voice : pool_->voices()) {
    voice.caughtBySostenuto = voice.caughtBySostenuto && isDown(voice.id, cc::sostenuto);
    const bool pending = voice.ageFrames < voice.gateUntilAge;
    gateIsPending_ |= pending;
    const bool hasDamper = hasDampers_ && !voice.restruck;
    if (!voice.gate && !hasDamper) {
      voice.held = false;
      continue;
    }
    const bool holds = voice.keyDown || pending || voice.caughtBySostenuto || isDown(voice.id, cc::sustain);
    voice.gate = voice.gate && holds;
    voice.held = voice.gate || (hasDamper && holds);
  }
  pool_->touch();
}

void VoiceAllocator::fade(Voice& voice) noexcept {
  voice.fadePerFrame = static_cast<float>(1 / (stealSeconds * context_.sampleRate));
  if (voice.ageFrames == 0 && voice.level == 0) voice.gain = 0;  // It has not been heard yet.
  pool_->touch();
}

void VoiceAllocator::fadeAll() noexcept {
  heldCount_ = 0;
  chord_ = {};
  caughtKey_.reset();
  for (Voice& voice : pool_->voices()) fade(voice);
}

Voice* VoiceAllocator::quietestReleased() noexcept {
  Voice* voice = leastBy(pool_->voices(), [](const Voice& each) { return std::pair(each.held, each.level); });
  return voice != nullptr && !voice->held ? voice : nullptr;
}

void VoiceAllocator::stealDownTo(int count) noexcept {
  const std::span<Voice> voices = pool_->voices();
  for (auto staying =
           std::count_if(voices.begin(), voices.end(), [](const Voice& voice) { return !voice.isLeaving(); });
       staying > count; --staying) {
    const Voice* bass =
        leastBy(voices, [](const Voice& voice) { return std::tuple(!voice.held, voice.pitch, voice.ageFrames); });
    // Released before pedal-held before held, and the bass last; but never, if it can be helped, a note of the chord
    // being played.
    fade(*leastBy(voices, [&](const Voice& voice) {
      return std::tuple(voice.ageFrames == 0, voice.held, &voice == bass, voice.keyDown, voice.held ? 0 : voice.level,
                        -voice.ageFrames, voice.ordinal);
    }));
  }
}

}  // namespace ringdown
