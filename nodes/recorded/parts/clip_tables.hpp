// For the code that is compiled once, not for kernels.
#pragma once

#include <map>
#include <memory>
#include <mutex>

#include "dsp/lanes.hpp"
#include "sound_file/sound_clip.hpp"

namespace ringdown {

/// The Table made from a clip. Nodes and reloads share it, so equal files give equal pointers. It must hold the clip.
template <class Table>
std::shared_ptr<const Table> sharedTable(const std::shared_ptr<const SoundClip>& clip) {
  static std::mutex mutex;
  static std::map<const SoundClip*, std::weak_ptr<const Table>> held;
  const std::lock_guard lock(mutex);
  std::erase_if(held, [](const auto& entry) { return entry.second.expired(); });
  std::shared_ptr<const Table> table = held[clip.get()].lock();
  if (!table) held[clip.get()] = table = std::make_shared<const Table>(clip);
  return table;
}

inline float sumOfLanes(baseline::Floats x) {
  static_assert(baseline::laneCount == 4);
  return (x.lanes[0] + x.lanes[2]) + (x.lanes[1] + x.lanes[3]);
}

}  // namespace ringdown
