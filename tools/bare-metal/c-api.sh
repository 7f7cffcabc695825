# The C API: its header is current, and C programs get the host's answers through it.

c_api=$root/bindings/c

generate_header() {
  need cbindgen
  cbindgen --quiet --config "$c_api/cbindgen.toml" --output "$1" "$c_api/src/lib.rs"
}

# The folder in which the build script of the checks left a blob and its answers as C source.
c_fixtures() {
  select_chip m0
  build --bin empty --message-format json |
    sed -n '/"build-script-executed".*tinpack-checks/s/.*"out_dir":"\([^"]*\)".*/\1/p'
}

# link_firmware COMPILER ARGUMENT...
link_firmware() {
  arm-none-eabi-gcc -mcpu=cortex-m0 -mthumb -ffreestanding -nostdlib -Wl,--gc-sections,-z,noexecstack \
    -T "$firmware/memory/$target.x" -T "$c_api/check/cortex_m.ld" "$c_api/check/cortex_m.c" "$@" -lgcc
}

# check_program NAME [COMPILER OPTION...]: compiles a program of checks and runs it.
check_program() {
  local program=$images/c-$1 source=$c_api/check/$1.c
  shift
  local common=(-std=c11 -Os -Wall -Wextra -Wpedantic -Werror "$@" -I "$c_api/include" -I "$fixtures"
    "$source" "$images/libtinpack.a" -o "$program")
  rm -f "$program"
  if [[ $chip == host ]]; then
    "${CC:-cc}" "$c_api/check/host.c" "${common[@]}" && "$program"
  else
    link_firmware "${common[@]}" && emulate "$program"
  fi
}

released_program() {
  "${CC:-cc}" -std=c11 -Wall -Wextra -Wpedantic -Werror -I "$c_api/include" \
    "$root/tests/released/api.c" "$images/libtinpack.a" -o "$images/c-released" && "$images/c-released"
}

# The function through which every query reads external storage, if an image has it.
reading_symbols() {
  arm-none-eabi-nm --demangle "$1" | awk '/External<.*>::copy/'
}

# weigh_program all|DECODER: a program on a blob in memory links no other storage and no floating
# point, and is at most a fifth larger than the same calls in Rust.
weigh_program() {
  local common=(-Os -I "$c_api/include" "$c_api/check/least.c" "$images/libtinpack.a") code rust
  link_firmware "${common[@]}" -o "$images/c-least"
  link_firmware "${common[@]}" -o "$images/c-empty" -DEMPTY
  [[ -n $(reading_symbols "$images/c-meshes") ]] || fail "the control has no external storage"
  [[ -z $(reading_symbols "$images/c-least") ]] || fail "storage is linked that is not used"
  [[ -z $(float_symbols "$images/c-least") ]] || fail "the integer path has floating point in C"
  code=$(($(flash_bytes "$images/c-least") - $(flash_bytes "$images/c-empty")))
  rust=$(code_bytes "$1")
  echo "code for a height, with decoders: $1: $code bytes in C, $rust in Rust"
  ((5 * code <= 6 * rust)) || over_budget "the code in C"
}

c_api() {
  local fixtures log name
  [[ $chip == host ]] || need arm-none-eabi-{gcc,nm,size}
  fixtures=$(c_fixtures)
  (cd "$c_api" && cross build --quiet)
  generate_header "$images/tinpack.h"
  diff -u "$c_api/include/tinpack.h" "$images/tinpack.h" || fail "run: tools/firmware header"
  for name in meshes maps paths; do
    if log=$(check_program "$name" -DNUDGE=1 2>&1) || [[ $log != *"failed: "* ]]; then
      fail "the control, which asks about the wrong points, did not fail a check: $log"
    fi
    check_program "$name" || fail "the C program for $name failed"
  done
  [[ $chip != host ]] || released_program || fail "the released C API does not hold"
  [[ $chip != host ]] || return 0
  weigh_program all
  (cd "$c_api" && cross build --quiet --no-default-features --features decimals)
  weigh_program decimals
}
