//! Logs the height of a terrain along a track of GPS fixes, with no heap and no floating point.
//!
//! The build script packs the terrain, and the blob is queried where it lies in flash.
#![no_std]
#![no_main]

#[cfg(target_arch = "arm")]
use {cortex_m as _, cortex_m_rt::entry};
#[cfg(target_arch = "riscv32")]
use {riscv as _, riscv_rt::entry};

use defmt_semihosting as _;
use semihosting::process::exit;
use tinpack_core::{Cursor, Mesh, Result, Trimmed};

include!(concat!(env!("OUT_DIR"), "/terrain.rs"));

/// Longitudes and latitudes in 1e-7 degrees.
const TRACK: &[[i64; 2]] = &include!(concat!(env!("OUT_DIR"), "/track.rs"));

fn follow_track() -> Result<()> {
    // Only the decoders that this blob needs are linked.
    let mesh = Mesh::open(Trimmed::<_, TERRAIN_DECODERS>(&TERRAIN_BLOB[..]))?;
    let z = defmt::unwrap!(mesh.column("z")?, "the terrain has no heights");
    let mut cursor = Cursor::new(mesh, [0; TERRAIN_WORKSPACE_WORDS])?;
    defmt::info!("{} triangles in {} bytes of flash", mesh.face_count(), TERRAIN_BLOB.len());

    for &[longitude, latitude] in TRACK {
        match cursor.locate(mesh.point_fixed(longitude, latitude, 7))? {
            Some(location) => {
                let centimetres = mesh.interpolate_fixed(&location, &z, 2)?;
                defmt::info!("{} {}: {} cm", longitude, latitude, centimetres);
            }
            None => defmt::info!("{} {}: off the map", longitude, latitude),
        }
    }
    Ok(())
}

#[entry]
fn main() -> ! {
    if let Err(error) = follow_track() {
        defmt::error!("{}", error);
        exit(1)
    }
    exit(0)
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    exit(101)
}
