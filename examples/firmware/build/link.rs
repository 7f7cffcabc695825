//! Tells the linker about the chip.

use std::path::Path;
use std::{env, fs, io};

/// Links with the memory map in `maps` that is named after the target.
pub fn with_memory_map(maps: &str, out: &Path) -> io::Result<()> {
    let target = env::var("TARGET").map_err(io::Error::other)?;
    let map = format!("{maps}/{target}.x");
    fs::copy(&map, out.join("memory.x"))
        .map_err(|error| io::Error::other(format!("{map}: {error}; add your chip's memory map")))?;
    println!("cargo::rerun-if-changed={map}");
    println!("cargo::rustc-link-search={}", out.display());
    if target.starts_with("riscv") {
        // The Arm runtime's script includes the map itself.
        println!("cargo::rustc-link-arg=-Tmemory.x");
    }
    println!("cargo::rustc-link-arg=-Tlink.x");
    Ok(())
}
