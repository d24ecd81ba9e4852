#pragma once

#include <cstring>
#include <memory>
#include <type_traits>

#include "node/kernel.hpp"

namespace ringdown {

/// Holds a node's Config, whatever its type. Copies share it.
class AnyConfig {
 public:
  AnyConfig() = default;

  template <class Config>
  static AnyConfig of(const Config& config) {
    AnyConfig held;
    held.config_ = {new Config(config), destroy<Config>};
    held.equal_ = equal<Config>;
    return held;
  }

  /// Null for a node that has none, or whose keys were too wrong to configure it.
  const void* get() const { return config_.get(); }

  template <class Config>
  const Config& as() const {
    return *static_cast<const Config*>(get());
  }

  bool operator==(const AnyConfig& other) const {
    return equal_ == other.equal_ && (get() == other.get() || equal_(get(), other.get()));
  }

 private:
  template <class Config>
  static void destroy(const void* config) {
    delete static_cast<const Config*>(config);
  }

  template <class Config>
  static bool equal(const void* a, const void* b) {
    if constexpr (std::has_unique_object_representations_v<Config>) {
      return std::memcmp(a, b, sizeof(Config)) == 0;
    } else {
      return *static_cast<const Config*>(a) == *static_cast<const Config*>(b);
    }
  }

  std::shared_ptr<const void> config_;
  bool (*equal_)(const void*, const void*) = nullptr;
};

/// All that is fixed about one node at load. Two nodes with equal setups differ only in their cables.
struct Setup {
  double sampleRate = 0;
  AnyConfig config;
  std::uint32_t seed = 0;  ///< From the node's name.

  std::size_t sections = 0;      ///< Modes and filter sections, for the limit on them.
  std::size_t memoryFloats = 0;  ///< Delay memory for each voice.
  bool canShareMemory = false;   ///< It reads only what is blocks old, so after an edit its successor can write for it.
  double tailSeconds = 0;        ///< The longest that sound can hide inside before it shows at an output.
  double lagFrames = 0;          ///< How far an oscillator's wave is behind its phase.
  int restingInput = -1;         ///< An entry of a live list that has Meaning::restingLevel.

  std::size_t stateKey = 0;      ///< State carries over an edit only while this stays the same.
  std::size_t inputGainKey = 0;  ///< When an edit changes this, the old input might be too loud for the new node.

  Rate rate() const { return {sampleRate, 1 / sampleRate}; }
  /// Points into this setup.
  KernelSetup forKernel() const { return {rate(), config.get(), memoryFloats, seed}; }
  bool operator==(const Setup&) const = default;
};

}  // namespace ringdown
