//! The least that opens a blob, locates a point and interpolates, all in integers. It is weighed
//! and searched for floating point, never run. The optimiser can see none of its inputs.
#![no_std]
#![no_main]

use core::hint::black_box;

use tinpack_core::{Cursor, Mesh};

fn height(blob: &[u8], workspace: &mut [u32], (x, y): (i32, i32)) -> Option<i64> {
    let mesh = Mesh::open(blob).ok()?;
    let z = mesh.column("z").ok()??;
    let point = mesh.point_fixed(x.into(), y.into(), 7);
    let location = Cursor::new(mesh, workspace).ok()?.locate(point).ok()??;
    mesh.interpolate_fixed(&location, &z, 2).ok()
}

fn run() -> i32 {
    black_box(height(black_box(&[]), black_box(&mut []), black_box((0, 0)))).is_none().into()
}

tinpack_checks::start!(run);
