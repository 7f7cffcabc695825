# The checks that pass or fail. Each works on the selected chip.

run_example() {
  need defmt-print
  build --bin tinpack-firmware
  local image=$images/tinpack-firmware log
  log=$(emulate "$image" | defmt-print -e "$image" --log-format '{L} {s}') || fail "the firmware failed: $log"
  echo "$log"
  [[ -n ${TINPACK_MESH:-} || $log == *" cm"*"off the map"* ]] || fail "the log lacks heights or a miss"
}

# conforms NAME: runs an image that compares its answers with the host's.
conforms() {
  build --bin "$1"
  local log status=0
  log=$(emulate "$images/$1") || status=$?
  echo "$log"
  [[ $status == 0 && $log == *"conformance passed" ]] || fail "$1 ended with status $status"
}

conformance() {
  conforms conformance
}

layouts() {
  conforms layouts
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
  build --bin no-float --bin floating
  local search found searches=(float_symbols)
  [[ $chip != m4f ]] || searches+=(float_instructions)
  for search in "${searches[@]}"; do
    found=$("$search" "$images/no-float")
    [[ -z $found ]] || fail "the integer path has floating point: $found"
    found=$("$search" "$images/floating")
    [[ -n $found ]] || fail "$search finds nothing in the control"
    echo "${search/_/ }: none; $(wc -l <<<"$found") in the control"
  done
}

# Where an Arm image calls a function that panics, with the inlined callers of each place.
panicking_calls() {
  need arm-none-eabi-objdump arm-none-eabi-addr2line
  arm-none-eabi-objdump --disassemble --demangle --no-show-raw-insn "$1" |
    awk -v panics='<core::(panicking::|[a-z_:]*(_fail|panic_))' \
      '/>:$/ { within = $0 ~ panics; next } !within && $2 ~ /^b/ && $0 ~ panics { print $1 }' |
    tr -d : | arm-none-eabi-addr2line --addresses --inlines --pretty-print -e "$1"
}

# The core and the crates that it calls.
core_crates() {
  (cd "$root" && cargo tree --package tinpack-core --edges normal --depth 1 --prefix none) | cut -d ' ' -f 1
}

no_panic() {
  local options=(--bin tinpack-no-panic) packages package control log
  packages=$(core_crates)
  # Set crate by crate, so that the host crates and the standard library are not built again.
  for package in tinpack-no-panic $packages; do
    options+=(--config "profile.release.package.$package.overflow-checks=true")
  done
  if ! build "${options[@]}"; then
    build "${options[@]}" --features tinpack-no-panic/explain
    [[ $chip == rv32 ]] || panicking_calls "$images/tinpack-no-panic"
    fail "a query can panic"
  fi
  echo "the query API links with no path to a panic"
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
