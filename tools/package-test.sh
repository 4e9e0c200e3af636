#!/bin/bash
# Try the packages and the README's commands in fresh Debian roots, or one of: packages readme
source "$(dirname "$0")/common.sh"

roots=${HRPD_SOS_ROOTS:-/var/cache/hrpd-sos/roots}
# The packages are built for this machine's release.
suite=$(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)
as_root=()
((EUID == 0)) || as_root=(sudo)
debian_root=("${as_root[@]}" tools/debian-root)
root=

remove_root() {
    [[ -z $root ]] || "${as_root[@]}" rm -rf --one-file-system "$root"
}

# fresh_root PACKAGE... sets $root to a new system. Only the untouched bootstrap is kept for later.
fresh_root() {
    remove_root
    "${debian_root[@]}" make "$suite" "$roots/$suite-base"
    root=$("${as_root[@]}" mktemp -d "$roots/$suite-fresh.XXXXXX")
    "${as_root[@]}" cp -aT "$roots/$suite-base" "$root"
    "${debian_root[@]}" make "$suite" "$root" "$@"
}

try_packages() {
    ./dev package
    fresh_root systemd-sysv dbus iproute2 man-db
    "${as_root[@]}" install -D -m 644 -t "$root/debs" build-package/*.deb
    # The booted system has no network, and starts services as any other does.
    "${debian_root[@]}" run "$root" sh -ec '
        apt-get install -qy --no-install-recommends --download-only \
            /debs/*.deb kea-dhcp4-server kea-dhcp6-server
        rm /usr/sbin/policy-rc.d'
    "${as_root[@]}" env HRPD_SOS_ROOT="$root" PYTHONPATH=tests \
        /usr/bin/python3 -B -m pytest -c tests/lab/pytest.ini --rootdir tests/package -xv \
        tests/package
}

# As a user who may run nothing as root but apt-get, in a clone of the last commit.
readme_on() {
    local commands suite=$1
    commands=$(git show HEAD:README.md | grep -E '^ *\./dev ' | sed -n 1,2p)
    if [[ $commands != *'./dev demo'*'./dev test'* ]]; then
        echo "dev: the README does not begin with ./dev demo and ./dev test" >&2
        exit 1
    fi
    fresh_root sudo git
    git bundle create --quiet - HEAD | "${as_root[@]}" tee "$root/srv/source.bundle" >/dev/null
    # shellcheck disable=SC2016  # the inner shell expands $1
    "${debian_root[@]}" run "$root" sh -ec '
        useradd --create-home user
        echo "user ALL=(root) NOPASSWD:SETENV: /usr/bin/apt-get" >/etc/sudoers.d/user
        # The tun device as udev makes it on Debian, whatever the host has.
        mount -t tmpfs -o mode=755 none /dev/net
        mknod -m 666 /dev/net/tun c 10 200
        su --login user -c "
            set -ex
            git clone --quiet /srv/source.bundle upstream
            git clone --quiet file:///home/user/upstream hrpd-sos
            cd hrpd-sos
            $1
            git status --short >../changes
            diff /dev/null ../changes"' sh "$commands"
}

# On the releases that the README names.
try_readme() {
    readme_on bookworm
    readme_on trixie
}

(($#)) || set -- packages readme
for part; do
    if ! declare -F "try_$part" >/dev/null; then
        echo "dev: unknown part '$part'" >&2
        exit 2
    fi
done

install_groups package-test
trap remove_root EXIT
for part; do
    "try_$part"
    echo "package-test: $part passed"
done
