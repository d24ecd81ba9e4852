#pragma once

namespace ringdown {

struct SoundClip;

/// The longest that the clip, played so many times, stays far below a level that it is yet to reach.
double longestLullSeconds(const SoundClip& clip, int laps);

}  // namespace ringdown
