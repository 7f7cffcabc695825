//! Every query that promises to use no floating point. It is searched for some, never run. The
//! optimiser can see none of its inputs.
#![no_std]
#![no_main]

use core::hint::black_box;
use core::ops::ControlFlow;

use tinpack_core::{Cursor, Direction, FeatureId, Map, Mesh, Result};

fn any<T: Default>() -> T {
    black_box(T::default())
}

fn mesh(blob: &[u8], workspace: &mut [u32]) -> Result<()> {
    let mesh = Mesh::open(blob)?;
    let mut cursor = Cursor::new(mesh, workspace)?;
    let Some(z) = mesh.column(any())? else { return Ok(()) };
    let [from, to] = [(); 2].map(|()| mesh.point_fixed(any(), any(), any()));
    black_box(cursor.locate(from)?.map(|at| mesh.interpolate_fixed(&at, &z, any())));
    black_box(cursor.highest(from, to, &z)?.station.map(|top| top.along.of(any())));
    black_box(cursor.first_contact_fixed(from, to, &z, any(), any())?);
    black_box(cursor.nearest_on_ground(from, any(), any())?);
    cursor.transect(from, to, |stretch| {
        black_box(stretch);
        black_box(ControlFlow::Continue(()))
    })
}

fn map(blob: &[u8]) -> Result<()> {
    let (map, feature) = (Map::open(blob)?, FeatureId(any()));
    let point = map.point_fixed(any(), any(), any());
    black_box((map.locate(point)?, map.locate_all(point).count(), map.contains(feature, point)?));
    black_box((map.label(feature)?, map.source_id(feature)?));
    black_box(map.shoot(point, black_box(Direction::Up))?.map(|hit| hit.y_fixed(any())));
    black_box(map.nearest_border_fixed(point, any(), any())?);
    black_box(map.nearest_border_of_fixed(feature, point, any(), any())?);
    black_box(map.nearest_border_on_ground(point, any(), any())?);
    black_box(map.nearest_border_of_on_ground(feature, point, any(), any())?);
    black_box(map.column(any())?.map(|column| map.value_fixed(feature, &column, any())));
    Ok(())
}

fn run() -> i32 {
    (mesh(any(), any()).is_err() | map(any()).is_err()).into()
}

tinpack_checks::start!(run);
