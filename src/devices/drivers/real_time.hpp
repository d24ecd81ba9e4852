// What keeps the rest of the computer from delaying the sound.
#pragma once

namespace ringdown {

/// For the calling thread. True when it has real-time priority, now or from before.
bool askForRealTimePriority() noexcept;

/// Keeps the program out of swap. False when that is refused.
bool lockMemory();

}  // namespace ringdown
