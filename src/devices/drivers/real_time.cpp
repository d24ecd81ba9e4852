#include "devices/drivers/real_time.hpp"

#include <pthread.h>
#include <sched.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

namespace ringdown {

#ifdef __linux__

bool askForRealTimePriority() noexcept {
  const int policy = sched_getscheduler(0) & ~SCHED_RESET_ON_FORK;
  if (policy == SCHED_FIFO || policy == SCHED_RR) return true;
  constexpr int wanted = 40;  // Below the kernel's interrupt threads, which feed the card.
  sched_param parameters{};
  parameters.sched_priority = wanted;
  if (sched_setscheduler(0, SCHED_FIFO, &parameters) == 0) return true;
  rlimit limit{};
  if (getrlimit(RLIMIT_RTPRIO, &limit) != 0 || limit.rlim_cur == 0 || limit.rlim_cur >= wanted) return false;
  parameters.sched_priority = static_cast<int>(limit.rlim_cur);
  return sched_setscheduler(0, SCHED_FIFO, &parameters) == 0;
}

bool lockMemory() {
  rlimit limit{};
  if (getrlimit(RLIMIT_MEMLOCK, &limit) != 0) return false;
  limit.rlim_cur = limit.rlim_max;
  setrlimit(RLIMIT_MEMLOCK, &limit);
  // Pages are locked as they are first used, or every thread would pin its whole stack.
  if (mlockall(MCL_CURRENT | MCL_ONFAULT) != 0) return false;
  // Under a limit, locking future memory would make an allocation fail in the middle of a session.
  if (limit.rlim_max != RLIM_INFINITY && geteuid() != 0) return true;
  return mlockall(MCL_CURRENT | MCL_FUTURE | MCL_ONFAULT) == 0;
}

#else

// Core Audio schedules its own thread, and there is nothing for the player to grant.
bool askForRealTimePriority() noexcept { return true; }
bool lockMemory() { return true; }

#endif

}  // namespace ringdown
