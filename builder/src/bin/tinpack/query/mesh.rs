//! What the mesh has at a batch of points: each one's triangle, source id and values.

use tinpack::{Blob, BlobCursor, Column, Mesh, QueryError, Result, locate_batch};
use tinpack_core::raw::tables;

use super::{Answers, Csv, Search};
use crate::text;

/// Up to this many points are located one by one, with no threads to start.
const FEW_POINTS: usize = 64;
/// About this much of a blob is mapped in before its pages are let go.
const RESIDENT_BYTES: usize = 32 << 20;

/// With a point for every so many bytes of a blob, most of its pages will be wanted.
const BYTES_A_POINT: usize = 1 << 16;

/// The answers for the latest batch.
struct MeshAnswers<'a> {
    blob: &'a Blob,
    mesh: Mesh<&'a [u8]>,
    cursor: BlobCursor<'a>,
    search: Search,
    columns: Vec<Column>,
    names: Vec<String>,
    /// For each row, the triangle's id and its source id.
    ids: Vec<Option<(u64, Option<u64>)>>,
    /// For each row, a value for each column.
    values: Vec<f64>,
}

pub fn locating(blob: &Blob, search: Search) -> Result<Box<dyn Answers + '_>> {
    if search.all || search.margin.is_some() {
        let problem = "--all and --margin are for maps, and this is a mesh; leave them out";
        return Err(tinpack::Error::Options(problem.to_owned()));
    }
    let mesh = blob.mesh()?;
    let columns: Vec<Column> = blob.check(mesh.columns().collect())?;
    let mut names = vec!["face".to_owned()];
    names.extend(blob.check(tables(&mesh).source_column())?.map(|_| "source_face".to_owned()));
    for column in &columns {
        names.push(text::printable(blob.check(mesh.column_name(column))?));
    }
    let (cursor, ids, values) = (blob.cursor(0)?, vec![], vec![]);
    Ok(Box::new(MeshAnswers { blob, mesh, cursor, search, columns, names, ids, values }))
}

impl Answers for MeshAnswers<'_> {
    fn names(&self) -> &[String] {
        &self.names
    }

    /// Scattered points would map in all of a large blob, so there they are taken one district at
    /// a time.
    fn find(&mut self, points: &[[f64; 2]]) -> Result<()> {
        self.blob.read_ahead(points.len() > self.blob.bytes().len() / BYTES_A_POINT);
        self.ids.clear();
        self.ids.resize(points.len(), None);
        self.values.resize(points.len() * self.columns.len(), 0.0);
        let mut rows: Vec<usize> = (0..points.len()).collect();
        let (blob, districts) = (self.blob, self.blob.bytes().len().div_ceil(RESIDENT_BYTES));
        if districts == 1 || points.len() <= FEW_POINTS {
            return blob.check(self.find_rows(&rows, points));
        }
        let [min, max] = blob.check(self.mesh.bounds())?;
        let scale = f64::from(u32::MAX) / (max[0] - min[0]).max(max[1] - min[1]);
        rows.sort_by_cached_key(|&row| {
            let [x, y] = [0, 1].map(|axis| ((points[row][axis] - min[axis]) * scale) as u32);
            fast_hilbert::xy2h(x, y, 32)
        });
        for district in rows.chunks((points.len() / districts).max(FEW_POINTS)) {
            let points: Vec<[f64; 2]> = district.iter().map(|&row| points[row]).collect();
            blob.check(self.find_rows(district, &points))?;
            blob.release_pages();
        }
        Ok(())
    }

    fn hit(&self, row: usize) -> bool {
        self.ids[row].is_some()
    }

    fn write(&self, row: usize, csv: &mut Csv<'_>) {
        let Some((face, source)) = self.ids[row] else {
            return self.names.iter().for_each(|_| csv.empty());
        };
        csv.id(face);
        source.into_iter().for_each(|source| csv.id(source));
        let values = &self.values[row * self.columns.len()..][..self.columns.len()];
        values.iter().for_each(|&value| csv.number(value));
    }
}

impl MeshAnswers<'_> {
    /// Answers `rows`, which are at `points`.
    fn find_rows(&mut self, rows: &[usize], points: &[[f64; 2]]) -> Result<(), QueryError> {
        let mesh = self.mesh;
        let mut found = if points.len() <= FEW_POINTS {
            let each = points.iter().map(|&[x, y]| self.cursor.locate(mesh.point(x, y)));
            each.collect::<Result<_, _>>()?
        } else {
            locate_batch(&mesh, points, self.search.threads)?
        };
        if let Some(distance) = self.search.nearest {
            for (miss, &[x, y]) in found.iter_mut().zip(points).filter(|(at, _)| at.is_none()) {
                *miss = self.cursor.nearest(mesh.point(x, y), distance)?.map(|near| near.location);
            }
        }
        for (location, &row) in found.iter().zip(rows) {
            let Some(location) = location else { continue };
            let kept_ids = self.names.len() - self.columns.len() > 1;
            let source = if kept_ids { mesh.source_face(location.face())? } else { None };
            self.ids[row] = Some((location.face_id().0, source));
            let at_a_vertex =
                location.weights_fixed().iter().filter(|&&part| part > 0).count() == 1;
            let values = &mut self.values[row * self.columns.len()..];
            for (value, column) in values.iter_mut().zip(&self.columns) {
                let (exact, range) = tables(&mesh).interpolate(location, column)?;
                *value = if at_a_vertex || range == 0.0 { exact } else { denoised(exact, range) };
            }
        }
        Ok(())
    }
}

/// `value` rounded to the last decimal place that interpolating over `range` gets right.
pub fn denoised(value: f64, range: f64) -> f64 {
    // Twice the error that weights good to 2^-39, and a few float roundings, can add up to.
    let noise = range / (1u64 << 37) as f64 + value.abs() * 4.0 * f64::EPSILON;
    let place = noise.log10().ceil() as i32;
    if (-22..=0).contains(&place) {
        // These powers of ten are exact, so the quotient is the float nearest to the decimal.
        let power = 10u128.pow(place.unsigned_abs()) as f64;
        return (value * power).round() / power;
    }
    format!("{}e{place}", (value / 10f64.powi(place)).round()).parse().unwrap_or(value)
}
