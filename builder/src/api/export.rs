//! Parts of a blob, and rasters of it: what a user asks for, and which code serves that.

use std::path::Path;

use super::raster::Sampler;
use crate::model::window::{self, Window};
use crate::output::export::{self, geotiff};
use crate::{Blob, Error, Result, Summary};

/// What [`Blob::export_with`] writes, or [`Blob::raster`] gives.
///
/// ```
/// # use tinpack::{Arrays, Blob, Builder, Export};
/// # let corners = [[0.0, 0.0], [4.0, 0.0], [0.0, 4.0]];
/// # let slope = Arrays::new(&corners, &[[0u32, 1, 2]]).vertex_column("z", &[0.0, 4.0, 0.0]);
/// # let blob = Blob::from_bytes(Builder::new().build_to_vec([slope])?.0)?;
/// # let folder = tempfile::tempdir()?;
/// # let folder = folder.path();
/// let corner = Export::new().window([0.0, 0.0], [2.0, 1.0]);
/// assert_eq!(blob.export_with(folder.join("corner.ply"), &corner)?.count, 1);
///
/// let cells = corner.cell(1.0);
/// blob.export_with(folder.join("corner.tif"), &cells)?;
/// assert_eq!(blob.raster(&cells)?.values, [0.5, 1.5]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Export {
    window: Option<Window>,
    pub(super) cell: Option<f64>,
    pub(super) column: Option<String>,
    pub(super) threads: usize,
}

/// What [`Blob::export_with`] wrote.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Exported {
    /// The faces or the features, or the cells that have a value.
    pub count: u64,
}

impl Export {
    /// All of the blob.
    pub fn new() -> Self {
        Self::default()
    }

    /// Takes only the box from `min` to `max`. With longitudes it may cross the seam.
    ///
    /// The triangles or features that touch it are kept whole. A raster starts at its north west
    /// corner.
    #[must_use]
    pub fn window(self, min: [f64; 2], max: [f64; 2]) -> Self {
        Self { window: Some([min, max]), ..self }
    }

    /// Sets the side of a raster's cells, in the units of x and y.
    #[must_use]
    pub fn cell(self, side: f64) -> Self {
        Self { cell: Some(side), ..self }
    }

    /// Fills a raster from this column, and not from `z`.
    #[must_use]
    pub fn column(self, name: impl Into<String>) -> Self {
        Self { column: Some(name.into()), ..self }
    }

    /// The most threads that fill a raster. The default is 0, which is one for each core.
    #[must_use]
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    pub(super) fn checked_window(&self, about: &Summary) -> Result<Option<Window>> {
        self.window.map(|window| window::checked(window, about.lonlat)).transpose()
    }
}

impl Blob {
    /// As [`export`](Self::export), for a window, or as a GeoTIFF if `path` ends in `.tif` or
    /// `.tiff`.
    ///
    /// A window of a mesh and a raster read only the zones that they meet. Like a query, they do not
    /// check the checksums.
    pub fn export_with(&self, path: impl AsRef<Path>, what: &Export) -> Result<Exported> {
        let path = path.as_ref();
        let count = if geotiff::is_named(path) {
            Sampler::new(self, what)?.write(path)?
        } else if what.cell.is_some() || what.column.is_some() {
            let path = path.display();
            let problem = format!("--cell and --column are for a raster; end {path} in .tif");
            return Err(Error::Options(problem));
        } else {
            export::export(&self.raw, path, what.checked_window(&self.summary()?)?)?
        };
        Ok(Exported { count })
    }
}
