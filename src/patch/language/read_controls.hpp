// The parts of a patch that say how it is played, rather than how it sounds.
#pragma once

#include "patch/language/documents.hpp"
#include "patch/language/fields.hpp"
#include "patch/patch.hpp"

namespace ringdown {

Param readParam(Report& report, const Json& json);

/// From the fields of one entry of `voice`.
Layer readLayer(Report& report, const Fields& fields, const std::vector<Param>& params);

/// From a voice's `sequence` or `arp`. None if it has neither.
std::vector<Readout> readDriver(Report& report, const Fields& voice, Layer& layer);

Tuning readTuning(Report& report, const Json& json, Documents& documents, const Origin& origin);

}  // namespace ringdown
