#!/bin/sh
# Installs the working tree in each supported way, and optimizes with each install from outside the
# checkout. Needs git, Rust, a C compiler, awk, and python3 with venv.
set -eu

root=$(cd "$(dirname "$0")/../.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

# This checks packaging and not speed, so the builds are unoptimized and share one folder. In the
# order below only pip's and the archive's compile much, and the others reuse their crates.
export CARGO_TARGET_DIR="$root/target/install" CARGO_PROFILE_RELEASE_OPT_LEVEL=0
export PIP_DISABLE_PIP_VERSION_CHECK=1 PIP_QUIET=1 XDG_DATA_HOME="$work/data"
unset POLYMADS_PLUGIN_PATH POLYMADS_NO_LINKED_IN PYTHONPATH

began=$(date +%s)
step() { echo "== $1 (at $(($(date +%s) - began)) s)"; }

# Commits the working tree to a repository of its own, and leaves the checkout's alone.
snapshot() {
    git init --quiet --bare "$1"
    set -- --git-dir="$1" --work-tree="$root" -c user.name=check -c user.email=check@localhost
    git -C "$root" "$@" add --all
    git -C "$root" "$@" commit --quiet --allow-empty --no-gpg-sign --no-verify --message Snapshot
}

# Runs the binary that is given, with any further arguments, on a built-in problem.
optimize() {
    binary=$1
    shift
    "$binary" run sphere.toml --quiet --json "$@" >result.json
    grep -o '"stop_reason": *"target"' result.json
}

# Installs the given requirement in a new environment, optimizes there, and runs each
# recipe of the guide as it is written.
optimize_in_python() {
    python3 -m venv --without-pip "$1"
    tools/bin/pip --python "$1/bin/python" install --no-compile "$2"
    "$1/bin/python" -I "$root/tests/install/optimize.py"
    # This finds the `polymads` beside the interpreter.
    "$1/bin/python" -I "$root/host/python/tests/manual.py" "$root/docs/guide.md"
}

repository=$CARGO_TARGET_DIR/snapshots.git
snapshot "$repository"
git clone --quiet "$repository" source
printf '%s\n' 'problem = { builtin = "sphere", dimension = 3 }' 'stop.target = 1e-6' >sphere.toml
python3 -m venv tools
tools/bin/pip install maturin

step "pip install from git"
optimize_in_python from-pip "git+file://$repository"

step "building the wheel"
(cd source && ../tools/bin/maturin build --release --out ../wheels -i "$work/from-pip/bin/python")

step "building the archive"
archive=$(source/scripts/release-archive.sh "$work")

step "cargo install --path"
cargo install --quiet --locked --path source/host --root from-path
rm -rf source
optimize from-path/bin/polymads

step "the archive"
mkdir unpacked
tar -xzf "$archive" -C unpacked --strip-components 1
ls unpacked/LICENSE-* unpacked/third-party-licenses/abi_stable-*
optimize unpacked/polymads --no-linked-in

step "the wheel, with its own plugins and then with the archive's"
optimize_in_python from-wheel wheels/polymads-*-abi3-*.whl
POLYMADS_NO_LINKED_IN=1 POLYMADS_PLUGIN_PATH=unpacked/plugins \
    from-wheel/bin/python -I "$root/tests/install/optimize.py"

step "cargo install --git"
cargo install --quiet --locked --git "file://$repository" --root from-git polymads
optimize from-git/bin/polymads

step "every install works"
