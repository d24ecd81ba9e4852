// Which keys, velocities and channels play something: a voice of a patch, or a part of a show.
#pragma once

#include <bitset>
#include <optional>
#include <string_view>

#include "midi/message.hpp"
#include "patch/json/json.hpp"

namespace ringdown {

inline constexpr Range midiValues{0, 127};

/// A number, or a name such as "F#3".
std::optional<int> readKey(Report& report, const Json& json, std::string_view key);

/// `[low, high]`, or a list of those.
std::bitset<128> readKeys(Report& report, const Json& json);

void readVelocities(Report& report, const Json& json, int& low, int& high);

/// A number from 1 to 16, or a list. Null gives them all.
ChannelSet readChannels(Report& report, const Json* json);

}  // namespace ringdown
