#include "engine/voices/voice_pool.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace ringdown {
namespace {

constexpr std::size_t laneBlockFloats = std::size_t{blockFrames} * maxLanes;
constexpr double levelFallSeconds = 0.03;

bool passes(const Signal& signal, int lane, int width, int frames, float limit) {
  for (int frame = 0; frame < (signal.moving ? frames : 1); ++frame) {
    if (!(std::abs(signal.data[frame * width + lane]) <= limit)) return true;
  }
  return false;
}

}  // namespace

VoicePool::VoicePool(Plan& plan, int layerIndex, const Layer& layer, int slots, double sampleRate)
    : plan_(&plan.layers[layerIndex]),
      layer_(layer),
      sampleRate_(sampleRate),
      silenceFrames_(std::llround((silenceSeconds + plan_->tailSeconds) * sampleRate)),
      levelFallPerFrame_(static_cast<float>(1 / (levelFallSeconds * sampleRate))),
      lanes_(plan, layerIndex, slots),
      voices_(slots),
      freeSlots_(slots),
      groups_((slots + plan_->wide.width - 1) / plan_->wide.width),
      sourceRows_(groups_.size() * plan_->sources.size() * vectorBytes),
      scratch_(2 * laneBlockFloats * sizeof(float)) {
  std::iota(freeSlots_.begin(), freeSlots_.end(), 0);
}

bool VoicePool::reads(Source source) const noexcept {
  return std::any_of(plan_->sources.begin(), plan_->sources.end(),
                     [&](const SourceSignal& each) { return each.source == source; });
}

Voice& VoicePool::add() noexcept {
  if (count_ == slots()) {
    const auto loudness = [](const Voice& voice) {
      return std::pair(!voice.isLeaving(), voice.faulty ? 0 : voice.gain * voice.level);
    };
    const auto weakest = std::min_element(voices_.begin(), voices_.end(),
                                          [&](const Voice& a, const Voice& b) { return loudness(a) < loudness(b); });
    remove(static_cast<int>(weakest - voices_.begin()));
  }
  lanes_.fit(count_ + 1, count_);
  lanes_.clear(count_);
  stale_ = true;
  Voice& voice = voices_[count_] = Voice{.slot = freeSlots_[count_]};
  ++count_;
  return voice;
}

void VoicePool::remove(int index) noexcept {
  freeSlots_[--count_] = voices_[index].slot;
  if (index != count_) {
    voices_[index] = voices_[count_];
    lanes_.move(count_, index);
  }
  // An empty lane still runs, and should have nothing to do.
  lanes_.clear(count_);
  lanes_.fit(count_, count_);
  stale_ = true;
}

void VoicePool::adopt(VoicePool& old) noexcept {
  for (int index = old.count_ - 1; index >= 0 && old.count_ > slots(); --index) {
    if (old.voices_[index].isLeaving()) old.remove(index);
  }
  count_ = std::min(old.count_, slots());
  lanes_.fit(count_, 0);
  std::copy_n(old.voices_.begin(), count_, voices_.begin());
  if (old.slots() == slots()) {
    std::copy(old.freeSlots_.begin(), old.freeSlots_.end(), freeSlots_.begin());
  } else {
    for (int index = 0; index < count_; ++index) voices_[index].slot = index;
  }
}

float* VoicePool::sourceRow(int group, std::size_t source) noexcept {
  return sourceRows_.data<float>() + (group * plan_->sources.size() + source) * maxLanes;
}

std::span<Voice> VoicePool::membersOf(int group) noexcept {
  const int first = group * lanes_.groupSize();
  return voices().subspan(first, std::min(lanes_.groupSize(), count_ - first));
}

void VoicePool::unsettle() noexcept {
  for (GroupInfo& group : groups_) group.hasSettled = false;
}

