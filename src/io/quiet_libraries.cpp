#include "io/quiet_libraries.hpp"

#include <iostream>

#ifdef RINGDOWN_HAS_ALSA
#include <alsa/asoundlib.h>
#endif
#ifdef RINGDOWN_HAS_JACK
#include <jack/jack.h>
#endif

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
#ifdef RINGDOWN_HAS_JACK
  jack_set_error_function([](const char*) {});
  jack_set_info_function([](const char*) {});
#endif
  std::cerr.setstate(std::ios::badbit);
}

QuietLibraries::~QuietLibraries() { std::cerr.clear(); }

}  // namespace ringdown
