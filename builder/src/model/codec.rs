//! What a layout must provide, and the form in which it hands over a blob's content.

use std::collections::HashSet;
use std::path::Path;

use tinpack_core::raw::{Scale, Xy};

use super::arrangement::Arrangement;
use super::blob::RawBlob;
use super::remote::AnyStorage;
use super::verify::Checked;
use crate::{Builder, Report, Result, Source, Summary};

/// Packs the sources into the file, or into the returned bytes if there is none.
type Build = fn(&Builder, &mut [&mut dyn Source], Option<&Path>) -> Result<(Vec<u8>, Report)>;

/// What every layout does.
pub(crate) struct Codec {
    pub build: Build,
    /// Checks the header, in constant time. The functions below are only given blobs that pass.
    pub open: fn(AnyStorage<'_>) -> tinpack_core::Result<()>,
    pub summary: fn(&RawBlob) -> Result<Summary>,
    /// Checks every byte against its checksum.
    pub checksums: fn(&RawBlob) -> Result<()>,
    /// Checks the structure of a blob whose checksums are right.
    pub verify: fn(&RawBlob) -> Checked,
    /// Hands over the content of a blob whose checksums are right.
    pub unpack: fn(&RawBlob, &mut dyn Unpacked) -> Result<()>,
}

impl Codec {
    /// This codec, if it opens `bytes`.
    pub fn opening(&'static self, bytes: AnyStorage<'_>) -> tinpack_core::Result<&'static Self> {
        (self.open)(bytes).map(|()| self)
    }
}

/// What is known of a mesh before its vertices come.
#[derive(Clone, Debug)]
pub(crate) struct Outline {
    pub grid: [Scale; 2],
    pub crs: Option<String>,
    pub vertices: u64,
    pub faces: u64,
    /// No face has more corners.
    pub most_corners: u64,
    pub vertex_columns: Vec<(String, Scale)>,
    pub face_columns: Vec<(String, Scale)>,
}

impl Outline {
    /// Renames each column whose name a later one has too. Only the column of source ids can clash
    /// in that way.
    pub fn with_distinct_names(mut self) -> Self {
        let mut taken = HashSet::new();
        for (name, _) in self.vertex_columns.iter_mut().chain(&mut self.face_columns).rev() {
            while !taken.insert(name.clone()) {
                name.insert_str(0, "mesh_");
            }
        }
        self
    }
}

/// Receives a blob's content, with every number in steps. A mesh comes as its outline, its
/// vertices and then its faces, in id order. A map comes in one call.
pub(crate) trait Unpacked {
    fn begin(&mut self, outline: &Outline) -> Result<()>;
    fn vertex(&mut self, position: Xy, values: &[u64]) -> Result<()>;
    fn face(&mut self, corners: &[u64], values: &[u64]) -> Result<()>;
    fn map(&mut self, map: &Arrangement) -> Result<()>;
}
