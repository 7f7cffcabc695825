//! The locator's queries along a path.

use numpy::{IntoPyArray, PyReadonlyArray1};
use pyo3::prelude::*;
use tinpack::locator::Ground;

use crate::locator::{PLAIN, ask};
use crate::{Array, Handle, Points, or_none, pairs};

/// The columns' names, each row's face, and each row's distance, x, y and values.
type Profile<'py> = (Vec<String>, Array<'py, i64>, Array<'py, f64>);

/// The ground's distance, x, y, face and value, and the distances at which a gap starts and ends.
type Sighting = (Option<(f64, f64, f64, u64, f64)>, Option<(f64, f64)>);

#[pyfunction]
pub fn transect<'py>(py: Python<'py>, blob: &Handle, path: Points<'py>) -> PyResult<Profile<'py>> {
    let path = pairs(&path)?;
    let (names, faces, numbers) = ask(py, blob, PLAIN, |locator| {
        let names = locator.fields().columns.clone();
        let (mut faces, mut numbers) = (Vec::new(), Vec::new());
        for (at, found) in locator.transect(path)?.rows() {
            faces.push(or_none(found.map(|found| found.face().0)));
            numbers.extend([at.distance, at.position[0], at.position[1]]);
            let value = |column| found.and_then(|found| found.value(column)).unwrap_or(f64::NAN);
            numbers.extend((0..names.len()).map(value));
        }
        Ok((names, faces, numbers))
    })?;
    Ok((names, faces.into_pyarray(py), numbers.into_pyarray(py)))
}

/// The first contact of a line with these `heights`, or without them the highest ground.
#[pyfunction]
pub fn sight(
    py: Python<'_>,
    blob: &Handle,
    path: Points<'_>,
    name: &str,
    heights: Option<PyReadonlyArray1<'_, f64>>,
) -> PyResult<Sighting> {
    let path = pairs(&path)?;
    let heights = heights.as_ref().map(PyReadonlyArray1::as_slice).transpose()?;
    let found = ask(py, blob, PLAIN, |locator| match (locator.column(name)?, heights) {
        (column, Some(heights)) => locator.first_contact(column, path, heights),
        (column, None) => locator.highest(column, path),
    })?;
    let parts = |Ground { at, face, value, .. }| {
        (at.distance, at.position[0], at.position[1], face.0, value)
    };
    Ok((found.ground.map(parts), found.gap.map(|[from, to]| (from.distance, to.distance))))
}
