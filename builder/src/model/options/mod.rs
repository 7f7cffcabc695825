//! The builder: its options, and the checks on them.

mod crs;
pub mod index;
pub mod nodata;

use std::fmt;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::Arc;

use serde::Serialize;
use tinpack_core::raw::{MAX_PIECE_FACES, MAX_PIECES};

pub use index::Index;
pub(crate) use index::QuerySample;

use crate::{Error, Layout, Result, Source};

/// The least memory budget.
const MIN_MEMORY: u64 = 64 << 20;

/// The trade between the size of a blob and the speed of its queries. It parses from the name that
/// it displays.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub enum Profile {
    /// Small pieces, whose triangles are also listed plainly, at ten bytes each: the quickest
    /// queries, and by far the largest blob.
    Fast,
    /// A few bits of connectivity a triangle, and a workspace that suits a microcontroller.
    #[default]
    Balanced,
    /// Large pieces with predicted coordinates: the smallest blob, and much slower queries.
    Small,
    /// Very small pieces and no listing: the fewest instructions and the least RAM on a
    /// microcontroller, in a blob that is somewhat larger than a balanced one.
    Chip,
}

impl fmt::Display for Profile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(["fast", "balanced", "small", "chip"][*self as usize])
    }
}

impl FromStr for Profile {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        named(name, "a profile", &[Self::Fast, Self::Balanced, Self::Small, Self::Chip])
    }
}

/// The one of `all` that displays as `name`, in any letter case.
pub(crate) fn named<T: Copy + fmt::Display>(name: &str, what: &str, all: &[T]) -> Result<T> {
    all.iter().copied().find(|it| it.to_string().eq_ignore_ascii_case(name)).ok_or_else(|| {
        let names = all.iter().map(T::to_string).collect::<Vec<_>>().join(", ");
        Error::Options(format!("{name:?} is not {what}; use one of {names}"))
    })
}

/// How far a build has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// What it is doing, in a word or two.
    pub stage: &'static str,
    /// The vertices, faces or bytes that the stage has been through.
    pub done: u64,
    /// How many there are, if that is known.
    pub total: Option<u64>,
}

pub(crate) type Watcher = Arc<dyn Fn(Progress) -> ControlFlow<()> + Send + Sync>;

/// The options that decide the bytes of the blob.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Recipe {
    pub layout: Layout,
    pub lonlat: bool,
    pub from_crs: Option<String>,
    pub to_crs: Option<String>,
    pub label: Option<String>,
    pub profile: Profile,
    pub piece_size: Option<usize>,
    pub precision: Option<f64>,
    pub columns: Option<Vec<String>>,
    pub column_precision: Vec<(String, f64)>,
    pub nodata: nodata::Nodata,
    pub keep_ids: bool,
    pub keep_vertex_ids: bool,
    pub max_size: Option<u64>,
    pub chunk_faces: usize,
    /// Only the last stage, which is never resumed, depends on this and on the sample.
    #[serde(skip)]
    pub index: Index,
    #[serde(skip)]
    pub sample: Option<Arc<QuerySample>>,
}

/// The sizes that a mesh is cut to.
#[derive(Clone, Copy)]
pub(crate) struct Sizing {
    /// The triangles that a piece should have.
    pub target: usize,
    /// The most that it may have.
    pub most: usize,
    /// The most pieces in a zone.
    pub zone_pieces: usize,
}

impl Recipe {
    /// Whether zones list their triangles, which only locating gains from.
    pub fn lists(&self, surface: bool) -> bool {
        self.profile == Profile::Fast && !surface
    }

    /// For each column of source ids, whether it is on faces.
    pub fn id_columns(&self) -> impl Iterator<Item = bool> + use<> {
        self.keep_vertex_ids.then_some(false).into_iter().chain(self.keep_ids.then_some(true))
    }

