# What queries cost on the selected chip.

flash_bytes() {
  arm-none-eabi-size "$1" | awk 'NR == 2 { print $1 + $2 }'
}

# The budgets are for the default opt-level. At any other, the figures are only printed.
over_budget() {
  [[ $CARGO_PROFILE_RELEASE_OPT_LEVEL != s ]] || fail "$1 is over its budget on $chip"
}

# measure_image NAME: runs an image that prints figures of its own.
measure_image() {
  build --bin "$1"
  local status=0
  emulate "$images/$1" || status=$?
  case $status in
    0) ;;
    3) over_budget "a figure of \`$1\`" ;;
    *) fail "$1 ended with status $status" ;;
  esac
}

# The bits of `tinpack_core::decoders`.
declare -A decoder_bits=([predicted]=1 [wide]=2 [decimals]=4 [rim]=8 [shapes]=16 [lonlat]=128 [cells]=256 [missing]=1024 [poles]=2048)

# code_bytes all|DECODER...: the flash that it takes to open, locate and interpolate.
code_bytes() {
  local name bits=0
  need arm-none-eabi-size
  for name; do bits=$((bits | ${decoder_bits[$name]:-0xffffffff})); done
  TINPACK_DECODERS=$bits build --bin integer --bin empty || exit
  echo $(($(flash_bytes "$images/integer") - $(flash_bytes "$images/empty")))
}

measure() {
  echo "opt-level $CARGO_PROFILE_RELEASE_OPT_LEVEL; emulated instructions, not cycles"
  measure_image measure

  local kept code budgets
  case $chip in
    m0) budgets=(14336 14336 25600) ;;
    m4f) budgets=(12288 12288 22300) ;;
    rv32) budgets=(17550 18050 31750) ;;
  esac
  for kept in decimals cells all; do
    code=$(code_bytes "$kept")
    printf '%-18s%-28s%7d  budget %6d\n' "code for a height" "decoders: $kept" "$code" "${budgets[0]}"
    ((code <= budgets[0])) || over_budget "the code"
    budgets=("${budgets[@]:1}")
  done
}

decoders() {
  local name least code
  least=$(code_bytes decimals)
  printf '%-12s%6d\n' decimals "$least"
  for name in cells rim lonlat poles missing predicted wide shapes all; do
    code=$(code_bytes decimals "${name/poles/lonlat}" "$name")
    printf '%-12s%+6d\n' "$name" $((code - least))
  done
}

# Sets TINPACK_TERRAIN. The host's command packs it, as a build script is too slow to thin a raster.
pack_terrain() {
  [[ -z ${TINPACK_TERRAIN:-} ]] || return 0
  local host=${CARGO_TARGET_DIR%/*}
  # With the examples, the features are those of the tests, so the compiled crates are shared.
  (cd "$root" && cargo build --quiet --workspace --bin tinpack --examples --target-dir "$host")
  export TINPACK_TERRAIN=$CARGO_TARGET_DIR/terrain.tin
  mkdir -p "$CARGO_TARGET_DIR"
  "$host/debug/tinpack" build "$TINPACK_CORPUS/more/N44W072.tif" --max-error 10 --profile chip -o "$TINPACK_TERRAIN"
}

terrain() {
  if [[ -z ${TINPACK_CORPUS:-}${TINPACK_TERRAIN:-} ]]; then
    echo "skipped the terrain: TINPACK_CORPUS is not set"
    return
  fi
  pack_terrain
  measure_image terrain
}

geofence() {
  measure_image geofence
}

implicit() {
  measure_image implicit
}

# Prints the largest sums of "count name" lines, for one of the queries that the image makes.
largest() {
  local queries=200
  [[ ${TINPACK_WORKLOAD:-} != highest ]] || queries=4
  awk -v queries=$queries '{ count = $1; $1 = ""; sum[$0] += count; sum[" (all)"] += count }
       END { for (name in sum) printf "%9.1f %s\n", sum[name] / queries, name }' | sort -rn | awk 'NR <= 30'
}

# Has QEMU log every instruction, and folds the addresses by function and by source line.
trace() {
  [[ -n ${TINPACK_CORPUS:-} ]] || fail "set TINPACK_CORPUS to trace"
  need arm-none-eabi-addr2line arm-none-eabi-c++filt "${emulator[0]}"
  case ${TINPACK_WORKLOAD:-} in raster | highest) pack_terrain ;; esac
  build --bin trace
  local image=$images/trace step=-singlestep
  [[ $("${emulator[0]}" -help) != *one-insn-per-tb* ]] || step=-one-insn-per-tb
  emulate "$image" "$step" -d exec,nochain -D /dev/stdout |
    awk -F '[/ ]' '/^Trace/ { runs[$5]++; symbol[$5] = $NF }
      END { for (address in runs) print address, runs[address], symbol[address] }' >"$image.runs"
  # Each address gives a function and a line for each level of inlining, the innermost first.
  cut -d ' ' -f 1 "$image.runs" | arm-none-eabi-addr2line -aifC -e "$image" |
    awk -v OFS='\t' '
      function flush() { if (n) print runs[n], inner ? inner : outer, line ? line : "(elsewhere)" }
      NR == FNR { runs[NR] = $2; next }
      /^0x/ { flush(); n++; inner = line = ""; next }
      { outer = $0; getline place; sub(/ .*/, "", place)
        if (!line && place !~ /library\// && sub(/.*\/core\/src\//, "", place)) { inner = outer; line = place } }
      END { flush() }' "$image.runs" - >"$image.places"
  echo "instructions a query, by linked function"
  cut -d ' ' -f 2,3 "$image.runs" | arm-none-eabi-c++filt --no-verbose | largest
  echo "by innermost function of the core, inlined or not"
  cut -f 1,2 "$image.places" | largest
  echo "by line of the core"
  cut -f 1,3 "$image.places" | largest
}
