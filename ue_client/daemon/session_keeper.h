#pragma once

#include <functional>

#include "ue_client/api/method_table.h"
#include "ue_client/call/session.h"
#include "ue_client/daemon/state/state_file.h"
#include "ue_client/discovery/status.h"

namespace hrpd_sos {

inline constexpr const char* kGetAccessNetwork = "org.hrpdsos.Ue.GetAccessNetwork";

/// Keeps the Session current and saved. Offers GetAccessNetwork, and its events in
/// org.hrpdsos.Feed.
class SessionKeeper {
public:
    /// `status` must outlive this object.
    SessionKeeper(MethodTable& methods, StateFile& state_file, const Status& status,
                  Callback on_access_report);

    /// Every change goes through here, so that none is left unsaved.
    void change(const std::function<void(Session&)>& edit);

    void on_status_change();
    /// Calls `callback` whenever the UE is reported in another HRPD subnet than before.
    void on_new_subnet(Callback callback) { on_new_subnet_ = std::move(callback); }
    /// Calls `callback` after each change of the session or of the status.
    void on_change(Callback callback) { on_change_ = std::move(callback); }

    const Session& session() const { return session_; }

private:
    StateFile& state_file_;
    const Status& status_;
    Callback on_access_report_;
    Callback on_new_subnet_;
    Callback on_change_;
    Session session_;
    SessionState saved_;
};

}  // namespace hrpd_sos
