//! The Schnyder layouts: tables of four to six references a vertex, which a Schnyder wood makes
//! enough for navigation. `docs/internals/schnyder-format.md` has the bits.
//!
//! ```text
//! surface -> cap the holes -> minimal wood -> order the rows -> cells
//! ```

mod closed;
mod encode;
mod hubs;
mod order;
mod wood;

use std::path::Path;

use tinpack_core::navigation::Navigate;
use tinpack_core::raw::{Container, Section, Window};
use tinpack_core::schnyder::raw::{self, MAX_ROWS, TableHeader};
use tinpack_core::schnyder::{Table, Variant};
use zerocopy::IntoBytes;

use self::closed::Closed;
use self::hubs::WithHubs;
use super::surface::{self, Class, Stored};
use crate::model::blob::RawBlob;
use crate::model::codec::Codec;
use crate::model::verify::{Checked, require};
use crate::{Builder, Error, Layout, Place, Report, Result, Source, Summary};

pub(crate) const CODEC: Codec = Codec {
    build,
    open: |bytes| Table::open(bytes).map(drop),
    summary: |blob| blob.check(summary(blob)),
    checksums: RawBlob::verify_sections,
    verify,
    unpack: |blob, out| {
        let (mut table, stored, _) = blob.check(open(blob))?;
        match blob.check(WithHubs::new(table))? {
            Some(mut table) => stored.unpack(&mut table, out),
            None => stored.unpack(&mut table, out),
        }
    },
};

const CLASS: Class = Class { polygons: false, sphere: false, pieces: false, bytes_a_corner: 32 };

/// The layout of each variant, in the variants' order.
const LAYOUTS: [(Layout, Variant); 4] = [
    (Layout::Schnyder6n, Variant::Six),
    (Layout::Schnyder5n, Variant::Five),
    (Layout::Schnyder4n, Variant::Four),
    (Layout::Schnyder6nTarget, Variant::SixWithTarget),
];

fn build(
    builder: &Builder,
    sources: &mut [&mut dyn Source],
    output: Option<&Path>,
) -> Result<(Vec<u8>, Report)> {
    let found = LAYOUTS.iter().find(|(layout, _)| *layout == builder.recipe.layout);
    let &(_, variant) = found.expect("no other layout leads to this codec");
    let name = sources.first().map(|source| source.name()).unwrap_or_default();
    surface::build(builder, sources, output, &CODEC, &CLASS, |surface| {
        let mesh = Closed::new(&surface.topology);
        let faces = surface.topology.face_count();
        if mesh.vertices > MAX_ROWS {
            let cause = format!("a Schnyder table holds at most {MAX_ROWS} vertices and holes");
            return Err(Error::input(name, Place::Whole, cause, "use --layout pieces"));
        }
        Ok(encode::table(&mesh, faces, variant, surface.has_face_values(builder)))
    })
}

fn open(blob: &RawBlob) -> tinpack_core::Result<(Table<&[u8]>, Stored<'_>, TableHeader)> {
    let table = Table::open(blob.bytes())?;
    let container = Container { bytes: blob.bytes() };
    let header = container.section(Section::Mesh)?.0.load(0);
    Ok((table, Stored::new(blob, *table.attributes())?, header))
}

fn summary(blob: &RawBlob) -> tinpack_core::Result<Summary> {
    let (table, stored, header) = open(blob)?;
    let counts = vec![
        ("references", stored.bytes_in(Section::References)? / 4),
        ("genus", (header.extras.get() / 6).into()),
        ("boundary_loops", u64::from(header.rows.get()) - table.vertex_count()),
    ];
    Ok(Summary { counts, ..stored.summary(LAYOUTS[table.variant() as usize].0)? })
}

fn verify(blob: &RawBlob) -> Checked {
    let (mut table, stored, header) = open(blob)?;
    match WithHubs::new(table)? {
        Some(mut table) => stored.verify(&mut table)?,
        None => stored.verify(&mut table)?,
    }
    let summary = summary(blob)?;
    let numbered = summary.source_ids || summary.columns.iter().any(|column| column.on_faces);
    let mut faces = Vec::new();
    let mut rim = 0;
    table.for_each_face(|table, face| {
        faces.extend(numbered.then(|| raw::half(face)));
        table.for_each_side(face, |table, side| {
            rim += u64::from(table.opposite(side)?.is_none());
            Ok(())
        })
    })?;
    // Each connected part has three roots, with one edge each. So by Euler's formula the difference
    // below is 4 for each part.
    let (rows, extras) = (u64::from(header.rows.get()), u64::from(header.extras.get()));
    let short = (2 * rows + extras / 6 * 4).checked_sub(table.face_count() + rim);
    let agree = extras % 6 == 0 && short.is_some_and(|short| short > 0 && short % 4 == 0);
    require(agree, "the rows, the edges and the faces do not add up")?;
    let blocks = Container { bytes: blob.bytes() }.section(Section::Directory).ok();
    let wanted = numbered.then(|| encode::face_blocks(&header, faces.into_iter()));
    let agree = blocks.map(|(bytes, len)| &bytes[..len as usize])
        == wanted.as_deref().map(IntoBytes::as_bytes);
    require(agree, "the faces are numbered wrongly")
}
