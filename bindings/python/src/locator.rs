//! The queries of the library's locator, on any blob that has them.

use numpy::IntoPyArray;
use pyo3::prelude::*;
use tinpack::locator::Corners;
use tinpack::{Direction, Distance, FaceId, Locator};

use crate::{Array, Error, Handle, Ids, Points, for_each_id, or_none, pairs, raised};

/// A distance as Python gives it: a number, or a text such as "50km".
#[derive(FromPyObject)]
pub enum Length {
    Number(f64),
    Text(String),
}

impl Length {
    fn distance(self) -> tinpack::Result<Distance> {
        match self {
            Self::Number(number) => Ok(number.into()),
            Self::Text(text) => text.parse(),
        }
    }
}

/// How to locate: the distance within which a miss takes the nearest face, and the threads.
type Search = (Option<Length>, usize);

/// The search of a method that has neither argument.
pub const PLAIN: Search = (None, 1);

/// Runs a query without the GIL.
pub fn ask<T: Send>(
    py: Python<'_>,
    blob: &Handle,
    (nearest, threads): Search,
    query: impl FnOnce(&mut Locator<'_>) -> tinpack::Result<T> + Send,
) -> PyResult<T> {
    let run = || {
        let mut locator = blob.0.locator()?.threads(threads);
        if let Some(length) = nearest {
            locator = locator.nearest(length.distance()?);
        }
        query(&mut locator)
    };
    py.detach(run).map_err(raised)
}

#[pyfunction]
pub fn locate<'py>(
    py: Python<'py>,
    blob: &Handle,
    points: Points<'py>,
    how: Search,
) -> PyResult<Array<'py, i64>> {
    let points = pairs(&points)?;
    let faces = ask(py, blob, how, |locator| {
        let faces = locator.faces(points)?;
        Ok(Vec::from_iter(faces.into_iter().map(|face| or_none(face.map(|it| it.0)))))
    })?;
    Ok(faces.into_pyarray(py))
}

/// For each point, its value in each of the named columns.
#[pyfunction]
pub fn interpolate<'py>(
    py: Python<'py>,
    blob: &Handle,
    points: Points<'py>,
    how: Search,
    names: Vec<String>,
) -> PyResult<Array<'py, f64>> {
    let points = pairs(&points)?;
    let values = ask(py, blob, how, |locator| {
        let columns = names.iter().map(|name| locator.column(name));
        let columns = columns.collect::<tinpack::Result<Vec<_>>>()?;
        locator.interpolate(&columns, points)
    })?;
    Ok(values.into_pyarray(py))
}

/// Each of `rows`, which has a value for each source id of a vertex, at each point. Also returns how
/// long a row must be, and no values if it is shorter.
#[pyfunction]
pub fn interpolate_rows<'py>(
    py: Python<'py>,
    blob: &Handle,
    points: Points<'py>,
    how: Search,
    rows: numpy::PyReadonlyArray2<'py, f64>,
) -> PyResult<(Array<'py, f64>, u64)> {
    let (points, rows) = (pairs(&points)?, rows.as_array());
    let (values, needed) = ask(py, blob, how, |locator| {
        let found = locator.source_weights(points)?;
        let needed = found.iter().flatten().flat_map(|at| at.vertices).max().map_or(0, |id| id + 1);
        let mut values = Vec::new();
        for row in rows.outer_iter().filter(|row| row.len() as u64 >= needed) {
            // A vertex with no weight has no say, even if its value is missing.
            let share = |at: &Corners, corner: usize| match at.weights[corner] {
                0.0 => 0.0,
                weight => weight * row[at.vertices[corner] as usize],
            };
            let value = |at: &Corners| share(at, 0) + share(at, 1) + share(at, 2);
            values.extend(found.iter().map(|at| at.as_ref().map_or(f64::NAN, value)));
        }
        Ok((values, needed))
    })?;
    Ok((values.into_pyarray(py), needed))
}

