//! A mesh's faces, which wait on disk until all of its vertices have come.
//!
//! Two sorts then bring each face its corners. Faces that stay straight go on as they are. The
//! others are counted first, so that a mesh that would grow without bound is refused at once.

use super::bends::{Bends, Twice};
use super::split::{Corner, Splitter};
use crate::input::read::Fault;
use crate::model::crew::Solo;
use crate::model::source::MAX_SOURCE_ID;
use crate::support::scale::{Spread, Step};
use crate::support::spill::{RowTable, Sorted, Sorter, Store, TableReader, TableWriter};
use crate::{Error, Place, Result, Sink};

/// The most triangles that splitting may add, unless that is less than this many for each face.
const MOST_ADDED: f64 = 32e6;
const GROWTH: f64 = 16.0;
/// Stands for the id of a corner that is no vertex.
const ABSENT: u64 = u64::MAX;

pub struct Spool<'s> {
    store: &'s Store,
    /// The id, x and y in both systems, and the values.
    vertices: TableWriter<'s>,
    /// The id, the number of corners, and the values.
    faces: TableWriter<'s>,
    /// The vertex, and the corner's position among all corners.
    corners: TableWriter<'s>,
    next_id: u64,
    spreads: Vec<Spread>,
    row: Vec<u64>,
}

fn sorted<'s>(solo: &'s Solo, table: &RowTable, width: usize) -> Result<Sorted<'s>> {
    let mut sorter = Sorter::new(&solo.store, width, solo.builder.share());
    table.for_each(&solo.store, |row| sorter.push(row))?;
    solo.store.remove(&table.name);
    solo.pool.install(|| sorter.finish())
}

fn floats(words: &[u64]) -> Vec<f64> {
    words.iter().map(|&word| f64::from_bits(word)).collect()
}

fn corner(row: &[u64]) -> Corner {
    let [from, to] = [1, 3].map(|at| [row[at], row[at + 1]].map(f64::from_bits));
    Corner { id: row[0], at: Twice { from, to }, values: floats(&row[5..]) }
}

/// The power of ten that a new vertex's value is rounded to: that of the column's own digits, or a
/// millionth of its range if that is finer. The column then still fits a grid exactly.
fn rounding(spread: &Spread) -> Option<i32> {
    let finest = Step::exact(&[*spread])?.value().min((spread.max - spread.min) / 1e6);
    Some((finest.log10() + 1e-9).floor() as i32).filter(|power| finest > 0.0 && power.abs() <= 22)
}

impl<'s> Spool<'s> {
    /// For vertices and faces with so many values.
    pub fn new(store: &'s Store, [on_vertices, on_faces]: [usize; 2]) -> Self {
        let [vertices, faces, corners] =
            [5 + on_vertices, 2 + on_faces, 2].map(|width| TableWriter::scratch(store, width));
        let spreads = vec![Spread::default(); on_vertices];
        Self { store, vertices, faces, corners, next_id: 0, spreads, row: Vec::new() }
    }

    pub fn vertex(&mut self, id: u64, at: Twice, values: impl Iterator<Item = f64>) -> Result<()> {
        self.next_id = self.next_id.max(id.min(MAX_SOURCE_ID) + 1);
        self.row.clear();
        self.row.push(id);
        self.row.extend([at.from, at.to].as_flattened().iter().map(|it| it.to_bits()));
        for (value, spread) in values.zip(&mut self.spreads) {
            spread.add(value);
            self.row.push(value.to_bits());
        }
        self.vertices.push(&self.row)
    }

    pub fn face(&mut self, id: u64, corners: &[u64], values: &[f64]) -> Result<()> {
        self.row.clear();
        self.row.extend([id, corners.len() as u64]);
        self.row.extend(values.iter().map(|it| it.to_bits()));
        corners.iter().try_for_each(|&it| self.corners.push(&[it, self.corners.rows()]))?;
        self.faces.push(&self.row)
    }

