#!/usr/bin/env bash
# Unpacks Debian 12's backport of QEMU 10 into DIR and prints the folder of its commands. It installs nothing.
# It needs Debian 12's own qemu-system-arm and qemu-system-x86, whose libraries it shares.
set -euo pipefail
source "$(dirname "$0")/debian.sh"
dir=$(realpath -m "${1:?usage: unpack-qemu-10.sh DIR}")
if [ ! -x "$dir/bin/qemu-system-x86_64" ]; then
  use_suites bookworm bookworm-backports
  mkdir -p "$dir"/{root,bin}
  "${apt[@]}" install -y --download-only --no-install-recommends -t bookworm-backports qemu-system-arm qemu-system-x86 >&2
  for package in "$dir"/debs/*.deb; do dpkg -x "$package" "$dir/root"; done
  for target in arm aarch64 x86_64; do
    cat > "$dir/bin/qemu-system-$target" <<WRAPPER
#!/bin/sh
export LD_LIBRARY_PATH="$dir/root/usr/lib/x86_64-linux-gnu" QEMU_MODULE_DIR="$dir/root/usr/lib/x86_64-linux-gnu/qemu"
exec "$dir/root/usr/bin/qemu-system-$target" -L "$dir/root/usr/share/qemu" -L "$dir/root/usr/share/seabios" -L /usr/lib/ipxe/qemu "\$@"
WRAPPER
    chmod +x "$dir/bin/qemu-system-$target"
  done
fi
echo "$dir/bin"
