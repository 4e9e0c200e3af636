#!/bin/bash
# Test the guide's dial plan with the Asterisk of Debian sid; arguments go to pytest
source "$(dirname "$0")/common.sh"

# Debian 12 and 13 have no Asterisk. Only it runs in this root, and the rest of the lab on the host.
root=${HRPD_SOS_ROOTS:-/var/cache/hrpd-sos/roots}/asterisk
as_root=()
((EUID == 0)) || as_root=(sudo)

install_groups build lab
install_packages debootstrap
if [[ -z ${HRPD_SOS_BUILD_DIR-} ]]; then
    configure build
    build build
fi
"${as_root[@]}" tools/debian-root make sid "$root" asterisk
"${as_root[@]}" tools/debian-root run "$root" asterisk -V
exec "${as_root[@]}" env CI=true HRPD_SOS_ROOT="$root" PYTHONPATH=tests:tests/lab \
    HRPD_SOS_BUILD_DIR="${HRPD_SOS_BUILD_DIR-build}" /usr/bin/python3 -B -m pytest \
    -c tests/lab/pytest.ini --rootdir tests/asterisk -p harness.fixtures tests/asterisk "$@"