/// A channel at a time, since its voices share most of the work.
void VoicePool::readSources(int group, const Channels& channels) noexcept {
  const std::span<Voice> members = membersOf(group);
  float* rows = sourceRow(group, 0);
  std::fill_n(rows, plan_->sources.size() * maxLanes, 0.0F);
  // A single signal that is steady fills a vector.
  const int repeats = lanes_.list(group).width == 1 ? maxLanes : 1;
  std::array<bool, maxLanes> isRead{};
  for (std::size_t first = 0; first < members.size(); ++first) {
    if (isRead[first]) continue;
    const NoteChannel channel(members[first].id, layer_, channels.including(members[first].id.input));
    for (std::size_t lane = first; lane < members.size(); ++lane) {
      if (!channel.carries(members[lane])) continue;
      isRead[lane] = true;
      float* row = rows;
      for (const SourceSignal& source : plan_->sources) {
        const bool isKnown = lane > first && NoteChannel::isShared(source.source);
        row[lane] = isKnown ? row[first] : channel.sourceValue(members[lane], source.source, source.index);
        std::fill(row + 1, row + repeats, *row);
        row += maxLanes;
      }
    }
  }
}

void VoicePool::refresh(const Channels& channels) noexcept {
  if (count_ == 1) lanes_.beginSolo();
  for (int group = 0; group * lanes_.groupSize() < count_; ++group) {
    GroupInfo& info = groups_[group] = {};
    const std::span<Voice> members = membersOf(group);
    for (std::size_t lane = 0; lane < members.size(); ++lane) {
      const Voice& voice = members[lane];
      info.gains[lane] = voice.gain;
      info.fades[lane] = voice.fadePerFrame;
      info.ordinals[lane] = voice.ordinal;
      info.slots[lane] = voice.slot;
      info.hasTrigger |= voice.triggered;
      info.hasFault |= voice.faulty;
      info.hasFade |= voice.fadePerFrame > 0;
    }
    readSources(group, channels);
  }
  stale_ = false;
}

void VoicePool::supplySources(int group, std::span<Voice> voices, int frames) noexcept {
  const int width = lanes_.list(group).width;
  for (std::size_t index = 0; index < plan_->sources.size(); ++index) {
    const SourceSignal& source = plan_->sources[index];
    if (source.source == Source::noteAge) {
      float* ages = scratch_.data<float>();
      std::array<float, maxLanes> start{};
      for (std::size_t lane = 0; lane < voices.size(); ++lane)
        start[lane] = static_cast<float>(static_cast<double>(voices[lane].ageFrames) / sampleRate_);
      const auto period = static_cast<float>(1 / sampleRate_);
      // Whole rows of maxLanes, which vectorises; a narrower row's excess is overwritten by the next.
      for (int frame = 0; frame < frames; ++frame) {
        for (int lane = 0; lane < maxLanes; ++lane)
          ages[frame * width + lane] = start[lane] + static_cast<float>(frame) * period;
      }
      *source.signal = {ages, true, 0};
    } else if (source.source == Source::noteTrigger && groups_[group].hasTrigger) {
      float* triggers = scratch_.data<float>() + laneBlockFloats;
      std::fill_n(triggers, 2 * maxLanes, 0.0F);
      for (std::size_t lane = 0; lane < voices.size(); ++lane) triggers[lane] = voices[lane].triggered ? 1 : 0;
      *source.signal = {triggers, true, 0};
    } else {
      *source.signal = {sourceRow(group, index), false, 0};
    }
  }
}

void VoicePool::runGroup(int group, const Pass& pass, Faults& faults) noexcept {
  OpList& list = lanes_.list(group);
  GroupInfo& info = groups_[group];
  if (info.hasSettled) {
    list.controls.restore(pass.cache);
  } else {
    list.controls.wake();
    if (info.hasFault) return runAndBlame(list, pass, membersOf(group), faults);
    list.runControls(pass);
    info.hasSettled = list.controls.keep(pass.cache);
  }
  list.runRest(pass);
}

/// Buffers are reused, so a fault is traced on the passes after it showed, while its voice is already muted.
void VoicePool::runAndBlame(OpList& list, const Pass& pass, std::span<Voice> voices, Faults& faults) noexcept {
  for (const OpList::Stage& stage : list.stages) {
    list.run(stage, pass);
    for (int lane = 0; lane < pass.voices && !stage.nodes.empty(); ++lane) {
      Voice& voice = voices[lane];
      if (!voice.faulty || voice.ended) continue;
      voice.ended = std::any_of(stage.outputs.begin(), stage.outputs.end(), [&](const Signal* output) {
        return passes(*output, lane, list.width, pass.end, stage.isLoop ? suspectLevel : absurdLevel);
      });
      if (voice.ended) faults.report(stage.nodes[0]);
    }
  }
  for (Voice& voice : voices) {
    if (!voice.faulty || voice.ended) continue;
    // It may be hiding in a delay. Once it has had time to come out, no node is to blame.
    voice.quietFrames += pass.end;
    voice.ended = static_cast<double>(voice.quietFrames) > plan_->tailSeconds * sampleRate_;
    if (voice.ended) faults.report(faults.output());
  }
}

