# Shared by the other scripts: what Debian must have, and how to get it.
PROJECT=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
PYTHON=/usr/bin/python3
RUN_PACKAGES=(freecad python3-numpy python3-scipy python3-matplotlib)
TEST_PACKAGES=(git python3-venv python3-setuptools python3-wheel python3-pytest python3-ezdxf python3-distributed xvfb xauth libgl1-mesa-dri fonts-dejavu-core)

need_debian_packages() {
    local missing=() package as_root=()
    for package in "$@"; do
        [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    echo "Installing Debian packages: ${missing[*]}"
    if ((EUID != 0)); then
        command -v sudo >/dev/null || { echo "Ask root to run: apt-get install ${missing[*]}" >&2; exit 1; }
        as_root=(sudo)
    fi
    mkdir -p "$PROJECT/.cache"
    # A broken third-party source should not stop Debian's own packages from installing.
    { "${as_root[@]}" apt-get update || true
      "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends "${missing[@]}"
    } >"$PROJECT/.cache/apt.log" 2>&1 || { tail -n 20 "$PROJECT/.cache/apt.log" >&2; exit 1; }
}
