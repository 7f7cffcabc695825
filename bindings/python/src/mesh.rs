//! Queries on a mesh, for many points or ids at once.

use numpy::IntoPyArray;
use pyo3::prelude::*;
use tinpack::{Blob, BlobCursor, Column, Cursor, FaceId, Location, Mesh, QueryError, VertexId};
use tinpack::{locate_batch, locate_batch_ids};

use crate::{Array, Error, Handle, Ids, Points, for_each_id, or_none, pairs, raised};

/// The pieces that are kept decoded while navigating.
const CACHED_PIECES: usize = 256;
/// With a point for every so many bytes of a blob, most of its pages will be wanted.
const BYTES_A_POINT: usize = 1 << 16;

type Answer<T> = Result<T, QueryError>;

fn cursor(blob: &Blob, cached_pieces: usize) -> Answer<(Mesh<&[u8]>, BlobCursor<'_>)> {
    let mesh = Mesh::open(blob.bytes())?;
    Ok((mesh, Cursor::new(mesh, vec![0; mesh.workspace_words(cached_pieces)])?))
}

/// How to locate: the distance within which a miss takes the nearest triangle, and the threads.
type Search = (Option<f64>, usize);

fn search<T>(
    blob: &Blob,
    points: &[[f64; 2]],
    (nearest, threads): Search,
    batch: impl Fn(&Mesh<&[u8]>, &[[f64; 2]], usize) -> Answer<Vec<Option<T>>>,
    answer: impl Fn(Location) -> T,
) -> Answer<Vec<Option<T>>> {
    blob.read_ahead(points.len() > blob.bytes().len() / BYTES_A_POINT);
    let (mesh, mut cursor) = cursor(blob, 0)?;
    let mut found = batch(&mesh, points, threads)?;
    if let Some(distance) = nearest {
        for (miss, &[x, y]) in found.iter_mut().zip(points).filter(|(at, _)| at.is_none()) {
            *miss = cursor.nearest(mesh.point(x, y), distance)?.map(|near| answer(near.location));
        }
    }
    Ok(found)
}

fn column(blob: &Handle, name: &str) -> PyResult<Column> {
    let found = blob.0.check(blob.0.mesh().map_err(raised)?.column(name)).map_err(raised)?;
    found.ok_or_else(|| {
        let columns = blob.0.summary().into_iter().flat_map(|about| about.columns);
        let names = Vec::from_iter(columns.map(|column| column.name));
        Error::new_err(format!("there is no column {name:?}; choose among {names:?}"))
    })
}

#[pyfunction]
pub fn locate<'py>(
    py: Python<'py>,
    blob: &Handle,
    points: Points<'py>,
    how: Search,
) -> PyResult<Array<'py, i64>> {
    let points = pairs(&points)?;
    let faces = blob.detached(py, |blob| {
        let found = search(blob, points, how, locate_batch_ids, |at| at.face_id())?;
        Ok(Vec::from_iter(found.into_iter().map(|face| or_none(face.map(|it| it.0)))))
    })?;
    Ok(faces.into_pyarray(py))
}

#[pyfunction]
pub fn interpolate<'py>(
    py: Python<'py>,
    blob: &Handle,
    points: Points<'py>,
    how: Search,
    name: &str,
) -> PyResult<Array<'py, f64>> {
    let (points, column) = (pairs(&points)?, column(blob, name)?);
    let values: Vec<f64> = blob.detached(py, |blob| {
        let mesh = Mesh::open(blob.bytes())?;
        let value =
            |at: Option<Location>| at.map_or(Ok(f64::NAN), |at| mesh.interpolate(&at, &column));
        search(blob, points, how, locate_batch, |at| at)?.into_iter().map(value).collect()
    })?;
    Ok(values.into_pyarray(py))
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
    let (vertices, weights) = blob.detached(py, |blob| {
        let (found, (mesh, mut cursor)) =
            (search(blob, points, how, locate_batch, |at| at)?, cursor(blob, CACHED_PIECES)?);
        let (mut vertices, mut weights) =
            (vec![[-1; 3]; found.len()], vec![[f64::NAN; 3]; found.len()]);
        // In the order of the triangles, each piece is decoded once.
        let mut hits =
            Vec::from_iter((0..).zip(&found).filter_map(|(row, at)| Some((at.as_ref()?, row))));
        hits.sort_unstable_by_key(|(at, _)| at.face_id());
        for (at, row) in hits {
            weights[row] = at.weights();
            for (id, vertex) in vertices[row].iter_mut().zip(cursor.vertices(at.face())?) {
                *id = or_none(if source {
                    mesh.source_vertex(vertex)?
                } else {
                    Some(mesh.vertex_id(vertex)?.0)
                });
            }
        }
        Ok((vertices.into_flattened(), weights.into_flattened()))
    })?;
    Ok((vertices.into_pyarray(py), weights.into_pyarray(py)))
}

