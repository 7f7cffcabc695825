//! What a mesh stores at many ids at once. A surface has these too, though it has no locator.

use numpy::IntoPyArray;
use pyo3::prelude::*;
use tinpack::tinpack_core::implicit::Implicit;
use tinpack::{BlobCursor, Cursor, FaceId, FeatureId, Kind, Mesh, QueryError, VertexId};

use crate::{Array, Error, Handle, Ids, for_each_id, or_none, raised};

/// The pieces that are kept decoded while navigating.
const CACHED_PIECES: usize = 256;

type Answer<T> = Result<T, QueryError>;

/// The blob as an implicit mesh, which has its vertices by id but cannot navigate.
fn implicit_mesh(blob: &Handle) -> Option<Implicit<&[u8]>> {
    blob.0.implicit().ok().filter(|array| array.kind() == Kind::HeightField)
}

/// The column that was `found` under `name`.
fn column<C>(blob: &Handle, name: &str, found: Answer<Option<C>>) -> PyResult<C> {
    blob.0.check(found).map_err(raised)?.ok_or_else(|| {
        let columns = blob.0.summary().into_iter().flat_map(|about| about.columns);
        let names = Vec::from_iter(columns.map(|column| column.name));
        Error::new_err(format!("there is no column {name:?}; choose among {names:?}"))
    })
}

/// `N` numbers for each vertex of an implicit mesh.
fn each_implicit<'py, const N: usize>(
    py: Python<'py>,
    blob: &Handle,
    vertices: Ids<'py>,
    answer: impl Fn(VertexId) -> Answer<[f64; N]> + Sync,
) -> PyResult<Array<'py, f64>> {
    let ids = vertices.as_slice()?;
    let all = blob.detached(py, |_| for_each_id(ids, [f64::NAN; N], |id| answer(VertexId(id))))?;
    Ok(all.into_flattened().into_pyarray(py))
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
        let mesh = Mesh::open(blob.bytes())?;
        let words = mesh.workspace_words(CACHED_PIECES.min(ids.len() + 1));
        let mut cursor = Cursor::new(mesh, vec![0; words])?;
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
    if let Some(array) = implicit_mesh(blob) {
        return each_implicit(py, blob, vertices, |vertex| array.position(vertex));
    }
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
    if let Ok(map) = blob.0.map() {
        let column = column(blob, name, map.column(name))?;
        let ids = ids.as_slice()?;
        let value = |id| Ok(map.value(FeatureId(id), &column)?.unwrap_or(f64::NAN));
        return Ok(blob.detached(py, |_| for_each_id(ids, f64::NAN, value))?.into_pyarray(py));
    }
    if let Some(array) = implicit_mesh(blob) {
        let column = column(blob, name, array.column(name))?;
        return each_implicit(py, blob, ids, |vertex| Ok([array.vertex_value(vertex, &column)?]));
    }
    let column = column(blob, name, blob.0.mesh().map_err(raised)?.column(name))?;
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
