#!/usr/bin/env bash
# Builds release archives of movercheck, and their SHA256SUMS, in $DIST or else in dist.
#
#   scripts/release.sh VERSION [OS/ARCH...]
set -euo pipefail

version=${1:-}
if [[ ! $version =~ ^[0-9A-Za-z][0-9A-Za-z.+-]*$ ]]; then
  echo "usage: $0 VERSION [OS/ARCH...], as in $0 v1.0.0 linux/amd64" >&2
  exit 2
fi
shift
(($#)) || set -- {linux,darwin,windows}/{amd64,arm64}

root=$(cd "$(dirname "$0")/.." && pwd)
mkdir -p "${DIST:=$root/dist}"
dist=$(cd "$DIST" && pwd)
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT
cd "$root"

archives=()
for target in "$@"; do
  name="movercheck-$version-${target/\//-}"
  mkdir "$stage/$name"
  CGO_ENABLED=0 GOOS=${target%/*} GOARCH=${target#*/} GOWORK=off GOFLAGS="-trimpath $(go env GOFLAGS)" \
    go build -ldflags "-s -w -X main.version=$version" -o "$stage/$name/" ./cmd/movercheck
  cp -R README.md docs "$stage/$name"
  tar -C "$stage" -czf "$dist/$name.tar.gz" "$name"
  archives+=("$name.tar.gz")
  echo "$dist/$name.tar.gz"
done

cd "$dist"
if command -v sha256sum >/dev/null; then
  sha256sum "${archives[@]}"
else
  shasum -a 256 "${archives[@]}"
fi >SHA256SUMS
