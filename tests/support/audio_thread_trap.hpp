// Counts what an audio thread must never do. Link ringdown_audio_thread_trap, which replaces malloc, free and the
// pthread locks for the whole program. Under a sanitizer, which replaces them itself, it sees what that reports.
#pragma once

namespace ringdown::test {

/// While it lives, every allocation, release and lock on this thread is counted.
class AudioThreadTrap {
 public:
  AudioThreadTrap() noexcept;
  AudioThreadTrap(const AudioThreadTrap&) = delete;
  AudioThreadTrap& operator=(const AudioThreadTrap&) = delete;
  ~AudioThreadTrap();

  /// Since this trap was set.
  long caught() const noexcept;

  /// By all traps, on all threads.
  static long caughtInAll() noexcept;

  /// False where the C library cannot be intercepted.
  static bool seesAllocations() noexcept;
  static bool seesLocks() noexcept;

 private:
  long before_;
};

}  // namespace ringdown::test
