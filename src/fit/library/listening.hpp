#pragma once

#include "fit/library/library.hpp"
#include "fit/note/shared_modes.hpp"

namespace ringdown {

/// The take from just before its strike, for as long as is fitted. Throws Error when it is not one decaying note.
TakeSamples samplesOf(const LibraryTake& take);

/// Sets its pitch, loudness and brightness. Throws likewise.
void listenTo(LibraryTake& take);

}  // namespace ringdown
