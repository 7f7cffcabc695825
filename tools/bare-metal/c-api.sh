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

# check_program [COMPILER OPTION...]: compiles the checks and runs them.
check_program() {
  local program=$images/c-check
  local common=(-std=c11 -Os -Wall -Wextra -Wpedantic -Werror "$@" -I "$c_api/include" -I "$fixtures"
    "$c_api/check/check.c" "$images/libtinpack.a" -o "$program")
  rm -f "$program"
  if [[ $chip == host ]]; then
    "${CC:-cc}" "$c_api/check/host.c" "${common[@]}" && "$program"
  else
    arm-none-eabi-gcc -mcpu=cortex-m0 -mthumb -ffreestanding -nostdlib -Wl,--gc-sections,-z,noexecstack \
      -T "$firmware/memory/$target.x" -T "$c_api/check/cortex_m.ld" "$c_api/check/cortex_m.c" \
      "${common[@]}" -lgcc && emulate "$program"
  fi
}

released_program() {
  "${CC:-cc}" -std=c11 -Wall -Wextra -Wpedantic -Werror -I "$c_api/include" \
    "$root/tests/released/api.c" "$images/libtinpack.a" -o "$images/c-released" && "$images/c-released"
}

c_api() {
  local fixtures log
  [[ $chip == host ]] || need arm-none-eabi-gcc
  fixtures=$(c_fixtures)
  (cd "$c_api" && cross build --quiet)
  generate_header "$images/tinpack.h"
  diff -u "$c_api/include/tinpack.h" "$images/tinpack.h" || fail "run: tools/firmware header"
  check_program || fail "the C program failed"
  [[ $chip != host ]] || released_program || fail "the released C API does not hold"
  if log=$(check_program -DNUDGE=1 2>&1) || [[ $log != *"failed: "* ]]; then
    fail "the control, which asks about the wrong points, did not fail a check: $log"
  fi
}
