#include "devices/drivers/jack_lease.hpp"

#include <atomic>
#include <cstring>

#ifdef RINGDOWN_HAS_JACK
#include <jack/jack.h>
#endif

namespace ringdown {
namespace {

std::atomic<int> jackSweeps = 0;

}  // namespace

void JackLease::listen() {
#ifdef RINGDOWN_HAS_JACK
  jack_set_info_function([](const char*) {});
  jack_set_error_function([](const char* message) {
    if (std::strstr(message, "clients are still allocated") != nullptr) ++jackSweeps;
  });
#endif
}

JackLease::JackLease() : sweepsBefore_(jackSweeps) {}

bool JackLease::expired() const { return jackSweeps != sweepsBefore_; }

}  // namespace ringdown
