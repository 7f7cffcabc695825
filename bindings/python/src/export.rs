//! Exports of a blob, and rasters of it.

use std::path::PathBuf;

use numpy::IntoPyArray;
use pyo3::prelude::*;
use tinpack::Export;

use crate::{Array, Handle, raised};

/// The window, the cell, the column and the threads.
type Request = (Option<[f64; 4]>, Option<f64>, Option<String>, usize);

fn what((window, cell, column, threads): Request) -> Export {
    let mut what = Export::new().threads(threads);
    if let Some([left, bottom, right, top]) = window {
        what = what.window([left, bottom], [right, top]);
    }
    what = cell.into_iter().fold(what, Export::cell);
    column.into_iter().fold(what, Export::column)
}

#[pyfunction]
pub fn export(py: Python<'_>, blob: &Handle, path: PathBuf, request: Request) -> PyResult<()> {
    py.detach(|| blob.0.export_with(path, &what(request))).map(drop).map_err(raised)
}

/// The values, how many of them make a row, and the north west corner.
#[pyfunction]
pub fn raster<'py>(
    py: Python<'py>,
    blob: &Handle,
    request: Request,
) -> PyResult<(Array<'py, f64>, usize, (f64, f64))> {
    let raster = py.detach(|| blob.0.raster(&what(request))).map_err(raised)?;
    Ok((raster.values.into_pyarray(py), raster.width, raster.corner.into()))
}
