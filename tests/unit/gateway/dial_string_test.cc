#include "ue_client/gateway/plan/dial_string.h"

#include "tests/unit/check.h"

namespace hrpd_sos::gateway {
namespace {

TEST_CASE("dialled strings are ranked by how unlikely an emergency is") {
    for (const char* sure : {"112", "tel:911#", "+353112", "*67911#", "urn:service:sos.fire"}) {
        CHECK(doubt_about(sure) == 0);
    }
    for (const char* likely : {"9911", "0112#", "110", "999"}) {
        CHECK(doubt_about(likely) == 1);
    }
    CHECK(doubt_about("201") == 3);
    CHECK(doubt_about("116 000#") == kMostEmergencyDigits);
    CHECK(doubt_about("5550911") > kMostEmergencyDigits);
    CHECK(doubt_about("friend") > doubt_about("+49112345678"));
}

}  // namespace
}  // namespace hrpd_sos::gateway
