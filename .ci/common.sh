# What the scripts of this folder share. Reading it makes the project's root the current folder.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
export INSTA_UPDATE=no CARGO_INCREMENTAL=0

step() {
  printf '\n== %s\n' "$*"
  "$@"
}

install_packages() {
  if dpkg --status "$@" >/dev/null 2>&1; then
    return
  fi
  if [ "$(id -u)" != 0 ]; then
    echo "Install these packages first: $*" >&2
    exit 1
  fi
  step apt-get update --quiet
  DEBIAN_FRONTEND=noninteractive step apt-get install --quiet --yes --no-install-recommends "$@"
}

# The reference corpus holds other programs' files with the right answers. It is not a part of the project.
has_corpus() {
  if [ -x ../shared/check_corpus.py ]; then
    return
  fi
  echo "The reference corpus is not beside the project, so its checks are left out."
  return 1
}

# Has a build of the command read the corpus, and write it again.
check_corpus() {
  local command=$1 built_in
  step ../shared/check_corpus.py "$command" --rewrite
  step ../shared/check_corpus.py "$command" ../shared/reported
  step ../shared/check_corpus.py "$command" ../shared/dialects
  # LAS is no built-in format.
  mapfile -t built_in < <(find ../shared/field -mindepth 2 -maxdepth 2 -type d ! -name las)
  step ../shared/check_corpus.py "$command" --rewrite "${built_in[@]}"
}
