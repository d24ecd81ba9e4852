#pragma once

#include <memory>

#include "node/request.hpp"
#include "nodes/physical/parts/fitted_keys.hpp"

namespace ringdown {

/// Reads the three tables of a `fitted` node. After an error, the result has no notes.
std::shared_ptr<const FittedKeys> fittedKeysFrom(NodeRequest& request, const declare::List& notes,
                                                 const declare::List& partials, const declare::List& knock);

}  // namespace ringdown
