#!/bin/sh
# Usage: with-node.sh VERSION COMMAND...
# Runs a command with that Node, such as 24 or 20.19: the one on the PATH if it fits, and otherwise conda-forge's.
set -eu
version=$1
shift

case $(node --version 2> /dev/null) in "v$version".*) exec "$@" ;; esac

# Some tests run Node as an ordinary user, who cannot look into root's home.
if [ "$(id -u)" = 0 ]; then cache=/var/cache; else cache=$HOME/.cache; fi
home=${XDG_CACHE_HOME:-$cache}/riftd-nodes/$version
if [ ! -x "$home/commands/npx" ]; then
  if ! command -v micromamba > /dev/null; then
    echo "This needs Node $version: put it first on the PATH, or install micromamba, which then fetches it." >&2
    exit 1
  fi
  echo "Fetching Node $version into $home..." >&2
  rm -rf "$home"
  micromamba create --yes --quiet --prefix "$home" --override-channels --channel conda-forge "nodejs=$version" >&2
  # bin/ also has an openssl and other programs, which must not hide the machine's.
  mkdir "$home/commands"
  ln -s ../bin/node ../bin/npm ../bin/npx "$home/commands"
fi
PATH=$home/commands:$PATH exec "$@"
