#!/usr/bin/env bash
# The peers, apart from the product: R from Debian, and adelie in its own environment, as it needs numpy 1.
set -euo pipefail
cd "$(dirname "$0")"

if ! Rscript -e 'for (p in c("survival", "glmnet", "mgcv", "pec")) loadNamespace(p)' >/dev/null 2>&1; then
    as_root=$([ "$(id -u)" = 0 ] || echo sudo)
    $as_root apt-get update -qq
    $as_root apt-get install -y -qq --no-install-recommends r-base-core r-cran-{survival,glmnet,mgcv,pec,maxstat}
fi
[ -d .peers ] || "${PYTHON:-python3}" -m venv .peers
.peers/bin/python -m pip install --quiet --disable-pip-version-check adelie==1.1.52 numpy==1.26.4

# The last release, which whole runs are compared with.
release=a77aaf1
if [ ! -f ".released/$release" ]; then
    rm -rf .released
    mkdir -p .released/source
    git -C .. archive "$release" | tar -x -C .released/source
    "${PYTHON:-python3}" -m venv .released
    .released/bin/python -m pip install --quiet --disable-pip-version-check \
        --constraint .released/source/constraints.txt .released/source
    touch ".released/$release"
fi
