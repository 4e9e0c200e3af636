# shellcheck shell=bash
# What the verbs of ./dev share. Sourcing it changes to the top of the repository.
set -euo pipefail
cd "$(dirname "$(realpath "${BASH_SOURCE[0]}")")/.."

jobs=${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}

# packages GROUP... prints the Debian packages of those groups in packages.txt.
packages() {
    local group
    for group; do
        sed -n "s/^$group: *//p" tools/packages.txt
    done | xargs -n 1
}

# is_installed PATTERN... succeeds if any package that matches is installed.
is_installed() {
    [[ $'\n'$(dpkg-query -W -f '${db:Status-Status}\n' "$@" 2>&1) == *$'\ninstalled'* ]]
}

# install_packages PACKAGE... installs those that are missing.
install_packages() {
    local package missing=() units=()
    if ! command -v apt-get >/dev/null; then
        echo "dev: no apt here, so assuming the equivalents of: $*" >&2
        return
    fi
    for package; do
        # Debian's Kea would replace ISC's own, or bring another release's headers.
        if [[ $package == kea-* ]] && is_installed 'isc-kea*'; then
            # In later releases, the package with "-server" only brings the one without.
            package=isc-$package
            ! is_installed "${package%-server}" || continue
        fi
        if ! is_installed "$package"; then
            missing+=("$package")
            case $package in
                *kea-dhcp?-server | isc-dhcp-relay | kamailio | freeradius)
                    units+=("$package.service") ;;
                gnome-calls) is_installed modemmanager || units+=(ModemManager.service) ;;
            esac
        fi
    done
    ((${#missing[@]})) || return 0

    echo "dev: installing ${missing[*]}"
    local apt=(apt-get -o DPkg::Lock::Timeout=300) options=()
    if ((EUID == 0)); then
        apt=(env DEBIAN_FRONTEND=noninteractive "${apt[@]}")
    elif command -v sudo >/dev/null; then
        apt=(sudo DEBIAN_FRONTEND=noninteractive "${apt[@]}")
    else
        echo "dev: no sudo here; as root, run: apt-get install ${missing[*]}" >&2
        return 1
    fi
    # Debian starts a server when it installs it. The lab runs its own, so the system's stay off.
    # A server that was here before is not in this list, and is left as it is.
    if ((${#units[@]})) && command -v systemctl >/dev/null; then
        echo "dev: these will be neither started nor enabled: ${units[*]}"
        echo "dev: apt will say that it failed to preset them, which is intended"
        options=(-o "DPkg::Pre-Invoke::=systemctl -q mask --runtime ${units[*]} || true"
                 -o "DPkg::Post-Invoke::=systemctl -q unmask --runtime ${units[*]} || true"
                 -o "DPkg::Post-Invoke::=systemctl -q disable ${units[*]} || true")
    fi
    "${apt[@]}" -q update || echo "dev: going on with the package lists at hand" >&2
    "${apt[@]}" "${options[@]}" -q install -y --no-install-recommends "${missing[@]}"
}

# install_groups GROUP... installs what is missing of those groups in packages.txt.
install_groups() {
    local list
    mapfile -t list < <(packages "$@")
    install_packages "${list[@]}"
}

# configure FOLDER [CMAKE_OPTION]... keeps the generator and the settings of an existing folder.
configure() {
    local folder=$1 generator=()
    [[ -e $folder/CMakeCache.txt ]] || generator=(-G Ninja)
    cmake -S . -B "$folder" --log-level=WARNING "${generator[@]}" "${@:2}"
}

# build FOLDER [TARGET]... builds those targets, or everything.
build() {
    local folder=$1
    shift
    cmake --build "$folder" --parallel "$jobs" ${1:+--target} "$@"
}

# run_tests FOLDER [CTEST_OPTION]... runs CTest, and then counts the lab's cases, because CTest
# knows only whole files and would not show a case that could not run.
run_tests() {
    local folder=$1 status=0
    # Lab tests mostly wait, so more of them run than there are processors.
    ctest --test-dir "$folder" --output-on-failure --no-tests=error --parallel "$((jobs * 2))" \
        "${@:2}" || status=$?
    awk '/^SKIPPED \[/ { print }
        /^=+ [0-9]+ [a-z]+.* in [0-9.]+s/ {
            ran = 1
            for (i = 2; i < NF; i++) n[substr($(i + 1), 1, 4)] += $i
        }
        END { if (ran) printf "lab: %d passed, %d failed, %d skipped\n",
                              n["pass"], n["fail"] + n["erro"], n["skip"] }' \
        "$folder/Testing/Temporary/LastTest.log"
    return "$status"
}
