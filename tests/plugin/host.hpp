// A small LV2 host on lilv, which knows a bundle only by its Turtle.
#pragma once

#include <lilv/lilv.h>
#include <lv2/log/log.h>
#include <lv2/urid/urid.h>

#include <array>
#include <deque>
#include <filesystem>
#include <functional>
#include <map>
#include <mutex>
#include <string>
#include <vector>

#include "support/playing.hpp"

namespace ringdown::test {

/// Scans the folder once, as a host does when it starts.
class Host {
 public:
  explicit Host(const std::filesystem::path& folder);
  Host(const Host&) = delete;
  Host& operator=(const Host&) = delete;
  ~Host();

  /// Throws if there is none.
  const LilvPlugin* plugin(const std::string& uri) const;
  /// Its ports' symbols, by index.
  std::vector<std::string> ports(const std::string& uri) const;
  /// The sorted values of a property of that port, or with no symbol, of the plug-in. Both are short for their URIs:
  /// "lv2core#minimum". A blank node gives the values of its `inner` property.
  std::vector<std::string> values(const std::string& uri, const std::string& symbol, const std::string& property,
                                  const std::string& inner = "") const;
  LV2_URID id(const char* uri);

  std::string log;

 private:
  friend class Instance;

  LilvWorld* world_ = lilv_world_new();
  std::mutex mutex_;
  std::deque<std::string> uris_;
  LV2_URID_Map map_{};
  LV2_URID_Unmap unmap_{};
  LV2_Log_Log logger_{};
  std::array<LV2_Feature, 3> features_{};
  std::array<const LV2_Feature*, 4> featureList_{};
};

struct Playing {
  /// Gives the size of each buffer in turn.
  std::function<std::size_t()> bufferFrames = [] { return 256; };
  Sound input;  ///< Silence follows it.
  bool isInPlace = false;
};

/// Activated, with each control at its default. Its methods throw if run() allocates or locks.
class Instance {
 public:
  /// Throws if the plug-in refuses.
  Instance(Host& host, const std::string& uri, double sampleRate = 48000);
  Instance(const Instance&) = delete;
  Instance& operator=(const Instance&) = delete;
  ~Instance();

  float& control(const std::string& symbol) { return controls_.at(symbol); }
  /// Hexadecimal messages, such as "90 3C 64, B0 40 7F". Frames count from the start of the next play().
  void send(const std::string& messages, std::size_t frame = 0);
  /// A time:Position, such as {{"bar", 0}, {"speed", 1}}, with the types that Ardour uses.
  void sendPosition(const std::map<std::string, double>& properties, std::size_t frame = 0);

  /// As it comes out, latency and all.
  Sound play(std::size_t frames, const Playing& how = {});
  /// Plays on for the latency that it reports, and leaves that much out at the start.
  Sound playAligned(std::size_t frames, const Playing& how = {});
  /// Plays long enough for a knob to settle, and gives the last sample of the left channel.
  float level() { return play(2048).left.back(); }

  void deactivateAndActivate();
  /// Its controls and its state, as the text of a project.
  std::string save();
  void restore(const std::string& project);

 private:
  struct Message {
    LV2_URID type = 0;
    std::string body;
  };

  void runBuffer(std::size_t frames);

  Host& host_;
  const LilvPlugin* plugin_;
  LilvInstance* instance_;
  std::map<std::string, float> controls_;
  std::vector<std::uint32_t> inputPorts_, outputPorts_;
  std::uint32_t eventPort_ = 0;
  std::multimap<std::size_t, Message> waiting_;  ///< By frame, from the first that was played.
  std::size_t played_ = 0;
};

}  // namespace ringdown::test