/// `N` answers for each id.
fn each<'py, T: numpy::Element + Copy + Send, const N: usize>(
    py: Python<'py>,
    blob: &Handle,
    (ids, none): (Ids<'py>, T),
    answer: impl Fn(&Mesh<&[u8]>, &mut BlobCursor<'_>, u64) -> Answer<[T; N]> + Send,
) -> PyResult<Array<'py, T>> {
    let ids = ids.as_slice()?;
    let all = blob.detached(py, move |blob| {
        let (mesh, mut cursor) = cursor(blob, CACHED_PIECES.min(ids.len() + 1))?;
        for_each_id(ids, [none; N], |id| answer(&mesh, &mut cursor, id))
    })?;
    Ok(all.into_flattened().into_pyarray(py))
}

#[pyfunction]
pub fn neighbors<'py>(
    py: Python<'py>,
    blob: &Handle,
    faces: Ids<'py>,
) -> PyResult<Array<'py, i64>> {
    each(py, blob, (faces, -1), |mesh, cursor, id| {
        let face = mesh.face(FaceId(id))?;
        let mut across = |corner| {
            let other = cursor.across(face, corner)?.map(|other| mesh.face_id(other));
            Ok::<_, QueryError>(or_none(other.transpose()?.map(|it| it.0)))
        };
        Ok([across(0)?, across(1)?, across(2)?])
    })
}

#[pyfunction]
pub fn triangles<'py>(
    py: Python<'py>,
    blob: &Handle,
    faces: Ids<'py>,
) -> PyResult<Array<'py, i64>> {
    each(py, blob, (faces, -1), |mesh, cursor, id| {
        let [a, b, c] = cursor.vertices(mesh.face(FaceId(id))?)?.map(|it| mesh.vertex_id(it));
        Ok([a?, b?, c?].map(|VertexId(id)| id as i64))
    })
}

#[pyfunction]
pub fn positions<'py>(
    py: Python<'py>,
    blob: &Handle,
    vertices: Ids<'py>,
) -> PyResult<Array<'py, f64>> {
    each(py, blob, (vertices, f64::NAN), |mesh, cursor, id| {
        cursor.position(mesh.vertex(VertexId(id))?)
    })
}

#[pyfunction]
pub fn values<'py>(
    py: Python<'py>,
    blob: &Handle,
    ids: Ids<'py>,
    name: &str,
) -> PyResult<Array<'py, f64>> {
    let column = column(blob, name)?;
    each(py, blob, (ids, f64::NAN), move |mesh, _, id| match column.on_faces() {
        true => Ok([mesh.face_value(mesh.face(FaceId(id))?, &column)?]),
        false => Ok([mesh.vertex_value(mesh.vertex(VertexId(id))?, &column)?]),
    })
}

/// The source ids of faces or of vertices, which are all none if the blob did not keep them.
#[pyfunction]
pub fn source_ids<'py>(
    py: Python<'py>,
    blob: &Handle,
    ids: Ids<'py>,
    of_faces: bool,
) -> PyResult<Array<'py, i64>> {
    each(py, blob, (ids, -1), move |mesh, _, id| match of_faces {
        true => Ok([or_none(mesh.source_face(mesh.face(FaceId(id))?)?)]),
        false => Ok([or_none(mesh.source_vertex(mesh.vertex(VertexId(id))?)?)]),
    })
}
