#include "devices/drivers/quiet_libraries.hpp"

#include <iostream>

#ifdef RINGDOWN_HAS_ALSA
#include <alsa/asoundlib.h>
#endif

#include "devices/drivers/jack_lease.hpp"

namespace ringdown {
namespace {

#ifdef RINGDOWN_HAS_ALSA
void ignoreAlsaError(const char* /*file*/, int /*line*/, const char* /*function*/, int /*error*/,
                     const char* /*format*/, ...) {}
#endif

}  // namespace

QuietLibraries::QuietLibraries() {
#ifdef RINGDOWN_HAS_ALSA
  snd_lib_error_set_handler(ignoreAlsaError);
#endif
  JackLease::listen();
  std::cerr.setstate(std::ios::badbit);
}

QuietLibraries::~QuietLibraries() { std::cerr.clear(); }

}  // namespace ringdown
