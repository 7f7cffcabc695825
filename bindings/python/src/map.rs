//! Queries on a map, for many points or ids at once.

use numpy::IntoPyArray;
use pyo3::prelude::*;
use tinpack::{Direction, FeatureId, Kind, Map, Point, QueryError};

use crate::{Array, Handle, Ids, Points, for_each_id, or_none, pairs};

fn each<T: Send>(
    py: Python<'_>,
    blob: &Handle,
    points: Points<'_>,
    answer: impl Fn(&Map<&[u8]>, Point) -> Result<T, QueryError> + Send,
) -> PyResult<Vec<T>> {
    let points = pairs(&points)?;
    blob.detached(py, move |blob| {
        let map = Map::open(blob.bytes())?;
        points.iter().map(|&[x, y]| answer(&map, map.point(x, y))).collect()
    })
}

#[pyfunction]
pub fn locate_features<'py>(
    py: Python<'py>,
    blob: &Handle,
    points: Points<'py>,
    nearest: Option<f64>,
) -> PyResult<Array<'py, i64>> {
    let features = each(py, blob, points, move |map, point| {
        let only_near = map.kind() == Kind::Lines && nearest.is_some();
        let found = match (if only_near { None } else { map.locate(point)? }, nearest) {
            (None, Some(distance)) => map.nearest_border(point, distance)?.map(|it| it.feature),
            (found, _) => found,
        };
        Ok(or_none(found.map(|feature| feature.0)))
    })?;
    Ok(features.into_pyarray(py))
}

/// The number of a point and of a feature that holds it, for each such pair.
#[pyfunction]
pub fn locate_all<'py>(
    py: Python<'py>,
    blob: &Handle,
    points: Points<'py>,
) -> PyResult<Array<'py, i64>> {
    let found =
        each(py, blob, points, |map, point| map.locate_all(point).collect::<Result<Vec<_>, _>>())?;
    let pairs = (0..)
        .zip(found)
        .flat_map(|(row, all)| all.into_iter().flat_map(move |it| [row, it.0 as i64]));
    Ok(Vec::from_iter(pairs).into_pyarray(py))
}

#[pyfunction]
pub fn border_distance<'py>(
    py: Python<'py>,
    blob: &Handle,
    points: Points<'py>,
    most: f64,
) -> PyResult<Array<'py, f64>> {
    let distances = each(py, blob, points, move |map, point| {
        Ok(map.nearest_border(point, most)?.map_or(f64::NAN, |it| it.distance_squared.sqrt()))
    })?;
    Ok(distances.into_pyarray(py))
}

/// The feature that each ray hits, and the y there.
#[pyfunction]
pub fn shoot<'py>(
    py: Python<'py>,
    blob: &Handle,
    points: Points<'py>,
    down: bool,
) -> PyResult<(Array<'py, i64>, Array<'py, f64>)> {
    let direction = if down { Direction::Down } else { Direction::Up };
    let hits = each(py, blob, points, move |map, point| {
        Ok(map
            .shoot(point, direction)?
            .map_or((-1, f64::NAN), |hit| (hit.feature.0 as i64, hit.y())))
    })?;
    let (features, heights): (Vec<i64>, Vec<f64>) = hits.into_iter().unzip();
    Ok((features.into_pyarray(py), heights.into_pyarray(py)))
}

#[pyfunction]
pub fn labels(py: Python<'_>, blob: &Handle, features: Ids<'_>) -> PyResult<Vec<Option<String>>> {
    let features = features.as_slice()?;
    blob.detached(py, |blob| {
        let map = Map::open(blob.bytes())?;
        for_each_id(features, None, |id| Ok(map.label(FeatureId(id))?.map(str::to_owned)))
    })
}

#[pyfunction]
pub fn source_features<'py>(
    py: Python<'py>,
    blob: &Handle,
    features: Ids<'py>,
) -> PyResult<Array<'py, i64>> {
    let features = features.as_slice()?;
    let ids = blob.detached(py, |blob| {
        let map = Map::open(blob.bytes())?;
        for_each_id(features, -1, |id| map.source_id(FeatureId(id)).map(or_none))
    })?;
    Ok(ids.into_pyarray(py))
}
