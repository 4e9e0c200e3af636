#pragma once

#include <vector>

#include "common/json/json.h"
#include "common/result.h"
#include "ue_client/call/failure.h"

namespace hrpd_sos {

/// For `elapsed`, which is not negative.
Duration duration_of(double seconds);

/// One entry of `tried`, as a client writes it.
Json failure_json(const Failure& failure);

/// Reads the list `tried` of Plan and Prepare. An error names the entry and its member.
Result<std::vector<Failure>> read_tried(const Json& list);

}  // namespace hrpd_sos
