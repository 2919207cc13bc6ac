# Sourced by installer/run and installer/test: installs whatever is missing, and nothing twice.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
venv=$root/.venv

say() { echo "fogwatch set-up: $*" >&2; }

# Installs those of the named Debian packages that are missing.
need_packages() {
    command -v dpkg-query >/dev/null || return 0
    local package missing=() as_root=()
    for package in "$@"; do
        dpkg-query -W -f='${Status}\n' "$package" "${package}t64" 2>/dev/null |
            grep -q "ok installed" || missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    say "installing ${missing[*]}"
    [ "$(id -u)" = 0 ] || as_root=(sudo)
    "${as_root[@]}" apt-get update -qq >&2 || true
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq -o Dpkg::Use-Pty=0 --no-install-recommends "${missing[@]}" >&2 || {
        say "that failed. Ask an administrator to run: apt-get install ${missing[*]}"
        exit 1
    }
}

packages_in() { sed 's/#.*//' "$root/installer/$1"; }

make_environment() {
    local python=${PYTHON:-python3}
    "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' || {
        say "Python 3.11 or later is needed. Set PYTHON to one, such as PYTHON=python3.12"
        exit 1
    }
    "$python" -c 'import ensurepip' 2>/dev/null || need_packages python3-venv
    "$python" -m venv --clear "$venv"
    "$venv/bin/python" -m pip install -q --disable-pip-version-check \
        "$(grep '^uv==' "$root/installer/requirements.txt")" >&2
}

need_environment() {
    local stamp
    stamp="$root $(cat "$root/pyproject.toml" "$root/installer/requirements.txt" | cksum)"
    [ "$stamp" != "$(cat "$venv/.stamp" 2>/dev/null)" ] || return 0
    say "installing the Python packages into .venv, which takes a minute or two"
    "$venv/bin/python" -m uv --version >/dev/null 2>&1 || make_environment
    "$venv/bin/python" -m uv pip install -q --compile-bytecode --python "$venv/bin/python" \
        -r "$root/installer/requirements.txt" -e "$root" >&2
    echo "$stamp" >"$venv/.stamp"
}

need_packages $(packages_in debian-packages.txt)
need_environment
