# Finds the cross tools. What is installed is used as it is. The rest is unpacked from Debian's
# packages into a cache folder, which needs no root and changes nothing on the system.

cache=${TINPACK_TOOLS:-${XDG_CACHE_HOME:-$HOME/.cache}/tinpack-bare-metal}
usr=$cache/root/usr
PATH=$PATH:$cache/wrappers:$cache/bin

# apt, with package lists of its own.
private_apt() {
  apt-get -qq -o "Dir::State::Lists=$cache/lists" -o "Dir::Cache=$cache/apt" \
    -o Debug::NoLocking=1 -o "APT::Sandbox::User=$(id -un)" "$@"
}

# unpack MARKER with-dependencies|alone PACKAGE...
unpack() {
  local marker=$cache/$1 mode=$2 deb
  shift 2
  [[ ! -e $marker ]] || return 0
  command -v apt-get >/dev/null ||
    fail "a tool is missing, and only Debian's can be fetched; see docs/reference/firmware.md"
  echo "fetching $* into $cache" >&2
  mkdir -p "$cache"/{lists/partial,apt/archives/partial,debs,root}
  private_apt update >&2
  local needed=""
  if [[ $mode == with-dependencies ]]; then
    needed=$(private_apt install --simulate --no-install-recommends "$@" | awk '$1 == "Inst" { print $2 }')
  fi
  rm -f "$cache"/debs/*.deb
  # shellcheck disable=SC2046,SC2086
  (cd "$cache/debs" && private_apt download $(printf '%s\n' "$@" $needed | sort -u) >&2)
  for deb in "$cache"/debs/*.deb; do
    dpkg --extract "$deb" "$cache/root"
    rm "$deb"
  done
  touch "$marker"
}

unpack_toolchain() {
  unpack unpacked with-dependencies \
    rustc-web cargo-web rust-web-src qemu-system-arm qemu-system-misc qemu-user gcc-arm-none-eabi
}

# wrap NAME PROGRAM [VARIABLE=VALUE...]: lets an unpacked program find its unpacked libraries.
wrap() {
  local wrapper=$cache/wrappers/$1 program=$usr/bin/$2 triple
  shift 2
  triple=$(uname -m)-linux-gnu
  mkdir -p "$cache/wrappers"
  {
    printf '#!/usr/bin/env bash\nexec env'
    printf ' %q' "LD_LIBRARY_PATH=$usr/lib/$triple:$usr/lib:$cache/root/lib/$triple" "$@" "$program"
    printf ' "$@"\n'
  } >"$wrapper.$$"
  chmod +x "$wrapper.$$"
  mv "$wrapper.$$" "$wrapper"
}

# need TOOL...: puts each on the PATH.
need() {
  local tool host
  for tool; do
    command -v "$tool" >/dev/null && continue
    case $tool in
      defmt-print)
        CARGO_PROFILE_DEV_DEBUG=false \
          cargo install --quiet --locked --debug --root "$cache" --version 1.2.0 defmt-print
        ;;
      cbindgen)
        unpack unpacked-cbindgen alone cbindgen-web
        wrap cbindgen cbindgen
        ;;
      debian-cargo)
        unpack_toolchain
        # Debian's compiler comes without a linker for these targets, so it borrows the installed one.
        host=lib/rustlib/$(rustc --print host-tuple)/bin
        mkdir -p "$usr/$host"
        ln -sf "$(rustc --print sysroot)/$host/rust-lld" "$usr/$host/"
        wrap debian-cargo cargo RUSTC_BOOTSTRAP=1 "RUSTC=$usr/bin/rustc"
        ;;
      debian-clippy)
        need debian-cargo
        unpack unpacked-clippy alone rust-web-clippy
        wrap debian-clippy cargo-clippy RUSTC_BOOTSTRAP=1 "RUSTC=$usr/bin/rustc" "CARGO=$usr/bin/cargo"
        ;;
      *)
        unpack_toolchain
        wrap "$tool" "$tool"
        ;;
    esac
  done
}

fetch_everything() {
  need qemu-system-arm qemu-system-riscv32 qemu-ppc defmt-print cbindgen \
    arm-none-eabi-{gcc,nm,objdump,size,addr2line,c++filt}
  local chip
  for chip in m0 m4f rv32 ppc; do
    select_chip "$chip"
    has_target || need debian-clippy
  done
}

has_target() {
  [[ -d $(rustc --print sysroot)/lib/rustlib/$target/lib ]]
}

# cross build|clippy ARGUMENT...: cargo for $target. Without that target's standard library,
# Debian's compiler builds `core` from source. It is a few releases older than the crates ask for.
cross() {
  local verb=$1 options=(--release --target "$target")
  shift
  if has_target; then
    cargo "$verb" "${options[@]}" "$@"
  elif [[ $verb == clippy ]]; then
    need debian-clippy
    debian-clippy clippy "${options[@]}" --ignore-rust-version -Zbuild-std=core "$@"
  else
    need debian-cargo
    debian-cargo "$verb" "${options[@]}" --ignore-rust-version -Zbuild-std=core "$@"
  fi
}
