#!/bin/bash
# Test the hook and the daemon with the Kea of other Debian releases (default: trixie sid)
source "$(dirname "$0")/common.sh"

# Kept from run to run, about 1 GB each.
roots=${HRPD_SOS_ROOTS:-/var/cache/hrpd-sos/roots}
debian_root=(tools/debian-root)
((EUID == 0)) || debian_root=(sudo "${debian_root[@]}")

# in_root SUITE GROUP SCRIPT installs a group of packages.txt there, and runs the script.
in_root() {
    local list
    mapfile -t list < <(packages "$2")
    "${debian_root[@]}" make "$1" "$roots/$1" "${list[@]}" &&
        "${debian_root[@]}" run "$roots/$1" --bind "$PWD" /source env CI=true sh -ec "$3"
}

try_suite() {
    local ctest="ctest --test-dir /build --output-on-failure --no-tests=error --parallel $jobs"
    # A new root has none of the UE's libraries yet, which shows that the hook needs none.
    in_root "$1" matrix "
        rm -rf /build
        cmake -S /source -B /build -G Ninja -DHRPD_SOS_UE=OFF
        cmake --build /build --parallel $jobs
        $ctest" &&
        in_root "$1" matrix-daemon "
            cmake /build -DHRPD_SOS_UE=ON -DHRPD_SOS_GATEWAY=OFF
            cmake --build /build --parallel $jobs --target hrpd-sosd hrpd-sos
            $ctest -R '^lab.(discovery|dns|check_kea)$'"
}

(($#)) || set -- trixie sid
install_packages debootstrap
summary=()
status=0
for suite; do
    outcome=passed
    try_suite "$suite" || outcome=FAILED status=1
    version=$("${debian_root[@]}" run "$roots/$suite" kea-dhcp4 -v) || version=unknown
    summary+=("$suite, Kea $version: $outcome")
done
printf 'matrix: %s\n' "${summary[@]}"
exit "$status"
