# shellcheck shell=bash
# Functions that install what the other scripts need.

# Installs those of the named packages that are missing.
install_debian_packages() {
  if [ "$(dpkg-query --show --showformat '${db:Status-Status}\n' "$@" 2> /dev/null | grep -cx installed)" != $# ]; then
    apt-get update
    DEBIAN_FRONTEND=noninteractive apt-get install --yes --no-install-recommends "$@"
  fi
}

install_target() {
  [ -d "$(rustc --print target-libdir --target "$1")" ] || rustup target add "$1"
}

install_arm_tools() {
  if ! { command -v qemu-aarch64 && command -v aarch64-linux-gnu-gcc && [ -e /usr/aarch64-linux-gnu/lib/libc.so ]; }; then
    install_debian_packages qemu-user gcc-aarch64-linux-gnu libc6-dev-arm64-cross
  fi
  install_target aarch64-unknown-linux-gnu
}

install_laptop_tools() {
  if ! { command -v x86_64-w64-mingw32-gcc && command -v wine; }; then
    install_debian_packages gcc-mingw-w64-x86-64 wine wine64
  fi
  install_target aarch64-apple-darwin
  install_target x86_64-pc-windows-gnu
}
