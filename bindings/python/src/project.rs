//! Query points that are in another CRS than the blob.

use numpy::IntoPyArray;
use pyo3::prelude::*;

use crate::{Array, Handle, Points, pairs, raised};

/// The points in the blob's system, and the warnings about them.
#[pyfunction]
pub fn project<'py>(
    py: Python<'py>,
    blob: &Handle,
    points: Points<'py>,
    crs: &str,
) -> PyResult<(Array<'py, f64>, Vec<String>)> {
    let points = pairs(&points)?;
    let projected = py.detach(|| {
        let mut reprojection = blob.0.reprojection_from(crs)?;
        Ok((reprojection.points(points), reprojection.warnings()))
    });
    let (points, warnings) = projected.map_err(raised)?;
    Ok((points.into_flattened().into_pyarray(py), warnings))
}
