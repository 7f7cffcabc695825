//! What the builder asks of an input: a stream of vertices and faces.
//!
//! Readers implement [`Source`] and know nothing of the blob. The builder implements [`Sink`]
//! and knows nothing of file formats.

use std::any::Any;

use super::crew::Solo;
use super::survey::Tile;
use crate::Result;

/// Source ids of vertices and faces stay below this.
pub(crate) const MAX_SOURCE_ID: u64 = 1 << 44;
/// The most corners that one face may have.
pub(crate) const MAX_CORNERS: usize = 4096;
/// The most columns that vertices, or faces, may have.
pub(crate) const MAX_COLUMNS: usize = 1024;
/// The most points that a map may have, however much memory there is.
pub(crate) const MAX_MAP_POINTS: usize = 1 << 28;
/// The memory that a map's build may come to need for each point, feature or crossing.
pub(crate) const BYTES_A_MAP_POINT: u64 = 256;
/// The remedy for a map that has more of those than fit.
pub(crate) const MAP_TOO_LARGE: &str =
    "a map is built in memory, so raise --memory or simplify the map";

/// What a source's vertices and faces carry.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Schema {
    /// The names of the values at each vertex. A height or depth is called `z`.
    pub vertex_columns: Vec<String>,
    /// The names of the values on each face.
    pub face_columns: Vec<String>,
    /// The format holds only plane meshes, so this is never taken for a closed surface.
    pub planar: bool,
    /// The format repeats a vertex for each face that uses it, so equal points are one vertex.
    pub weld: bool,
    /// The vertices are picked from the source's points, so gaps in their ids are no fault.
    #[doc(hidden)]
    pub sampled: bool,
    /// The vertices are scattered points, which the sink has asked to triangulate itself.
    #[doc(hidden)]
    pub loose: bool,
    /// The coordinate reference system, in the source's own words.
    pub crs: Option<String>,
    /// The system that its format implies where it names none.
    pub(crate) usual_crs: Option<&'static str>,
    /// Some text was not UTF-8 and named no encoding, so it was taken for Windows-1252.
    #[doc(hidden)]
    pub guessed_encoding: bool,
    /// The numbers of vertices and faces that the source announces, for progress and estimates.
    pub announced: Option<(u64, u64)>,
    /// The vertices are the middles of a raster's cells. For x and for y, this has the change a
    /// column, the change a row, and the value at the middle of any one cell. Vertices are still
    /// sent at their x and y.
    #[doc(hidden)]
    pub cells: Option<[[f64; 3]; 2]>,
    /// The mesh was thinned, and its `z` is within this of every sample.
    #[doc(hidden)]
    pub max_error: Option<f64>,
    /// Every `z` is a multiple of this decimal, which has at most nine digits.
    #[doc(hidden)]
    pub height_step: Option<f64>,
    /// `z` is a depth, which is positive downwards.
    #[doc(hidden)]
    pub depth: bool,
    /// It sends no mesh itself: its samples are in that of a later source.
    #[doc(hidden)]
    pub deferred: bool,
}

/// Receives a mesh or a map. Call [`begin`](Self::begin) once, then the others in any order.
/// A map's features may come before it, as GeoJSON may name its CRS last.
pub trait Sink {
    /// Declares the columns.
    fn begin(&mut self, schema: &Schema) -> Result<()>;

    /// Adds a vertex under the id that faces know it by, with one value for each vertex column.
    /// A missing value is NaN.
    fn vertex(&mut self, id: u64, position: [f64; 2], values: &[f64]) -> Result<()>;

    /// Adds a face of three or more corners, with one value for each face column. `id` is the
    /// source's own element id, or else the face's position from 0.
    fn face(&mut self, id: u64, corners: &[u64], values: &[f64]) -> Result<()>;

    /// Adds a feature of a map. A source gives either these, or vertices and faces.
    fn feature(&mut self, _feature: &Feature) -> Result<()> {
        let problem = "a map and a mesh cannot share a blob; build each by itself";
        Err(crate::Error::Options(problem.to_owned()))
    }

    /// Notes that the point `id` was left out, because an earlier one has the same x and y.
    #[doc(hidden)]
    fn repeated(&mut self, _id: u64) -> Result<()> {
        Ok(())
    }

    /// As [`repeated`](Self::repeated), for a point of the source that came so many `sources` ago.
    #[doc(hidden)]
    fn repeated_earlier(&mut self, _sources: usize, id: u64) -> Result<()> {
        self.repeated(id)
    }

    /// Ends a source of [`loose`](Schema::loose) points.
    #[doc(hidden)]
    fn tile(&mut self, _tile: Tile) {}

    /// Whether features should come with the heights of their vertices.
    #[doc(hidden)]
    fn wants_heights(&self) -> bool {
        false
    }

    /// Tells the user something that is no fault, such as data that was passed over. The text
    /// reaches [`Report::notes`](crate::Report::notes), behind the source's name.
    fn note(&mut self, _text: &str) {}

    /// Tells the user of a flaw, and what to do about it. The text becomes a
    /// [`Finding`](crate::Finding), and so an error in a strict build.
    fn warn(&mut self, _text: &str) {}

    /// The options, threads and temporary files of the build, if this is one.
    #[doc(hidden)]
    fn crew(&self) -> Option<Result<Solo>> {
        None
    }

    /// Tells how far a source has come with work that sends nothing yet. An error stops it.
    fn progress(&mut self, _stage: &'static str, _done: u64, _total: Option<u64>) -> Result<()> {
        Ok(())
    }
}