void VoicePool::addToProbe(int group, const Span& span, int offset) noexcept {
  const int width = lanes_.list(group).width;
  const std::span<Voice> members = membersOf(group);
  for (std::size_t side = 0; side < 2; ++side) {
    for (std::size_t lane = 0; lane < members.size() && probed[side] != nullptr; ++lane) {
      const std::size_t stride = probed[side]->moving ? width : 0;
      for (int frame = 0; frame < span.frames; ++frame)
        (*span.probe)[side][offset + frame] += members[lane].gain * probed[side]->data[frame * stride + lane];
    }
  }
}

/// Returns whether the voice has ended.
bool VoicePool::advance(Voice& voice, int frames, float peak, float limit, bool busy) noexcept {
  if (voice.faulty) return voice.ended;

  voice.quietFrames = peak < silenceLevel && !voice.gate ? voice.quietFrames + frames : 0;
  stale_ |= voice.triggered || voice.fadePerFrame > 0;
  voice.triggered = false;
  if (peak > limit) {
    voice.faulty = stale_ = true;
    voice.gain = 0;
    voice.quietFrames = 0;
    return false;
  }
  voice.gain -= voice.fadePerFrame * static_cast<float>(frames);
  return voice.gain <= 0 || (voice.quietFrames >= silenceFrames_ && !busy);
}

bool VoicePool::run(const Span& span, const Channels& channels, float limit, Faults& faults, StereoBlock& sum,
                    int offset) noexcept {
  if (count_ == 0) return false;
  if (stale_) refresh(channels);
  const float levelKept = 1 - levelFallPerFrame_ * static_cast<float>(span.frames);
  bool anyEnded = false;
  bool ranAway = false;
  for (int group = 0; group * lanes_.groupSize() < count_; ++group) {
    const OpList& list = lanes_.list(group);
    const GroupInfo& info = groups_[group];
    const std::span<Voice> members = membersOf(group);
    alignas(vectorBytes) std::array<float, maxLanes> busy{};
    std::array<float, maxLanes> peaks;
    const Pass pass{lanes_.state(group),  lanes_.cache(group), 0,
                    span.frames,          span.clock,          static_cast<int>(members.size()),
                    info.ordinals.data(), info.slots.data(),   busy.data(),
                    &span.position};
    supplySources(group, members, span.frames);
    runGroup(group, pass, faults);
    const auto mix = list.width == 1 ? list.kernels->mixSolo : list.kernels->mixGroup;
    mix({{plan_->outputs[0], plan_->outputs[1]},
         {&sum[0][offset], &sum[1][offset]},
         span.frames,
         info.gains.data(),
         info.fades.data(),
         limit,
         peaks.data()});
    if (probed[0] != nullptr || probed[1] != nullptr) addToProbe(group, span, offset);
    const bool calm = !info.hasTrigger && !info.hasFault && !info.hasFade;
    for (std::size_t lane = 0; lane < members.size(); ++lane) {
      Voice& voice = members[lane];
      voice.ageFrames += span.frames;
      const float peak = peaks[lane];
      const float before = std::exchange(voice.level, std::max(peak, voice.level * levelKept));
      if (calm && peak <= limit && (voice.gate || (peak >= silenceLevel && voice.quietFrames == 0))) continue;
      ranAway |= peak > limit && before > suspectLevel && !voice.faulty;
      voice.ended = advance(voice, span.frames, peak, limit, busy[lane] != 0);
      anyEnded |= voice.ended;
    }
  }
  for (int index = count_ - 1; anyEnded && index >= 0; --index) {
    if (voices_[index].ended) remove(index);
  }
  return ranAway;
}

}  // namespace ringdown
