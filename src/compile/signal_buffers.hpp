#pragma once

#include <algorithm>
#include <cmath>
#include <unordered_map>
#include <vector>

#include "compile/plan.hpp"
#include "compile/schedule.hpp"

namespace ringdown {

/// Gives every value of one part a Signal, reusing buffers so that the few in use stay in the first-level cache.
class SignalBuffers {
 public:
  struct Context {
    const Graph& graph;
    Plan& plan;
    std::vector<Signal*> signals;  ///< By ValueId.
    std::vector<bool> exported;    ///< Read outside its own part, so its buffer is its own.
  };

  SignalBuffers(Context& context, int layer, const Region& part, std::vector<SourceSignal>& sources)
      : context_(context), layer_(layer), sources_(sources) {
    for (std::size_t index = 0; index < part.stages.size(); ++index) {
      for (const Step& step : part.stages[index]) {
        for (const ValueId input : step.inputs) lastUse_[input] = index;
      }
    }
  }

  /// A top-level value that a voice reads, with the signal that it has to be spread into; null if it needs none.
  Signal* newSpread(ValueId id) {
    const Value& value = context_.graph[id];
    if (layer_ == topLevel || value.layer != topLevel || value.kind == Value::Kind::constant || spreads_.contains(id))
      return nullptr;
    return spreads_[id] = lend(id);
  }

  Signal* input(ValueId id) {
    const auto spread = spreads_.find(id);
    return spread != spreads_.end() ? spread->second : original(id);
  }

  Signal* original(ValueId id) {
    Signal*& signal = context_.signals[id];
    if (signal != nullptr) return signal;
    const Value& value = context_.graph[id];
    if (value.kind == Value::Kind::constant) return signal = constant(value.number);
    signal = constant(0);
    (value.layer == topLevel ? context_.plan.sources : sources_).push_back({value.source, value.index, signal});
    return signal;
  }

  Signal* output(ValueId id) {
    if (id < 0) return unread_ != nullptr ? unread_ : unread_ = fresh();
    Signal*& signal = context_.signals[id];
    if (signal == nullptr) signal = context_.exported[id] ? fresh() : lend(id);
    return signal;
  }

  void keepToTheEnd(ValueId id) { lastUse_.erase(id); }

  void endStage(std::size_t index) {
    const auto done = lent_.find(index);
    if (done != lent_.end()) spare_.insert(spare_.end(), done->second.begin(), done->second.end());
  }

 private:
  Signal* make(float* data) { return &context_.plan.signals.emplace_back(Signal{data, false, 0}); }
  float* allocate(std::size_t floats) {
    return context_.plan.buffers.emplace_back(floats * sizeof(float)).data<float>();
  }
  /// A unit delay in a loop writes one frame ahead.
  Signal* fresh() { return make(allocate((blockFrames + 1) * (layer_ == topLevel ? 1 : maxLanes))); }

  Signal* constant(double number) {
    Signal* signal = make(allocate(maxLanes));
    const auto rounded = static_cast<float>(std::clamp(number, -3e38, 3e38));
    std::fill_n(signal->data, maxLanes, rounded);
    signal->residual = std::abs(number) < 3e38 ? static_cast<float>(number - rounded) : 0;
    return signal;
  }

  Signal* lend(ValueId id) {
    Signal* signal = spare_.empty() ? fresh() : make(spare_.back());
    if (!spare_.empty()) spare_.pop_back();
    if (const auto last = lastUse_.find(id); last != lastUse_.end()) lent_[last->second].push_back(signal->data);
    return signal;
  }

  Context& context_;
  int layer_;
  std::vector<SourceSignal>& sources_;
  std::unordered_map<ValueId, std::size_t> lastUse_;
  std::unordered_map<ValueId, Signal*> spreads_;
  std::unordered_map<std::size_t, std::vector<float*>> lent_;
  std::vector<float*> spare_;
  Signal* unread_ = nullptr;
};

}  // namespace ringdown
