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

measure() {
  need arm-none-eabi-size
  build --bin measure --bin integer --bin empty
  echo "opt-level $CARGO_PROFILE_RELEASE_OPT_LEVEL; emulated instructions, not cycles"
  measure_image measure

  local code budget
  code=$(($(flash_bytes "$images/integer") - $(flash_bytes "$images/empty")))
  case $chip in
    m0) budget=16700 ;;
    m4f) budget=14750 ;;
    rv32) budget=20600 ;;
  esac
  printf '%-18s%-28s%7d  budget %6d\n' code "open, locate, interpolate" "$code" "$budget"
  ((code <= budget)) || over_budget "the code"
}

geofence() {
  measure_image geofence
}

implicit() {
  measure_image implicit
}

# Prints the largest sums of "count name" lines, for one of the 200 queries that the image makes.
largest() {
  awk '{ count = $1; $1 = ""; sum[$0] += count; sum[" (all)"] += count }
       END { for (name in sum) printf "%9.1f %s\n", sum[name] / 200, name }' | sort -rn | awk 'NR <= 30'
}

# Has QEMU log every instruction, and folds the addresses by function and by source line.
trace() {
  [[ -n ${TINPACK_CORPUS:-} ]] || fail "set TINPACK_CORPUS to trace"
  need arm-none-eabi-addr2line arm-none-eabi-c++filt "${emulator[0]}"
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
