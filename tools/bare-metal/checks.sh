# The checks that pass or fail. Each works on the selected chip.

run_example() {
  need defmt-print
  build --bin tinpack-firmware
  local image=$images/tinpack-firmware log
  log=$(emulate "$image" | defmt-print -e "$image" --log-format '{L} {s}') || fail "the firmware failed: $log"
  echo "$log"
  [[ -n ${TINPACK_MESH:-} || $log == *" cm"*"off the map"* ]] || fail "the log lacks heights or a miss"
}

conformance() {
  build --bin conformance
  local log status=0
  log=$(emulate "$images/conformance") || status=$?
  echo "$log"
  [[ $status == 0 && $log == *"conformance passed" ]] || fail "conformance ended with status $status"
}

# The software floating-point routines in an image.
float_symbols() {
  arm-none-eabi-nm "$1" | awk '$NF ~ /^__aeabi_(c?[df]|u?[il]2[df])|^__[a-z]+[sd]f([sdt]i|[0-9])?$/ { print $NF }'
}

# The FPU instructions in an Arm image: on Cortex-M, those whose names start with v.
float_instructions() {
  arm-none-eabi-objdump --disassemble --no-show-raw-insn "$1" | awk -F '\t' '$2 ~ /^v/'
}

no_float() {
  need arm-none-eabi-nm arm-none-eabi-objdump
  build --bin integer --bin floating
  local search found searches=(float_symbols)
  [[ $chip != m4f ]] || searches+=(float_instructions)
  for search in "${searches[@]}"; do
    found=$("$search" "$images/integer")
    [[ -z $found ]] || fail "the integer path has floating point: $found"
    found=$("$search" "$images/floating")
    [[ -n $found ]] || fail "$search finds nothing in the control"
    echo "${search/_/ }: none; $(wc -l <<<"$found") in the control"
  done
}

no_panic() {
  local options=(--bin tinpack-no-panic) package control log
  # Set crate by crate, so that the host crates and the standard library are not built again.
  for package in tinpack-no-panic tinpack-core zerocopy heapless postcard crc; do
    options+=(--config "profile.release.package.$package.overflow-checks=true")
  done
  build "${options[@]}" || fail "a query can panic, or the proof does not compile"
  echo "the query API links without a panic handler"
  for control in index overflow; do
    if log=$(build "${options[@]}" --features "tinpack-no-panic/control-$control" 2>&1); then
      fail "the control with an unchecked $control links"
    fi
    [[ $log == *"undefined symbol: a_query_can_panic"* ]] || fail "the control broke: $log"
    echo "the control with an unchecked $control does not link"
  done
}

# Each chip here has board code of its own. The first also stands for what they share.
lint() {
  local scope=(--bin conformance) workspace
  if [[ $chip == m0 ]]; then
    scope=()
    for workspace in "$firmware" "$c_api"; do (cd "$workspace" && cargo fmt --check --all); done
    (cd "$c_api" && cross clippy --quiet -- -D warnings)
  fi
  (cd "$firmware" && cross clippy --quiet --workspace "${scope[@]}" -- -D warnings)
}