    /// The sizes for a mesh of `faces` triangles.
    pub fn sizing(&self, faces: u64) -> Sizing {
        let most = self.piece_size.unwrap_or(match self.profile {
            Profile::Fast => 28,
            // A mesh that fits a microcontroller's flash grows little with small pieces, and they
            // save time and RAM.
            Profile::Balanced if faces <= 1 << 15 => 44,
            // For a mesh that fits a host's caches, decoding is most of a query's time.
            Profile::Balanced if faces <= 1 << 16 => 84,
            Profile::Balanced => 104,
            Profile::Small => MAX_PIECE_FACES,
            Profile::Chip => 20,
        });
        // The slack lets a piece take in its neighbours' fragments.
        let target = most - if most > 256 { most / 8 } else { most / 5 };
        Sizing { target, most, zone_pieces: (16_384 / target).min(MAX_PIECES) }
    }
}

/// Packs meshes into blobs. The same input and options always give the same bytes, whatever the
/// threads and the memory.
///
/// ```
/// use tinpack::{Arrays, Builder, Cursor, Mesh};
///
/// let points = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]];
/// let heights = [10.0, 20.0, 30.0, 20.0];
/// let square = Arrays::new(&points, &[[0u32, 1, 2], [0, 2, 3]]).vertex_column("z", &heights);
/// let (blob, report) = Builder::new().build_to_vec([square])?;
/// assert_eq!(report.faces, 2);
///
/// let mesh = Mesh::open(&blob[..])?;
/// let mut cursor = Cursor::new(mesh, vec![0; mesh.workspace_words(0)])?;
/// let location = cursor.locate(mesh.point(0.5, 0.25))?.expect("inside the square");
/// let z = mesh.column("z")?.expect("a column of that name");
/// assert_eq!(mesh.interpolate_fixed(&location, &z, 1)?, 175);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Builder {
    pub(crate) recipe: Recipe,
    /// The profile was asked for, and is not just the default.
    pub(crate) has_profile: bool,
    pub(crate) finds_error: bool,
    pub(crate) strict: bool,
    pub(crate) ids_out: Option<PathBuf>,
    pub(crate) memory: u64,
    pub(crate) working_memory: Option<usize>,
    pub(crate) temp_dir: Option<PathBuf>,
    pub(crate) threads: usize,
    pub(crate) watcher: Option<Watcher>,
}

impl Default for Builder {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Builder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Builder").field("recipe", &self.recipe).finish_non_exhaustive()
    }
}

impl Builder {
    /// The balanced profile, every column, exact coordinates where they fit, 1 GiB of memory and
    /// every core.
    pub fn new() -> Self {
        let recipe = Recipe {
            layout: Layout::Pieces,
            lonlat: false,
            from_crs: None,
            to_crs: None,
            label: None,
            profile: Profile::Balanced,
            piece_size: None,
            precision: None,
            columns: None,
            column_precision: Vec::new(),
            nodata: Default::default(),
            keep_ids: false,
            keep_vertex_ids: false,
            max_size: None,
            chunk_faces: 1 << 17,
            index: Index::Default,
            sample: None,
        };
        Self {
            recipe,
            has_profile: false,
            finds_error: false,
            strict: false,
            ids_out: None,
            memory: 1 << 30,
            working_memory: None,
            temp_dir: None,
            threads: 0,
            watcher: None,
        }
    }

    /// Picks how the blob is laid out.
    pub fn layout(mut self, layout: Layout) -> Self {
        self.recipe.layout = layout;
        self
    }

    /// Takes x for a longitude in degrees. Queries are then taken modulo 360, and an edge goes the
    /// short way round, across the seam if need be.
    pub fn lonlat(mut self, lonlat: bool) -> Self {
        self.recipe.lonlat = lonlat;
        self
    }

    /// Stores the text of the property `field` with each feature of a map.
    pub fn label(mut self, field: impl Into<String>) -> Self {
        self.recipe.label = Some(field.into());
        self
    }

    /// Picks the trade between size and speed.
    pub fn profile(mut self, profile: Profile) -> Self {
        (self.recipe.profile, self.has_profile) = (profile, true);
        self
    }