/// Each point's three vertices, by their source ids if `source`, and their weights.
#[pyfunction]
pub fn weights<'py>(
    py: Python<'py>,
    blob: &Handle,
    points: Points<'py>,
    how: Search,
    source: bool,
) -> PyResult<(Array<'py, i64>, Array<'py, f64>)> {
    let points = pairs(&points)?;
    let (vertices, weights): (Vec<[i64; 3]>, Vec<[f64; 3]>) = ask(py, blob, how, |locator| {
        let found = if source { locator.source_weights(points) } else { locator.weights(points) }?;
        let parts = |corners: Corners| (corners.vertices.map(|id| id as i64), corners.weights);
        Ok(found.into_iter().map(|at| at.map_or(([-1; 3], [f64::NAN; 3]), parts)).unzip())
    })?;
    Ok((vertices.into_flattened().into_pyarray(py), weights.into_flattened().into_pyarray(py)))
}

/// The number of a point and of a face that holds it, for each such pair.
#[pyfunction]
pub fn locate_all<'py>(
    py: Python<'py>,
    blob: &Handle,
    points: Points<'py>,
) -> PyResult<Array<'py, i64>> {
    let points = pairs(&points)?;
    let pairs = ask(py, blob, PLAIN, |locator| {
        let answers = locator.locate_all(points)?;
        let of_point = |point| answers.all(point).map(move |it| [point as i64, it.face().0 as i64]);
        Ok(Vec::from_iter((0..answers.len()).flat_map(of_point)))
    })?;
    // A face's label is that of its first feature, so these ids would hide the others.
    if let Some([[point, _], _]) = pairs.windows(2).find(|two| two[0] == two[1]) {
        return Err(Error::new_err(format!(
            "point {point} is in features that overlap, which share one id in the implicit \
             layout; build the default layout, or use `tinpack locate --all`"
        )));
    }
    Ok(pairs.into_flattened().into_pyarray(py))
}

#[pyfunction]
pub fn border_distance<'py>(
    py: Python<'py>,
    blob: &Handle,
    points: Points<'py>,
    most: Length,
) -> PyResult<Array<'py, f64>> {
    let points = pairs(&points)?;
    let distances = ask(py, blob, PLAIN, |locator| {
        let distances = locator.border_distances(points, most.distance()?)?;
        Ok(Vec::from_iter(distances.into_iter().map(|it| it.unwrap_or(f64::NAN))))
    })?;
    Ok(distances.into_pyarray(py))
}

/// The face that each ray hits, and the y there.
#[pyfunction]
pub fn shoot<'py>(
    py: Python<'py>,
    blob: &Handle,
    points: Points<'py>,
    down: bool,
) -> PyResult<(Array<'py, i64>, Array<'py, f64>)> {
    let points = pairs(&points)?;
    let direction = if down { Direction::Down } else { Direction::Up };
    let (faces, heights): (Vec<i64>, Vec<f64>) = ask(py, blob, PLAIN, |locator| {
        let hits = locator.shoot(points, direction)?.into_iter();
        Ok(hits.map(|hit| hit.map_or((-1, f64::NAN), |hit| (hit.face.0 as i64, hit.y))).unzip())
    })?;
    Ok((faces.into_pyarray(py), heights.into_pyarray(py)))
}

/// The labels of a map's faces, if it has labels.
#[pyfunction]
pub fn labels(
    py: Python<'_>,
    blob: &Handle,
    faces: Ids<'_>,
) -> PyResult<Option<Vec<Option<String>>>> {
    let faces = faces.as_slice()?;
    ask(py, blob, PLAIN, |locator| {
        let has_labels = locator.fields().label;
        let label = |id| Ok(locator.label(FaceId(id))?.as_deref().map(str::to_owned));
        has_labels.then(|| for_each_id(faces, None, label)).transpose()
    })
}

/// The source ids of a map's faces, if it kept them.
#[pyfunction]
pub fn source_features<'py>(
    py: Python<'py>,
    blob: &Handle,
    faces: Ids<'py>,
) -> PyResult<Option<Array<'py, i64>>> {
    let faces = faces.as_slice()?;
    let ids = ask(py, blob, PLAIN, |locator| {
        let source_id = |id| locator.source_id(FaceId(id)).map(or_none);
        locator.fields().source_id.then(|| for_each_id(faces, -1, source_id)).transpose()
    })?;
    Ok(ids.map(|ids| ids.into_pyarray(py)))
}