/// How a format tells a polygon's holes from its shells, which matters where rings overlap.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum RingRule {
    /// It does not, so a polygon holds what an odd number of its rings go round.
    #[default]
    EvenOdd,
    /// The first ring is the shell.
    ShellFirst,
    /// Shells are clockwise.
    Winding,
}

/// A country, a zone or a river: some geometry, and the text that describes it.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Feature {
    /// Each polygon's rings, open or closed and of either winding. A polygon holds the points that
    /// an odd number of its rings go round, and a feature those of any of its polygons.
    pub polygons: Vec<Vec<Vec<[f64; 2]>>>,
    /// Each line's points.
    pub lines: Vec<Vec<[f64; 2]>>,
    /// Each property's name and text.
    pub properties: Vec<(String, String)>,
    pub(crate) rings: RingRule,
    /// The heights of the rings' points and of the lines', for a sink that wants them. A point that
    /// has none is missing from its list.
    #[doc(hidden)]
    pub ring_heights: Vec<f64>,
    #[doc(hidden)]
    pub line_heights: Vec<f64>,
}

/// A mesh or a map that can be streamed once.
///
/// ```
/// use tinpack::{Blob, Builder, Feature, Result, Schema, Sink, Source};
///
/// struct Paddock;
///
/// impl Source for Paddock {
///     fn name(&self) -> String {
///         "the paddock".to_owned()
///     }
///
///     fn is_map(&mut self) -> Result<bool> {
///         Ok(true)
///     }
///
///     fn stream(&mut self, sink: &mut dyn Sink) -> Result<()> {
///         let mut feature = Feature::default();
///         feature.polygons.push(vec![vec![[0.0, 0.0], [9.0, 0.0], [0.0, 9.0], [0.0, 0.0]]]);
///         sink.begin(&Schema::default())?;
///         sink.feature(&feature)
///     }
/// }
///
/// let blob = Blob::from_bytes(Builder::new().build_to_vec([Paddock])?.0)?;
/// let map = blob.map()?;
/// assert!(map.locate(map.point(1.0, 1.0))?.is_some());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait Source {
    /// What messages call this source: its path, if it has one.
    fn name(&self) -> String;

    /// Whether it will stream [`Feature`]s. This may look at its start, but uses nothing up.
    fn is_map(&mut self) -> Result<bool> {
        Ok(false)
    }

    /// Learns, before it is streamed, which [columns](crate::Builder::columns) the build names. A
    /// source with many variables need send only those.
    fn want_columns(&mut self, _names: &[String]) {}

    /// Sends everything to `sink`.
    fn stream(&mut self, sink: &mut dyn Sink) -> Result<()>;

    /// Whether it can be streamed without the build's other sources.
    #[doc(hidden)]
    fn stands_alone(&mut self) -> Result<bool> {
        Ok(true)
    }

    /// Sets the error to which it is thinned when it is next streamed. Returns whether it has one.
    #[doc(hidden)]
    fn thin_afresh(&mut self, _error: f64) -> Result<bool> {
        Ok(false)
    }

    /// The bytes of its file once that is unzipped, if they are known without reading it.
    #[doc(hidden)]
    fn file_length(&mut self) -> Option<u64> {
        None
    }

    /// Itself, for a layout that has a better way than [`stream`](Self::stream) to read its type.
    #[doc(hidden)]
    fn as_any(&mut self) -> Option<&mut dyn Any> {
        None
    }

    /// Bytes that change whenever the content does, so that an interrupted build may resume.
    /// A source without them is always read afresh.
    fn fingerprint(&self) -> Option<Vec<u8>> {
        None
    }
}

impl<S: Source + ?Sized> Source for Box<S> {
    fn name(&self) -> String {
        (**self).name()
    }

    fn is_map(&mut self) -> Result<bool> {
        (**self).is_map()
    }

    fn want_columns(&mut self, names: &[String]) {
        (**self).want_columns(names);
    }

    fn stream(&mut self, sink: &mut dyn Sink) -> Result<()> {
        (**self).stream(sink)
    }

    fn stands_alone(&mut self) -> Result<bool> {
        (**self).stands_alone()
    }

    fn thin_afresh(&mut self, error: f64) -> Result<bool> {
        (**self).thin_afresh(error)
    }

    fn file_length(&mut self) -> Option<u64> {
        (**self).file_length()
    }

    fn as_any(&mut self) -> Option<&mut dyn Any> {
        (**self).as_any()
    }

    fn fingerprint(&self) -> Option<Vec<u8>> {
        (**self).fingerprint()
    }
}

/// The most sources in one build.
pub(crate) const MAX_INPUTS: usize = 1 << 20;

/// A vertex or a face of the input, in one word: which source, and its id there.
#[derive(Clone, Copy)]
pub(crate) struct SourceKey(pub u64);

impl SourceKey {
    pub fn new(input: usize, id: u64) -> Self {
        Self(input as u64 * MAX_SOURCE_ID + id)
    }

    /// The first line of the file of [ids](crate::Builder::ids_out).
    pub const HEADING: &str = "kind,id,source_id,input";

    /// Writes its line of that file, given its `kind` and its `id` in the blob.
    pub fn write_line(
        self,
        out: &mut impl std::io::Write,
        kind: &str,
        id: u64,
    ) -> std::io::Result<()> {
        writeln!(out, "{kind},{id},{},{}", self.id(), self.input())
    }

    pub fn input(self) -> usize {
        (self.0 / MAX_SOURCE_ID) as usize
    }

    pub fn id(self) -> u64 {
        self.0 % MAX_SOURCE_ID
    }
}