    /// Uses the fastest profile whose blob has at most `bytes`, in place of the one that is set. If
    /// none does, the build fails, for a mesh with [`Error::TooLarge`]. It never rounds more than
    /// it was told to.
    pub fn max_size(mut self, bytes: u64) -> Self {
        self.recipe.max_size = Some(bytes);
        self
    }

    /// Thins files of points or rasters to the least error at which the blob fits
    /// [`max_size`](Self::max_size), and [reports](crate::Report::least_error) it. A
    /// [profile](Self::profile) that was set is kept. The files are built about ten times.
    pub fn max_error_auto(mut self, auto: bool) -> Self {
        self.finds_error = auto;
        self
    }

    /// Sets the most triangles in a piece, from 1 to 1022, in place of the profile's. At 13 or
    /// fewer every shape goes in the catalog, which is the structure of the papers.
    pub fn piece_size(mut self, triangles: usize) -> Self {
        self.recipe.piece_size = Some(triangles);
        self
    }

    /// Rounds x and y to multiples of `step`.
    pub fn precision(mut self, step: f64) -> Self {
        self.recipe.precision = Some(step);
        self
    }

    /// Keeps only the named columns, which may be none. A surface always keeps `z`. A map has no
    /// columns but the properties that are named here, which must be numbers.
    pub fn columns(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.recipe.columns = Some(names.into_iter().map(Into::into).collect());
        self
    }

    /// Rounds the column `name` to multiples of `step`.
    pub fn column_precision(mut self, name: impl Into<String>, step: f64) -> Self {
        self.recipe.column_precision.push((name.into(), step));
        self
    }

    /// Stores each triangle's source id, for [`Mesh::source_face`](crate::Mesh::source_face).
    pub fn keep_ids(mut self, keep: bool) -> Self {
        self.recipe.keep_ids = keep;
        self
    }

    /// Stores each vertex's source id, for [`Mesh::source_vertex`](crate::Mesh::source_vertex).
    pub fn keep_vertex_ids(mut self, keep: bool) -> Self {
        self.recipe.keep_vertex_ids = keep;
        self
    }

    /// Also writes a CSV file of the source id behind each id in the blob. Its columns are `kind`
    /// (`face` or `vertex`), `id`, `source_id` and `input`, which counts the inputs from 0.
    pub fn ids_out(mut self, path: impl Into<PathBuf>) -> Self {
        self.ids_out = Some(path.into());
        self
    }

    /// Makes any [`Dirt`](crate::Dirt) an error.
    pub fn strict(mut self, strict: bool) -> Self {
        self.strict = strict;
        self
    }

    /// Sets the memory budget in bytes, 64 MiB or more. What does not fit goes to temporary files.
    pub fn memory(mut self, bytes: u64) -> Self {
        self.memory = bytes;
        self
    }

    /// Puts temporary files under `folder` instead of beside the output.
    pub fn temp_dir(mut self, folder: impl Into<PathBuf>) -> Self {
        self.temp_dir = Some(folder.into());
        self
    }

    /// Uses at most this many threads; zero means one for each core.
    pub fn threads(mut self, threads: usize) -> Self {
        self.threads = threads;
        self
    }

    /// Calls `watcher` often, from any thread. If it breaks, the build stops with
    /// [`Error::Interrupted`].
    pub fn progress(
        mut self,
        watcher: impl Fn(Progress) -> ControlFlow<()> + Send + Sync + 'static,
    ) -> Self {
        self.watcher = Some(Arc::new(watcher));
        self
    }

    /// Shrinks the chunks and the buffers, so that a test of a small mesh meets the seams and the
    /// spills of a huge one.
    #[doc(hidden)]
    pub fn miniature(mut self, chunk_faces: usize, working_memory: Option<usize>) -> Self {
        (self.recipe.chunk_faces, self.working_memory) = (chunk_faces, working_memory);
        self
    }

