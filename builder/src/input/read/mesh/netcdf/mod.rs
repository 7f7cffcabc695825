//! A mesh in netCDF 3 or 4, read a block of rows at a time. Nodes and faces count from the file's
//! `start_index`.

mod fields;
mod file;
mod topology;

use std::ops::Range;

use self::fields::{Field, Fields};
use self::file::{Dataset, Packing};
use self::topology::Topology;
use crate::input::read::bytes::input::Input;
use crate::input::read::bytes::limits::{self, Fault, MAX_GROWTH};
use crate::input::read::input_file::Settings;
use crate::{Place, Result, Schema, Sink};

/// A field with its time step and its part.
type Series<'a> = (&'a Field<'a>, [u64; 2]);

struct Reader<'a> {
    data: &'a Dataset,
    topology: &'a Topology<'a>,
    /// How many rows are read at once.
    block: u64,
}

impl Reader<'_> {
    fn blocks(&self, count: u64) -> impl Iterator<Item = Range<u64>> {
        (0..count).step_by(self.block as usize).map(move |at| at..count.min(at + self.block))
    }

    /// The values of some `rows`, row by row.
    fn rows(&self, series: &[Series<'_>], rows: &Range<u64>) -> Result<Vec<f64>> {
        let mut table = vec![0.0; series.len() * (rows.end - rows.start) as usize];
        for (column, &(field, at)) in series.iter().enumerate() {
            let places = table.iter_mut().skip(column).step_by(series.len());
            places.zip(field.read(self.data, at, rows.clone())?).for_each(|(to, from)| *to = from);
        }
        Ok(table)
    }

    /// The corners of some `faces`, face by face.
    fn corners(&self, faces: &Range<u64>) -> Result<Vec<f64>> {
        let Topology { corners, face_axis, .. } = *self.topology;
        let width = self.topology.counts()[2];
        let mut ranges = [0..width, 0..width];
        ranges[face_axis] = faces.clone();
        let table = self.data.read((corners, &Packing::of(corners).unbounded()), &ranges)?;
        let (width, count) = (width as usize, (faces.end - faces.start) as usize);
        Ok(match face_axis {
            0 => table,
            _ => (0..table.len()).map(|at| table[at % width * count + at / width]).collect(),
        })
    }

    /// The number of the first node. UGRID says 0, but files that count from 1 often do not say so.
    fn first_node(&self) -> Result<u64> {
        let [nodes, faces, _] = self.topology.counts();
        let mut passes_the_end = false;
        for block in self.blocks(faces).filter(|_| self.topology.first.is_none()) {
            let corners = self.corners(&block)?;
            passes_the_end |= corners.contains(&(nodes as f64));
            if corners.chunks(self.topology.counts()[2] as usize).any(|row| row[..3].contains(&0.0))
            {
                return Ok(0);
            }
        }
        Ok(self.topology.first.unwrap_or(passes_the_end.into()))
    }

    fn is_clockwise(&self, axes: &[Series<'_>], corners: &[u64], first: u64) -> Result<bool> {
        let [a, b, c] =
            [0, 1, 2].map(|at| self.rows(axes, &(corners[at] - first..corners[at] - first + 1)));
        let (a, b, c) = (a?, b?, c?);
        Ok((b[0] - a[0]) * (c[1] - a[1]) < (b[1] - a[1]) * (c[0] - a[0]))
    }
}

/// The corners in a row of the table, which a face with fewer fills up with missing values, with
/// numbers below the `first`, or with its last corner.
fn face(row: &[f64], nodes: u64, first: u64, corners: &mut Vec<u64>) -> Result<(), Fault> {
    let used = row.iter().rposition(|&index| index >= first as f64).map_or(0, |last| last + 1);
    corners.clear();
    for &index in &row[..used] {
        if !(first as f64..(first + nodes) as f64).contains(&index) || index.fract() != 0.0 {
            return Err(limits::no_such_vertex(index, nodes, first));
        }
        corners.push(index as u64);
    }
    while let [start, .., _, before, last] = corners[..]
        && (last == before || last == start)
    {
        corners.pop();
    }
    limits::corners(corners.len() as u64)
}

/// Refuses a mesh that is far larger than its file, as unwritten or repeated chunks take no room.
fn check_size(data: &Dataset, [nodes, faces, width]: [u64; 3]) -> Result<(), Fault> {
    limits::corners(width)?;
    limits::count("nodes", nodes, 0, None)?;
    limits::count("faces", faces, 0, None)?;
    if 2 * nodes + width * faces > data.length.saturating_mul(MAX_GROWTH) {
        let cause =
            format!("{nodes} nodes and {faces} faces are announced in {} bytes", data.length);
        return Err((cause, "if it is the right file, write it plainly with nccopy -k nc6"));
    }
    Ok(())
}

pub fn is_in_degrees(input: Input, settings: &Settings) -> Result<bool> {
    let data = &Dataset::open(input)?;
    Topology::find(data, settings.layer.as_deref())?.is_in_degrees(data)
}

pub fn read(input: Input, settings: &Settings, sink: &mut dyn Sink) -> Result<()> {
    let data = &Dataset::open(input)?;
    let fault = |place: Place| move |(cause, remedy): Fault| data.input.error(place, cause, remedy);
    let topology = &Topology::find(data, settings.layer.as_deref())?;
    let [nodes, faces, width] = topology.counts();
    check_size(data, topology.counts()).map_err(fault(Place::Whole))?;
    let fields = Fields::of(data, topology);
    let time_of = |step| fields.time_of(data, step);
    let selection = fields.catalog.select((&data.input, settings), time_of, sink)?;
    fields.passed.tell(sink);
    sink.begin(&Schema {
        planar: true,
        depth: fields.catalog.z.is_some_and(|z| fields.all[z].is_depth()),
        crs: topology
            .crs(data)
            .map_or_else(|| data.input.text_beside("prj"), |crs| Ok(Some(crs)))?,
        announced: Some((nodes, faces)),
        ..selection.schema
    })?;

    let [x, y] = topology.position.map(Field::coordinate);
    let [mut on_nodes, on_faces] = selection.picks.map(|picks| {
        Vec::from_iter(picks.iter().map(|it| (&fields.all[it.variable], [selection.step, it.part])))
    });
    on_nodes.splice(0..0, [(&x, [0; 2]), (&y, [0; 2])]);
    // Blocks are large, as a chunk that the cache cannot hold is decoded again for each.
    let widest = (on_nodes.len() + on_faces.len()) as u64 + width;
    let reader =
        Reader { data, topology, block: (settings.memory / 256 / widest).clamp(1, 1 << 20) };
    let first = reader.first_node()?;
    for block in reader.blocks(nodes) {
        let table = reader.rows(&on_nodes, &block)?;
        for (id, row) in (first + block.start..).zip(table.chunks(on_nodes.len())) {
            if row[0].is_nan() || row[1].is_nan() {
                let cause = "its x or y is missing".to_owned();
                return Err(fault(Place::Vertex(id))((cause, "export the mesh again")));
            }
            sink.vertex(id, [row[0], row[1]], &row[2..])?;
        }
    }
    let (mut corners, mut reversed) = (Vec::new(), false);
    for block in reader.blocks(faces) {
        let (table, values) = (reader.corners(&block)?, reader.rows(&on_faces, &block)?);
        for (at, row) in table.chunks(width as usize).enumerate() {
            let id = first + block.start + at as u64;
            face(row, nodes, first, &mut corners).map_err(fault(Place::Face(id)))?;
            if id == first && topology.is_fvcom() {
                reversed = reader.is_clockwise(&on_nodes[..2], &corners, first)?;
            }
            if reversed {
                corners[1..].reverse();
            }
            sink.face(id, &corners, &values[at * on_faces.len()..][..on_faces.len()])?;
        }
    }
    Ok(())
}
