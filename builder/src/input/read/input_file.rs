//! A file as a [`Source`]: opens it, detects its format and hands it to that format's reader.

use std::fmt;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use super::Format;
use super::bytes::beside;
use super::bytes::input::{self, Input};
use super::format::Holds;
use super::samples::Survey;
use crate::{Duplicates, Error, Place, Result, Sink, Source};

/// The options for reading a file, other than its format.
#[derive(Clone, Debug, Default)]
pub(super) struct Settings {
    pub classes: Option<Vec<u8>>,
    pub max_error: Option<f64>,
    pub max_edge: Option<f64>,
    pub breaklines: Option<PathBuf>,
    pub duplicates: Option<Duplicates>,
    pub axes: Option<[String; 3]>,
    pub surface: Option<String>,
    pub layer: Option<String>,
    /// A raster's band, from 1.
    pub band: Option<u16>,
    /// A time step, from 1, or back from -1.
    pub time: Option<i64>,
    /// The columns that the build names.
    pub columns: Option<Vec<String>>,
    pub memory: u64,
}

impl Format {
    /// Whether it holds scattered points.
    pub(super) fn has_points(self) -> bool {
        matches!(self, Self::Las | Self::Xyz)
    }
}

impl Settings {
    /// Refuses a setting that means nothing for `format`.
    fn check(&self, name: &str, format: Format) -> Result<()> {
        let samples = matches!(format.holds(), Holds::Samples);
        let choices = [
            ("--layer", self.layer.is_some(), "files of several layers or meshes"),
            ("--band", self.band.is_some(), "rasters"),
            ("--time", self.time.is_some(), "a model's results"),
        ];
        let mut misplaced =
            choices.iter().filter(|&&(name, given, _)| given && !format.takes(name));
        let for_points = [
            ("--max-edge", self.max_edge.is_some()),
            ("--breaklines", self.breaklines.is_some()),
            ("--duplicates", self.duplicates.is_some()),
        ];
        let (option, takers) = if let Some(&(option, _, takers)) = misplaced.next() {
            (option, takers)
        } else if let Some((option, _)) = for_points.iter().find(|it| it.1 && !format.has_points())
        {
            (*option, "points")
        } else if self.max_edge.is_some_and(|length| !(length > 0.0 && length.is_finite())) {
            return Err(Error::Options(
                "--max-edge must be a length above zero, such as 50".into(),
            ));
        } else if self.classes.is_some() && format != Format::Las {
            ("--classes", "LAS and LAZ")
        } else if self.surface.is_some() && format != Format::LandXml {
            ("--surface", "LandXML")
        } else if self.axes.is_some() && format != Format::Xyz {
            ("--xyz", "tables of points")
        } else if self.max_error.is_some() && !samples {
            ("--max-error", "points and rasters")
        } else if self.max_error.is_some_and(|error| !(0.0..f64::INFINITY).contains(&error)) {
            let problem = "--max-error must be a height of zero or more, such as 0.25";
            return Err(Error::Options(problem.to_owned()));
        } else {
            return Ok(());
        };
        let problem =
            format!("{option} is only for {takers}, and {name} is {format}; leave it out");
        Err(Error::Options(problem))
    }
}

/// A mesh or a map in a file or on standard input, gzipped or not, in any [`Format`].
///
/// Nothing is opened until the mesh is streamed, and memory does not grow with a mesh file. Points
/// and rasters are triangulated in [memory](Self::memory).
///
/// ```
/// use tinpack::Builder;
/// use tinpack::read::{Format, InputFile};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("mesh.txt");
/// std::fs::write(&path, "v 0 0 1\nv 4 0 1\nv 0 4 2\nf 1 2 3\n")?;
/// let (_, report) = Builder::new().build_to_vec([InputFile::new(&path).format(Format::Obj)])?;
/// assert_eq!((report.vertices, report.faces), (3, 1));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct InputFile {
    pub(super) path: PathBuf,
    format: Option<Format>,
    /// The layer as it was given. The settings keep it unless it named a member of a zip.
    layer: Option<String>,
    pub(super) settings: Settings,
    /// The samples that it shares with the files it is read [`together`](Self::together) with, and
    /// whether it is the last of those.
    pub(super) survey: (Arc<Mutex<Survey>>, bool),
    /// The input, if it has been opened to detect its format but not yet streamed. A pipe cannot be
    /// opened twice.
    opened: Option<(Input, Format)>,
    /// It sends points with no faces, to a sink that triangulates them.
    pub(super) loose: bool,
}

impl fmt::Debug for InputFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("InputFile").field("path", &self.path).finish_non_exhaustive()
    }
}