    /// For each corner in order: its position, the id that it asks for, and its vertex's row.
    fn join<'a>(
        solo: &'a Solo,
        [vertices, corners]: [RowTable; 2],
        width: usize,
    ) -> Result<Sorted<'a>> {
        let (mut vertices, mut corners) =
            (sorted(solo, &vertices, width)?, sorted(solo, &corners, 2)?);
        let mut joined = Sorter::new(&solo.store, 2 + width, solo.builder.share());
        let mut vertex = vertices.next()?.map(<[u64]>::to_vec);
        let (absent, mut row) = (vec![ABSENT; width], Vec::new());
        while let Some(&[id, position]) = corners.next()? {
            while let Some(held) = vertex.as_mut().filter(|held| held[0] < id) {
                match vertices.next()? {
                    Some(next) => held.copy_from_slice(next),
                    None => vertex = None,
                }
            }
            row.clear();
            row.extend([position, id]);
            row.extend(vertex.as_ref().filter(|held| held[0] == id).unwrap_or(&absent));
            joined.push(&row)?;
        }
        drop((vertices, corners));
        solo.pool.install(|| joined.finish())
    }

    /// Sends the faces, and the vertices that splitting adds.
    pub fn send(
        self,
        solo: &Solo,
        bends: &mut Bends,
        name: &str,
        sink: &mut dyn Sink,
    ) -> Result<()> {
        let Self { store, vertices, faces, corners, next_id, spreads, .. } = self;
        let (count, width) = (faces.rows(), 5 + spreads.len());
        let faces = faces.finish()?;
        let mut joined = Self::join(solo, [vertices.finish()?, corners.finish()?], width)?;
        let fault =
            |id| move |(cause, remedy): Fault| Error::input(name, Place::Face(id), cause, remedy);
        let mut bent = [faces.width, width].map(|width| TableWriter::scratch(store, width));
        let (mut rows, mut ids, mut ends) = (Vec::new(), Vec::new(), Vec::new());
        let (mut expected, mut done) = (0.0, 0);
        faces.for_each(store, |face| {
            if done % 4096 == 0 {
                sink.progress("projecting", done, Some(count))?;
            }
            done += 1;
            rows.clear();
            ids.clear();
            ends.clear();
            for _ in 0..face[1] {
                let row = joined.next()?.expect("each corner has a row");
                let [from, to] = [3, 5].map(|at| [row[at], row[at + 1]].map(f64::from_bits));
                ids.push(row[1]);
                rows.extend(&row[2..]);
                ends.extend((row[2] != ABSENT).then_some(Twice { from, to }));
            }
            // The builder names a corner that is no vertex.
            let whole = ends.len() == ids.len();
            let more = if whole { growth(bends, &ends).map_err(fault(face[0]))? } else { 0.0 };
            if more == 0.0 {
                return sink.face(face[0], &ids, &floats(&face[2..]));
            }
            expected += more;
            rows.chunks(width).try_for_each(|row| bent[1].push(row))?;
            bent[0].push(face)
        })?;
        store.remove(&faces.name);
        let most = MOST_ADDED.max(GROWTH * count as f64);
        if expected > most {
            let coarser = bends.step * 10f64.powf((expected / most).log10().ceil());
            let cause =
                format!("its faces bend in the new CRS, and would become {expected:.0e} triangles");
            let remedy = format!("allow more of a bend with --precision {coarser:.0e} or coarser");
            return Err(Error::input(name, Place::Whole, cause, remedy));
        }
        let [faces, corners] = bent.map(TableWriter::finish);
        let (faces, corners) = (faces?, corners?);
        let roundings = spreads.iter().map(rounding).collect();
        let mut splitter = Splitter::new((bends, sink, name), next_id, roundings, 4 * most as u64);
        let mut reader = TableReader::new(store, &corners)?;
        faces.for_each(store, |face| {
            let next = |_| Ok(corner(reader.next()?.expect("each corner has a row")));
            let corners = (0..face[1]).map(next).collect::<Result<Vec<_>>>()?;
            splitter.face(face[0], &corners, &floats(&face[2..]))
        })?;
        [faces, corners].iter().for_each(|table| store.remove(&table.name));
        splitter.finish();
        Ok(())
    }
}

/// About how many triangles a face will become, or 0 if none of its edges bends. Of a polygon's
/// diagonals, those that join opposite corners stand for the rest.
fn growth(bends: &Bends, ends: &[Twice]) -> Result<f64, Fault> {
    let count = ends.len();
    let sides = (0..count).map(|at| [at, (at + 1) % count]);
    let diagonals = (0..count / 2).filter(|_| count > 3).map(|at| [at, at + count / 2]);
    let mut is_bent = false;
    for [a, b] in sides.clone().chain(diagonals) {
        is_bent = is_bent || bends.is_bent(&ends[a], &ends[b])?;
    }
    let mut triangles = 0f64;
    for [a, b] in sides.filter(|_| is_bent).map(|side| side.map(|at| &ends[at])) {
        // The inside is cut about as finely as the side that bends most.
        let pieces = bends.pieces(a, b)?;
        let piece = bends.length(a, b) / pieces;
        let inside = if pieces > 1.0 { 2.0 * bends.area(ends) / (piece * piece) } else { 0.0 };
        triangles = triangles.max(pieces + inside);
    }
    Ok(triangles)
}
