# The chips: how to build an image for each, and how to run it.

firmware=$root/examples/firmware
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$root/target}/bare-metal
export CARGO_PROFILE_RELEASE_OPT_LEVEL=${TINPACK_OPT_LEVEL:-s}
export CARGO_TARGET_POWERPC_UNKNOWN_LINUX_GNU_RUSTFLAGS="-Clinker=rust-lld -Clinker-flavor=ld.lld -Crelocation-model=static"

# Cargo runs in other folders, so paths must not depend on this one.
for variable in CARGO_TARGET_DIR TINPACK_MESH TINPACK_CORPUS TINPACK_TERRAIN; do
  [[ ${!variable:-/} == /* ]] || export "$variable=$PWD/${!variable}"
done

# Sets $chip, its $target, its $emulator and the folder of its $images.
select_chip() {
  chip=$1
  case $chip in
    m0) target=thumbv6m-none-eabi emulator=(qemu-system-arm -M microbit -icount "shift=8,sleep=off") ;;
    m4f) target=thumbv7em-none-eabihf emulator=(qemu-system-arm -M mps2-an386 -icount "shift=8,sleep=off") ;;
    rv32) target=riscv32imc-unknown-none-elf emulator=(qemu-system-riscv32 -M virt -bios none -icount shift=0) ;;
    ppc) target=powerpc-unknown-linux-gnu emulator=(qemu-ppc) ;;
    host) target=$(rustc --print host-tuple) emulator=() ;;
  esac
  images=$CARGO_TARGET_DIR/$target/release
}

# Naming the whole workspace keeps the features, and so the compiled host crates, the same.
build() {
  (cd "$firmware" && cross build --quiet --workspace "$@")
}

# emulate IMAGE [QEMU OPTION...]
emulate() {
  local image=$1
  shift
  need "${emulator[0]}"
  if [[ $chip != ppc ]]; then
    set -- "$@" -display none -monitor none -serial none -nic none \
      -semihosting-config enable=on,target=native -kernel
  fi
  # The MPS2 board always warns that its network port is unplugged.
  timeout 180 "${emulator[@]}" "$@" "$image" </dev/null 2> >(grep -v 'has no peer' >&2)
}
