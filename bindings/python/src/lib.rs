//! The extension module behind the Python package. It takes and gives flat arrays of exact types;
//! shapes, defaults and documentation are the Python side's.

mod build;
mod export;
mod locator;
mod navigate;
mod options;
mod path;
mod project;

use std::path::PathBuf;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};
use tinpack::{Kind, Sizes};

pyo3::create_exception!(tinpack, Error, PyValueError, "Bad input, a bad option or a damaged blob.");

/// The exception for an error: the matching `OSError` if the system refused, and otherwise [`Error`].
fn raised(error: tinpack::Error) -> PyErr {
    match &error {
        tinpack::Error::Io { source, .. } => {
            std::io::Error::new(source.kind(), error.to_string()).into()
        }
        _ => Error::new_err(error.to_string()),
    }
}

fn kind_name(kind: Kind) -> &'static str {
    match kind {
        Kind::HeightField => "height_field",
        Kind::Surface => "surface",
        Kind::Polygons => "polygons",
        Kind::Lines => "lines",
        _ => "unknown",
    }
}

fn bits(sizes: &Sizes) -> std::collections::BTreeMap<&'static str, u64> {
    let Sizes { connectivity, coordinates, index, columns, other, .. } = *sizes;
    let names = ["connectivity", "coordinates", "index", "columns", "other"];
    names.into_iter().zip([connectivity, coordinates, index, columns, other]).collect()
}

/// An opened blob. The functions of `locator` and `navigate` query it.
#[pyclass(frozen, module = "tinpack._native")]
struct Handle(tinpack::Blob);

impl Handle {
    /// Runs a query without the GIL.
    fn detached<T: Send>(
        &self,
        py: Python<'_>,
        query: impl FnOnce(&tinpack::Blob) -> Result<T, tinpack::QueryError> + Send,
    ) -> PyResult<T> {
        py.detach(|| self.0.check(query(&self.0))).map_err(raised)
    }
}

#[pymethods]
impl Handle {
    #[staticmethod]
    fn open(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        py.detach(|| tinpack::Blob::open(path)).map(Self).map_err(raised)
    }

    #[staticmethod]
    fn from_bytes(bytes: &[u8]) -> PyResult<Self> {
        tinpack::Blob::from_bytes(bytes.to_vec()).map(Self).map_err(raised)
    }

    fn name(&self) -> &str {
        self.0.name()
    }

    fn contents<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        Ok(PyBytes::new(py, py.detach(|| self.0.try_bytes()).map_err(raised)?))
    }

    fn info<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let (about, info) = (self.0.summary().map_err(raised)?, PyDict::new(py));
        let columns = |on_faces: bool| {
            let all = about.columns.iter().filter(|column| column.on_faces == on_faces);
            pyo3::types::PyTuple::new(py, Vec::from_iter(all.map(|column| &column.name)))
        };
        let [[x0, y0], [x1, y1]] = about.bounds;
        info.set_item("kind", kind_name(about.kind))?;
        info.set_item("layout", about.layout.to_string())?;
        info.set_item("faces", about.faces)?;
        info.set_item("vertices", about.vertices)?;
        info.set_item("bytes", about.sizes.bytes)?;
        info.set_item("bits", bits(&about.sizes))?;
        info.set_item("bounds", (x0, y0, x1, y1))?;
        info.set_item("step", about.step)?;
        info.set_item("crs", &about.crs)?;
        info.set_item("lonlat", about.lonlat)?;
        info.set_item("vertex_columns", columns(false)?)?;
        info.set_item("face_columns", columns(true)?)?;
        info.set_item("label", &about.label)?;
        info.set_item("source_ids", about.source_ids)?;
        let lacking = about.columns.iter().filter(|column| column.has_missing);
        let lacking = Vec::from_iter(lacking.map(|column| &column.name));
        info.set_item("missing", pyo3::types::PyTuple::new(py, lacking)?)?;
        info.set_item("max_error", about.max_error)?;
        info.set_item("depth", about.depth)?;
        Ok(info)
    }

    fn verify(&self, py: Python<'_>) -> PyResult<()> {
        py.detach(|| self.0.verify()).map_err(raised)
    }
}

/// Points as they come from Python: x and y in turn.
type Points<'py> = numpy::PyReadonlyArray1<'py, f64>;
/// Ids, where a negative one stands for none.
type Ids<'py> = numpy::PyReadonlyArray1<'py, i64>;
type Array<'py, T> = Bound<'py, numpy::PyArray1<T>>;

fn pairs<'a>(points: &'a Points<'_>) -> PyResult<&'a [[f64; 2]]> {
    Ok(points.as_slice()?.as_chunks().0)
}

/// An id as Python has it.
fn or_none(id: Option<u64>) -> i64 {
    id.map_or(-1, |id| id as i64)
}

/// `answer` for each id, or `none` for a negative one.
fn for_each_id<T: Clone, E>(
    ids: &[i64],
    none: T,
    mut answer: impl FnMut(u64) -> Result<T, E>,
) -> Result<Vec<T>, E> {
    ids.iter().map(|&id| u64::try_from(id).map_or(Ok(none.clone()), &mut answer)).collect()
}

#[pymodule(name = "_native")]
mod native {
    #[pymodule_export]
    use super::build::{build, listed, run_task};
    #[pymodule_export]
    use super::export::{export, raster};
    #[pymodule_export]
    use super::locator::{
        border_distance, interpolate, interpolate_rows, labels, locate, locate_all, shoot,
        source_features, weights,
    };
    #[pymodule_export]
    use super::navigate::{neighbors, positions, source_ids, triangles, values};
    #[pymodule_export]
    use super::path::{sight, transect};
    #[pymodule_export]
    use super::project::project;
    #[pymodule_export]
    use super::{Error, Handle};
}
