#!/usr/bin/env bash
# Unpacks Debian 12's cloud kernel, its virtio drivers and busybox into DIR. It installs nothing. It needs Debian 12 on x86-64.
set -euo pipefail
source "$(dirname "$0")/debian.sh"
dir=$(realpath -m "${1:?usage: unpack-linux.sh DIR}")
if [ ! -x "$dir/bin/busybox" ]; then
  use_suites bookworm
  kernel=$(apt-cache "${options[@]:1}" depends linux-image-cloud-amd64 | awk '/Depends: linux-image/ { print $2 }')
  cd "$dir/debs"
  "${apt[@]}" download "$kernel" busybox-static >&2
  dpkg --fsys-tarfile linux-image-*.deb | tar -x -C "$dir" --wildcards './boot/vmlinuz-*' '*/virtio*.ko*'
  dpkg -x busybox-static*.deb "$dir"
fi
