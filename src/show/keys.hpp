// The keys of shows and rigs, declared once for the readers and the schemas.
#pragma once

#include <array>
#include <string_view>
#include <vector>

#include "patch/language/keys.hpp"

namespace ringdown {

const std::vector<KeySpec>& showKeys();
const std::vector<KeySpec>& songKeys();
const std::vector<KeySpec>& partKeys();
const std::vector<KeySpec>& effectKeys();

const std::vector<KeySpec>& rigKeys();
const std::vector<KeySpec>& keyboardKeys();
/// In the order of ControlTarget::Kind.
const std::vector<KeySpec>& controlTargetKeys();
const std::vector<KeySpec>& controlKeys();

/// In the order of RigControl::Encoder, after `none`.
inline constexpr std::array<std::string_view, 3> encoderNames{"twos_complement", "offset", "sign_bit"};

}  // namespace ringdown
