#!/bin/sh
# Runs judder.js with the Deno that lies beside this file.
set -e
self=$(readlink -f -- "$0")
here=${self%/*}

# Deno does without a cache that it cannot write, but will not start unless it can name one.
export DENO_DIR="${DENO_DIR:-${XDG_CACHE_HOME:-${HOME:-/dev/null}/.cache}/judder}"
# Nor will it start if it fails to look for an .npmrc in HOME, which judder has no use for.
export HOME="$here"
export DENO_NO_UPDATE_CHECK=1 DENO_NO_PACKAGE_JSON=1

exec "$here/deno" @ARGUMENTS@ "$here/judder.js" "$@"
