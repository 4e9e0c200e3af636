#!/bin/bash
# Run the linters, or those named: format shell flake8 mypy tidy
source "$(dirname "$0")/common.sh"

# sources PATTERN... prints our files, committed or not, each ended by NUL.
sources() {
    local file
    git ls-files -z --cached --others --exclude-standard -- "$@" | while read -rd '' file; do
        if [[ -f $file ]]; then
            printf '%s\0' "$file"
        fi
    done
}

lint_format() {
    sources '*.h' '*.cc' | xargs -0r clang-format --dry-run --Werror
}

lint_shell() {
    sources | xargs -0 grep -lZE '^(#!/bin/(ba)?sh|# shellcheck shell=)' --exclude='*.md' \
        --exclude='*.py' | xargs -0 shellcheck --external-sources --source-path=SCRIPTDIR
}

lint_flake8() {
    sources '*.py' | xargs -0 flake8
}

lint_mypy() {
    sources '*.py' ':!:*/test_*.py' |
        MYPYPATH=tests xargs -0 mypy --strict --cache-dir build-lint/mypy-cache
}

# to_tidy prints the C++ sources, each ended by NUL. With LINT_SINCE, they are only those that have
# changed since that commit, or include a header that has.
to_tidy() {
    local changed=()
    # Changed checks are for every file. Those of a new folder are only for its files, which are new.
    if [[ -z ${LINT_SINCE:-} ]] ||
        ! git diff --quiet --diff-filter=a "$LINT_SINCE" -- '*.clang-tidy'; then
        sources '*.cc'
        return
    fi
    mapfile -t changed < <(git diff --name-only "$LINT_SINCE" -- '*.h' '*.cc' &&
        git ls-files --others --exclude-standard -- '*.h' '*.cc')
    local file includers
    for file in "${changed[@]}"; do
        includers=$(git grep -lF --untracked "#include \"$file\"" -- '*.cc' || true)
        if [[ $file == *.h && -f $file && -z $includers ]]; then
            # Only headers include it, so any source of its folder may be the one to show it.
            includers=$(git ls-files -- ":(glob)$(dirname "$file")/*.cc")
        fi
        printf '%s\n' "$file" "$includers"
    done | sort -u | grep -Fxf <(sources '*.cc' | tr '\0' '\n') | tr '\n' '\0' || true
}

# Earlier releases match every check against the system's headers, which takes three times as long.
lint_tidy() {
    # A folder of its own, so that this can run beside a build.
    configure build-lint -DBUILD_TESTING=ON &&
        to_tidy | xargs -0r -n 1 -P "$jobs" clang-tidy-22 -p build-lint --quiet \
            --extra-arg=-Wno-unknown-warning-option 2>&1 | sed '/^[0-9]* warnings* generated\.$/d'
}

(($#)) || set -- format shell flake8 mypy tidy
for linter; do
    if ! declare -F "lint_$linter" >/dev/null; then
        echo "dev: unknown linter '$linter'" >&2
        exit 2
    fi
done

install_groups build lint
failed=()
for linter; do
    echo "lint: $linter"
    "lint_$linter" || failed+=("$linter")
done
if ((${#failed[@]})); then
    echo "lint: failed: ${failed[*]}" >&2
    exit 1
fi
