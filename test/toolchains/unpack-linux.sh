#!/usr/bin/env bash
# Unpacks Debian's cloud kernel, its virtio drivers and busybox into DIR. It installs nothing. It needs Debian, and `apt-get update`.
set -euo pipefail
dir=$(realpath -m "${1:?usage: unpack-linux.sh DIR}")
if [ ! -d "$dir" ]; then
  rm -rf "$dir.partial"
  mkdir -p "$dir.partial"
  cd "$dir.partial"
  kernel=$(apt-cache depends linux-image-cloud-amd64 | awk '/Depends: linux-image/ { print $2 }')
  apt-get -qq -o APT::Sandbox::User=root download "$kernel" busybox-static >&2
  dpkg --fsys-tarfile linux-image-*.deb | tar -x --wildcards './boot/vmlinuz-*' '*/virtio*.ko*'
  dpkg -x busybox-static*.deb .
  rm ./*.deb
  mv "$dir.partial" "$dir"
fi
