#include "support/audio_thread_trap.hpp"

#include <dlfcn.h>
#include <pthread.h>

#include <atomic>
#include <cerrno>
#include <cstdlib>

#ifndef __has_feature
#define __has_feature(name) 0
#endif
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__) || __has_feature(address_sanitizer) || \
    __has_feature(thread_sanitizer)
#define RINGDOWN_TRAP_BY_HOOKS
#elif defined(__GLIBC__)
#define RINGDOWN_TRAP_BY_REPLACING
#endif

namespace {

thread_local int trapsSet = 0;
thread_local long caughtHere = 0;
std::atomic<long> caughtAnywhere{0};

[[maybe_unused]] void spring() {
  if (trapsSet == 0) return;
  ++caughtHere;
  caughtAnywhere.fetch_add(1, std::memory_order_relaxed);
}

}  // namespace

#ifdef RINGDOWN_TRAP_BY_HOOKS

extern "C" int __sanitizer_install_malloc_and_free_hooks(void (*)(const volatile void*, std::size_t),
                                                         void (*)(const volatile void*));

[[maybe_unused]] static const int hooksInstalled = __sanitizer_install_malloc_and_free_hooks(
    [](const volatile void*, std::size_t) { spring(); }, [](const volatile void*) { spring(); });

#elif defined(RINGDOWN_TRAP_BY_REPLACING)

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): the C library's own names are reserved.
extern "C" {

void* __libc_malloc(std::size_t);
void* __libc_calloc(std::size_t, std::size_t);
void* __libc_realloc(void*, std::size_t);
void* __libc_memalign(std::size_t, std::size_t);
void __libc_free(void*);

void* malloc(std::size_t size) noexcept { return spring(), __libc_malloc(size); }
void* calloc(std::size_t count, std::size_t size) noexcept { return spring(), __libc_calloc(count, size); }
void* realloc(void* old, std::size_t size) noexcept { return spring(), __libc_realloc(old, size); }
void* aligned_alloc(std::size_t alignment, std::size_t size) noexcept {
  return spring(), __libc_memalign(alignment, size);
}

int posix_memalign(void** result, std::size_t alignment, std::size_t size) noexcept {
  *result = aligned_alloc(alignment, size);
  return *result != nullptr ? 0 : ENOMEM;
}

void free(void* old) noexcept {
  if (old != nullptr) spring();
  __libc_free(old);
}

#define RINGDOWN_TRAP_LOCK(name, Lock)                                      \
  int name(__typeof__(Lock)* lock) noexcept {                               \
    static std::atomic<void*> real{nullptr};                                \
    spring();                                                               \
    if (real == nullptr) real = dlsym(RTLD_NEXT, #name);                    \
    return reinterpret_cast<int (*)(__typeof__(Lock)*)>(real.load())(lock); \
  }

RINGDOWN_TRAP_LOCK(pthread_mutex_lock, pthread_mutex_t)
RINGDOWN_TRAP_LOCK(pthread_rwlock_rdlock, pthread_rwlock_t)
RINGDOWN_TRAP_LOCK(pthread_rwlock_wrlock, pthread_rwlock_t)
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)

#endif

namespace ringdown::test {

AudioThreadTrap::AudioThreadTrap() noexcept : before_(caughtHere) { ++trapsSet; }

AudioThreadTrap::~AudioThreadTrap() { --trapsSet; }

long AudioThreadTrap::caught() const noexcept { return caughtHere - before_; }

long AudioThreadTrap::caughtInAll() noexcept { return caughtAnywhere; }

bool AudioThreadTrap::seesLocks() noexcept {
#ifdef RINGDOWN_TRAP_BY_REPLACING
  return true;
#else
  return false;
#endif
}

bool AudioThreadTrap::seesAllocations() noexcept {
#ifdef RINGDOWN_TRAP_BY_HOOKS
  return true;
#else
  return seesLocks();
#endif
}

}  // namespace ringdown::test