    /// Checks the options against the sources, and tells `build` whether those are a map.
    pub(crate) fn with_checked<S: Source, T>(
        &self,
        sources: impl IntoIterator<Item = S>,
        output: Option<&Path>,
        build: impl FnOnce(&mut [&mut dyn Source], bool) -> Result<T>,
    ) -> Result<T> {
        self.check()?;
        let mut sources: Vec<S> = sources.into_iter().collect();
        let mut sources = self.briefed(&mut sources);
        check_paths(self, &sources, output)?;
        let map = sources.first_mut().map_or(Ok(false), |source| source.is_map())?;
        if self.recipe.label.is_some() && !map {
            let problem = "only a map has labels; leave the label out, or give polygons or lines";
            return Err(Error::Options(problem.to_owned()));
        }
        self.recipe.check_index(map)?;
        if self.recipe.keep_vertex_ids && (map || self.recipe.layout != Layout::Pieces) {
            let problem =
                "only a mesh in the pieces layout stores vertex ids; leave that option out";
            return Err(Error::Options(problem.to_owned()));
        }
        build(&mut sources, map)
    }

    /// The sources, once they know which columns are wanted.
    pub(crate) fn briefed<'s, S: Source>(&self, sources: &'s mut [S]) -> Vec<&'s mut dyn Source> {
        if let Some(names) = &self.recipe.columns {
            sources.iter_mut().for_each(|source| source.want_columns(names));
        }
        sources.iter_mut().map(|source| source as _).collect()
    }

    /// Tells the watcher how far a stage has come, and stops if it says so.
    pub(crate) fn report(&self, stage: &'static str, done: u64, total: Option<u64>) -> Result<()> {
        match &self.watcher {
            Some(watcher) if watcher(Progress { stage, done, total }).is_break() => {
                Err(Error::Interrupted { work_dir: None })
            }
            _ => Ok(()),
        }
    }

    fn check(&self) -> Result<()> {
        let recipe = &self.recipe;
        let mut steps =
            recipe.precision.iter().chain(recipe.column_precision.iter().map(|(_, step)| step));
        let problem = if recipe
            .piece_size
            .is_some_and(|size| !(1..=MAX_PIECE_FACES).contains(&size))
        {
            format!("the piece size must be from 1 to {MAX_PIECE_FACES}")
        } else if let Some(step) =
            steps.find(|&&step| crate::support::scale::Step::new(step).is_none())
        {
            format!(
                "{step} is no usable precision; give a positive step of at most 9 digits, such as 0.01"
            )
        } else if self.finds_error && recipe.max_size.is_none() {
            "--max-error auto needs a size to fit; add one such as --max-size 200K".to_owned()
        } else if self.memory < MIN_MEMORY {
            format!("a memory budget of {} bytes is too small; give at least 64M", self.memory)
        } else {
            return Ok(());
        };
        Err(Error::Options(problem))
    }
}

fn check_paths(
    builder: &Builder,
    sources: &[&mut dyn Source],
    output: Option<&Path>,
) -> Result<()> {
    if let Some(folder) = &builder.temp_dir {
        std::fs::read_dir(folder)
            .map_err(Error::io(folder, "use this folder for temporary files"))?;
    }
    let resolved = |path: &Path| path.canonicalize().or_else(|_| std::path::absolute(path)).ok();
    let on_disk =
        sources.iter().filter_map(|source| PathBuf::from(source.name()).canonicalize().ok());
    let mut taken: Vec<PathBuf> = on_disk.collect();
    taken.extend(
        builder.recipe.sample.as_ref().and_then(|sample| sample.path.as_ref()?.canonicalize().ok()),
    );
    for path in output.into_iter().chain(builder.ids_out.as_deref()) {
        if resolved(path).is_some_and(|path| taken.contains(&path)) {
            return Err(Error::Options(format!(
                "{} is named twice and would be overwritten; choose another output",
                path.display()
            )));
        }
        taken.extend(resolved(path));
    }
    Ok(())
}
