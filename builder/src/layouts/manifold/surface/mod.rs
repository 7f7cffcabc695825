//! What the optimal and Schnyder layouts share: everything but the encoding of their connectivity.
//!
//! ```text
//! load -> topology -> the layout's own encoding -> attributes -> blob
//! ```
//!
//! A layout gives [`build`] its [`Class`], and a function from a checked [`Surface`] to its
//! sections. [`Stored`] then serves its `summary`, `verify` and `unpack`.

mod attributes;
mod class;
mod intake;
mod load;
mod soundness;
mod stored;
mod topology;

use std::io::Write;
use std::path::Path;

use tinpack_core::raw::Section;

pub use class::Class;
pub use stored::Stored;
pub use topology::{NONE, Topology};

use self::intake::Elements;
use crate::model::codec::Codec;
use crate::model::report::Tally;
use crate::model::source::SourceKey;
use crate::model::target::Target;
use crate::support::atomic_file::Output;
use crate::{Builder, Error, Kind, Place, Report, Result, Source};

/// A whole mesh that is in its layout's class. Vertices and faces keep the input's order.
pub struct Surface {
    /// Its connectivity, with each connected part wound alike.
    pub topology: Topology,
    vertices: Elements,
    faces: Elements,
    inputs: Vec<String>,
    crs: Option<String>,
    welded: u64,
    tally: Tally,
}

/// What a layout makes of a [`Surface`].
pub struct Encoded {
    /// The layout byte of the header.
    pub layout: u8,
    /// Its own sections. They count as connectivity, but for `Mesh`, which is a header.
    pub sections: Vec<(Section, Vec<u8>)>,
    /// The surface's vertex behind each vertex id of the blob.
    pub vertices: Vec<u32>,
    /// The surface's face behind each face of the blob, in the order of `for_each_face`.
    pub faces: Vec<u32>,
}

impl Surface {
    /// Whether the blob will have a value for each face, which readers need a face's id for.
    pub fn has_face_values(&self, builder: &Builder) -> bool {
        builder.recipe.keep_ids || !self.faces.columns.is_empty()
    }

    fn write_ids(&self, encoded: &Encoded, mut output: Output) -> Result<Output> {
        let mut write = || {
            writeln!(output.file, "{}", SourceKey::HEADING)?;
            for (kind, order, keys) in [
                ("face", &encoded.faces, &self.faces.keys),
                ("vertex", &encoded.vertices, &self.vertices.keys),
            ] {
                for (id, &element) in order.iter().enumerate() {
                    SourceKey(keys[element as usize]).write_line(
                        &mut output.file,
                        kind,
                        id as u64,
                    )?;
                }
            }
            Ok(())
        };
        write().map_err(|error| output.failed(error))?;
        output.sync().map(|()| output)
    }
}

/// An error about the vertex or the face that has a source key.
fn fault(
    inputs: &[String],
    (key, place): (u64, fn(u64) -> Place),
    cause: impl Into<String>,
    remedy: impl Into<String>,
) -> Error {
    Error::input(&inputs[SourceKey(key).input()], place(SourceKey(key).id()), cause, remedy)
}

/// A layout's `Codec::build`: loads `sources`, checks them against `class`, lets `encode` lay out
/// the connectivity, and writes the blob.
pub fn build(
    builder: &Builder,
    sources: &mut [&mut dyn Source],
    output: Option<&Path>,
    codec: &'static Codec,
    class: &Class,
    encode: impl FnOnce(&Surface) -> Result<Encoded>,
) -> Result<(Vec<u8>, Report)> {
    class.check_options(builder)?;
    let mut target = Target::new(output)?;
    let ids_out = builder.ids_out.as_deref().map(Output::create).transpose()?;
    let mut surface = load::load(builder, sources, class)?;
    let grids = attributes::Grids::new(builder, &surface)?;
    surface.tally.remarks.merge(&grids.review(builder, &surface));
    let findings = surface.tally.accepted(&surface.inputs, builder.strict)?;
    builder.report("encoding", 0, None)?;
    let encoded = encode(&surface)?;
    builder.report("writing", 0, None)?;
    let shared = grids.sections(&surface, &encoded, builder.recipe.keep_ids);
    let sections = encoded.sections.iter().chain(&shared).map(|(id, bytes)| (*id, &bytes[..]));
    let content = (Kind::Surface, encoded.layout, grids.features());
    target.write_sections(content, &sections.collect::<Vec<_>>())?;
    let sizes = target.read(codec, |blob| Ok(blob.summary()?.sizes))?;
    let ids_out = ids_out.map(|file| surface.write_ids(&encoded, file)).transpose()?;
    builder.report("finishing", 0, None)?;
    let bytes = target.commit()?;
    ids_out.map(Output::commit).transpose()?;
    let (grid, columns) = grids.rounding(&surface);
    let report = Report {
        kind: Kind::Surface,
        profile: builder.recipe.profile,
        least_error: None,
        faces: encoded.faces.len() as u64,
        vertices: encoded.vertices.len() as u64,
        welded: surface.welded,
        sizes,
        grid,
        columns,
        findings,
        notes: surface.tally.remarks.notes(&surface.inputs),
        resumed: 0,
        suggests_lonlat: false,
    };
    Ok((bytes, report))
}