impl InputFile {
    /// The mesh at `path`, or on standard input if that is `-`. Its content and name tell its
    /// format.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        let settings = Settings { memory: 1 << 30, ..Settings::default() };
        let survey = (Arc::default(), true);
        Self {
            path: path.into(),
            format: None,
            layer: None,
            settings,
            survey,
            opened: None,
            loose: false,
        }
    }

    /// Makes tiles of points, or of a raster, one terrain with no seams. Give the builder all of
    /// the result, in order. Meshes among the files stay as they are, and must come first.
    pub fn together(files: impl IntoIterator<Item = Self>) -> Vec<Self> {
        let mut files = Vec::from_iter(files);
        let shared = Arc::default();
        for (from_end, file) in files.iter_mut().rev().enumerate() {
            file.survey = (Arc::clone(&shared), from_end == 0);
        }
        files
    }

    /// Reads the file as `format`, whatever its content and name suggest.
    #[must_use]
    pub fn format(self, format: Format) -> Self {
        Self { format: Some(format), ..self }
    }

    /// Picks one of a LandXML file's surfaces, by its name or by its number from 1.
    #[must_use]
    pub fn surface(mut self, name: impl Into<String>) -> Self {
        self.settings.surface = Some(name.into());
        self
    }

    /// Picks one of a file's layers or meshes, by its name or by its number from 1.
    #[must_use]
    pub fn layer(mut self, name: impl Into<String>) -> Self {
        self.layer = Some(name.into());
        self
    }

    /// Takes the heights from this band of a raster, counted from 1.
    #[must_use]
    pub fn band(mut self, number: u16) -> Self {
        self.settings.band = Some(number);
        self
    }

    /// Takes a model's variables at this time step. The first is 1, and the last is -1.
    #[must_use]
    pub fn time(mut self, step: i64) -> Self {
        self.settings.time = Some(step);
        self
    }

    /// Keeps only the LiDAR points of these classes. Ground is 2.
    #[must_use]
    pub fn classes(mut self, classes: impl IntoIterator<Item = u8>) -> Self {
        self.settings.classes = Some(classes.into_iter().collect());
        self
    }

    /// Thins points or a raster to a mesh that is within `height` of every sample.
    #[must_use]
    pub fn max_error(mut self, height: f64) -> Self {
        self.settings.max_error = Some(height);
        self
    }

    /// Leaves out the triangles between points that have an edge longer than `length`, in the units
    /// of x and y. Gaps and bays then stay empty. Thinning covers the same ground.
    #[must_use]
    pub fn max_edge(mut self, length: f64) -> Self {
        self.settings.max_edge = Some(length);
        self
    }

    /// Makes edges of the lines and rings in a file of any map format, whose vertices must
    /// have heights. Points are triangulated round them, and thinning keeps them.
    #[must_use]
    pub fn breaklines(mut self, path: impl Into<PathBuf>) -> Self {
        self.settings.breaklines = Some(path.into());
        self
    }

    /// Picks the height where several points have the same x and y. Without a rule the first is
    /// kept, and the others are [reported](crate::Dirt::DuplicatePoint).
    #[must_use]
    pub fn duplicates(mut self, rule: Duplicates) -> Self {
        self.settings.duplicates = Some(rule);
        self
    }

    /// Takes x, y and z from these columns of a table: names in its header, or numbers from 1 if
    /// it has none.
    #[must_use]
    pub fn axes(mut self, columns: [impl Into<String>; 3]) -> Self {
        self.settings.axes = Some(columns.map(Into::into));
        self
    }

    /// Sets the memory budget, which is 1 GiB by default. Points, a raster or one feature of a map
    /// that would take the build past `bytes` are refused.
    #[must_use]
    pub fn memory(mut self, bytes: u64) -> Self {
        self.settings.memory = bytes;
        self
    }

    /// Opens the file to tell its format, and keeps it for streaming.
    pub(super) fn peek_format(&mut self) -> Result<Format> {
        let opened = self.open()?;
        Ok(self.opened.insert(opened).1)
    }

    pub(super) fn open(&mut self) -> Result<(Input, Format)> {
        if let Some(opened) = self.opened.take() {
            return Ok(opened);
        }
        self.settings.layer.clone_from(&self.layer);
        let mut input = Input::open_layer(&self.path, &mut self.settings.layer)?;
        if input.peek(1)?.is_empty() {
            return Err(input.error(Place::Whole, "it is empty", "copy or export it again"));
        }
        let format = match self.format {
            Some(format) => format,
            None => Format::detect(&mut input)?,
        };
        self.settings.check(input.name(), format)?;
        Ok((input, format))
    }
}

impl Source for InputFile {
    fn name(&self) -> String {
        input::name_of(&self.path)
    }

    fn is_map(&mut self) -> Result<bool> {
        Ok(self.peek_format()?.is_map())
    }

    fn want_columns(&mut self, names: &[String]) {
        self.settings.columns = Some(names.to_vec());
    }

    fn stands_alone(&mut self) -> Result<bool> {
        Ok(self.loose || !matches!(self.peek_format()?.holds(), Holds::Samples))
    }

    fn stream(&mut self, sink: &mut dyn Sink) -> Result<()> {
        let (mut input, format) = self.open()?;
        input.memory = self.settings.memory;
        let (survey, last) = &self.survey;
        let mut survey = survey.lock().unwrap_or_else(PoisonError::into_inner);
        match format.holds() {
            Holds::Samples => survey.read((input, format), &self.settings, *last, sink),
            _ if !survey.is_empty() => {
                let cause = "a mesh comes after points or a raster";
                Err(input.error(Place::Whole, cause, "name the meshes first"))
            }
            Holds::Mesh(read) | Holds::Map(read) => read(input, &self.settings, sink),
        }
    }

    fn thin_afresh(&mut self, error: f64) -> Result<bool> {
        (self.settings.max_error, self.opened) = (Some(error), None);
        // Opening it checks that it has samples.
        self.open().map(|_| true)
    }

    fn file_length(&mut self) -> Option<u64> {
        self.open().ok()?.0.length()
    }

    fn as_any(&mut self) -> Option<&mut dyn std::any::Any> {
        Some(self)
    }

    fn fingerprint(&self) -> Option<Vec<u8>> {
        let settings = Settings { memory: 0, layer: self.layer.clone(), ..self.settings.clone() };
        let choices = format!("{:?} {settings:?} {}", self.format, self.survey.1);
        let breaklines = settings.breaklines.as_deref().map_or(Some(Vec::new()), beside::stamp)?;
        Some([beside::stamp(&self.path)?, breaklines, choices.into()].concat())
    }
}
