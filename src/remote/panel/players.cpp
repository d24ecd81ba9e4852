#include "remote/panel/players.hpp"

namespace ringdown {

Players::Players(SessionControl& control, Clock clock)
    : control_(control), clock_(std::move(clock)), thread_([this] { dropSilentPlayers(); }) {}

Players::~Players() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  changed_.notify_one();
  thread_.join();
  for (const auto& [name, player] : players_) control_.closeInput(player.input);
}

bool Players::play(const std::string& name, std::span<const MidiMessage> messages) {
  const std::lock_guard lock(mutex_);
  auto player = players_.find(name);
  if (player == players_.end()) {
    const std::optional<int> input = players_.size() < limit ? control_.openInput() : std::nullopt;
    if (!input) return false;
    player = players_.emplace(name, Player{*input}).first;
    changed_.notify_one();
  }
  player->second.lastHeard = clock_();
  for (const MidiMessage message : messages) control_.send(player->second.input, message);
  return true;
}

void Players::heardFrom(const std::string& name) {
  const std::lock_guard lock(mutex_);
  const auto player = players_.find(name);
  if (player != players_.end()) player->second.lastHeard = clock_();
}

void Players::leave(const std::string& name) {
  const std::lock_guard lock(mutex_);
  if (const auto player = players_.extract(name)) control_.closeInput(player.mapped().input);
}

void Players::dropSilentPlayers() {
  std::unique_lock lock(mutex_);
  for (;;) {
    changed_.wait(lock, [this] { return stopping_ || !players_.empty(); });
    if (changed_.wait_for(lock, patience / 20, [this] { return stopping_; })) return;
    const auto tooLongAgo = clock_() - patience;
    std::erase_if(players_, [&](const auto& entry) {
      const bool silent = entry.second.lastHeard < tooLongAgo;
      if (silent) control_.closeInput(entry.second.input);
      return silent;
    });
  }
}

}  // namespace ringdown
