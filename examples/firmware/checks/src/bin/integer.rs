//! The least that opens a blob, locates a point and interpolates, all in integers. It is weighed,
//! never run. The optimiser can see none of its inputs.
//!
//! `TINPACK_DECODERS` gives the decoders at compile time, as a number. Without it there are all.
#![no_std]
#![no_main]

use core::hint::black_box;

use tinpack_core::{Cursor, Mesh, Trimmed, decoders};

const DECODERS: u32 = match option_env!("TINPACK_DECODERS") {
    None => decoders::ALL,
    Some(number) => match u32::from_str_radix(number, 10) {
        Ok(decoders) => decoders,
        Err(_) => panic!("TINPACK_DECODERS is no number"),
    },
};

fn height(blob: &[u8], workspace: &mut [u32], (x, y): (i32, i32)) -> Option<i64> {
    let mesh = Mesh::open(Trimmed::<_, DECODERS>(blob)).ok()?;
    let z = mesh.column("z").ok()??;
    let point = mesh.point_fixed(x.into(), y.into(), 7);
    let location = Cursor::new(mesh, workspace).ok()?.locate(point).ok()??;
    mesh.interpolate_fixed(&location, &z, 2).ok()
}

fn run() -> i32 {
    black_box(height(black_box(&[]), black_box(&mut []), black_box((0, 0)))).is_none().into()
}

tinpack_checks::start!(run);
