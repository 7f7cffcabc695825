//! Stage 6: encode each chunk on its own, several at once. A chunk is a stage in itself, with its
//! own files and manifest.

use serde::{Deserialize, Serialize};
use tinpack_core::raw::{Spot, key};

use super::Job;
use super::join::Joined;
use super::lay_out::{Prepared, Zones, lay_out};
use super::plan::{Column, Plan};
use super::rounds::Staged;
use crate::layouts::pieces::chunk::{FanEnd, NONE, Zone};
use crate::layouts::pieces::encode::zone::{self, Style, Summary};
use crate::layouts::pieces::rows::{Fan, VERTEX_KEY};
use crate::model::report::Tally;
use crate::model::source::SourceKey;
use crate::support::lonlat_hints::Leaps;
use crate::support::scale::Quantiser;
use crate::support::spill::{RowTable, Store, TableWriter};
use crate::{Profile, Result};

/// What an encoded chunk adds to the whole. Its files are named after its number.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Encoded {
    /// The number of chunks that this sums up.
    pub chunks: u64,
    /// The number of pieces.
    pub pieces: u64,
    /// The largest piece's triangles, vertices, boundary edges and queue, and the most
    /// pieces in a zone.
    pub limits: [usize; 5],
    /// The largest displacement of a vertex, and then of each column.
    pub displacements: Vec<f64>,
    /// Some neighbours could not be wound alike.
    pub twisted: bool,
    /// What the edges look like that could cross the seam of longitudes.
    pub leaps: Leaps,
    /// The dirt.
    pub tally: Tally,
}

impl Encoded {
    fn merge(&mut self, other: &Self) {
        (self.chunks, self.pieces) = (self.chunks + other.chunks, self.pieces + other.pieces);
        self.limits = std::array::from_fn(|at| self.limits[at].max(other.limits[at]));
        self.displacements.resize(other.displacements.len(), 0.0);
        self.displacements
            .iter_mut()
            .zip(&other.displacements)
            .for_each(|(most, &moved)| *most = most.max(moved));
        self.twisted |= other.twisted;
        self.leaps.merge(other.leaps);
        self.tally.merge(&other.tally);
    }
}

/// The files of an encoded chunk.
#[derive(Debug, Serialize, Deserialize)]
pub struct Files {
    /// The name of the file of its zones' bytes.
    pub bytes: String,
    /// Its zones.
    pub zones: Vec<Summary>,
    /// [`Fan`] rows.
    pub fans: RowTable,
    /// The source key of each triangle, in blob order.
    pub face_keys: RowTable,
    /// Each stored vertex in blob order, as a `Spot` with the zone counted from the chunk's first,
    /// and its source key.
    pub vertex_keys: RowTable,
    /// The least source key in each connected part.
    pub parts: RowTable,
}

impl Files {
    /// Those of chunk `number`.
    pub fn of(store: &Store, number: u64) -> Result<Self> {
        store.read_record(&format!("encoded.{number}"))
    }
}

/// Rounds a value, and keeps the largest displacement so far in `most`.
#[inline]
fn snap(column: &Column, grid: &Quantiser, value: f64, most: &mut f64) -> u64 {
    let steps = grid.snap(value);
    if !column.grid.exact {
        *most = most.max((grid.coarse.value(steps) - value).abs());
    }
    steps
}

impl Prepared {
    fn displacement(&self, plan: &Plan) -> f64 {
        let grid = plan.grid.quantisers();
        let moved = |vertex: u32| {
            let was = self.loaded.position(vertex);
            let [x, y] =
                [0, 1].map(|axis| grid[axis].coarse.value(grid[axis].snap(was[axis])) - was[axis]);
            x * x + y * y
        };
        if plan.grid.exact {
            0.0
        } else {
            self.loaded.vertex_numbers().map(moved).fold(0.0, f64::max).sqrt()
        }
    }

    /// A zone's values in each column, and then the source ids of its faces or vertices, as `ids`
    /// says.
    fn columns<'a>(
        &'a self,
        zone: &'a Zone,
        columns: &'a [(&Column, Quantiser)],
        ids: &'a [bool],
        displacements: &'a mut [f64],
    ) -> impl ExactSizeIterator<Item = Vec<Vec<u64>>> {
        let face_row = |face: &u32| self.loaded.faces.row(*face);
        let vertex_id =
            |&vertex: &u32| SourceKey(self.loaded.vertices.row(vertex)[VERTEX_KEY]).id();
        (0..columns.len() + ids.len()).map(move |number| match columns.get(number) {
            None if !ids[number - columns.len()] => zone
                .pieces
                .iter()
                .map(|piece| piece.owned.iter().map(vertex_id).collect())
                .collect(),
            None => zone
                .faces
                .iter()
                .map(|faces| faces.iter().map(|face| SourceKey(face_row(face)[0]).id()).collect())
                .collect(),
            Some((column, grid)) => {
                let mut snap = |value: f64| snap(column, grid, value, &mut displacements[number]);
                let piece = |(piece, faces): (&zone::Piece, &Vec<u32>)| match column.on_faces {
                    true => faces
                        .iter()
                        .map(|face| snap(f64::from_bits(face_row(face)[1 + column.slot])))
                        .collect(),
                    false => piece
                        .owned
                        .iter()
                        .map(|&vertex| snap(self.loaded.value(vertex, column.slot)))
                        .collect(),
                };
                zone.pieces.iter().zip(&zone.faces).map(piece).collect()
            }
        })
    }

    fn fan(&self, plan: &Plan, zone: u64, fan: &FanEnd) -> Fan {
        let mesh = &self.mesh;
        let outgoing = fan.outgoing.0;
        let incoming = fan.incoming.0;
        let vertex = mesh.start(outgoing);
        let part = mesh.parts[outgoing as usize / 3];
        let end =
            |vertex: u32| if part == NONE { 0 } else { self.loaded.ranks[vertex as usize] + 1 };
        let point = |vertex: u32| self.shaped.points[vertex as usize];
        // Unlike a cross product, this does not change when an edge moves by a turn of longitude.
        let (from, to) = (point(vertex), point(mesh.end(outgoing)));
        let baseline = plan.circle.map_or(0, |circle| circle.baseline);
        let cross = i128::from(from[0] - to[0]) * i128::from(from[1] + to[1] - 2 * baseline);
        Fan {
            rank: self.loaded.ranks[vertex as usize],
            vertex: Spot::new(zone, fan.vertex).0,
            edges: u64::from(fan.outgoing.1) | u64::from(fan.incoming.1) << 16,
            ends: [end(mesh.end(outgoing)), end(mesh.start(incoming))],
            part: if part == NONE { 0 } else { part.into() },
            cross: [cross as u64, (cross >> 64) as u64],
        }
    }

    fn write(
        &self,
        job: &Job<'_>,
        plan: &Plan,
        number: u64,
        zones: &mut Zones<'_>,
    ) -> Result<Encoded> {
        let table = |name: &str, width: usize| {
            TableWriter::new(job.store, &format!("{name}.{number}"), width)
        };
        let mut fans = table("fans", Fan::WIDTH);
        let mut parts = table("parts", 1);
        let mut face_keys = table("face-keys", 1);
        let mut vertex_keys = table("vertex-keys", 2);
        let name = format!("zones.{number}");
        let mut bytes = job.store.create(&name);
        let mut summaries = Vec::new();
        let coordinate_bits = (!plan.surface).then(|| plan.coordinate_bits());
        let style = Style {
            catalog: &plan.catalog,
            predicted: job.recipe.profile == Profile::Small,
            listed: job.recipe.lists(plan.surface),
            coordinate_bits,
        };
        let columns: Vec<_> =
            plan.columns.iter().map(|column| (column, column.quantiser())).collect();
        let ids = Vec::from_iter(job.recipe.id_columns());
        let mut displacements = vec![0.0; 1 + columns.len()];
        displacements[0] = self.displacement(plan);
        let mut encoded =
            Encoded { chunks: 1, displacements, twisted: self.mesh.twisted, ..Encoded::default() };
        encoded.leaps = super::lonlat::leaps(&plan.grid.spreads, &self.loaded);
        while let Some(zone) = zones.next().transpose()? {
            let values = self.columns(&zone, &columns, &ids, &mut encoded.displacements[1..]);
            let (written, summary) =
                zone::write(&zone.pieces, &self.shaped.points, &style, values)?;
            let local = summaries.len() as u64;
            bytes.write(&written)?;
            summaries.push(summary);
            zone.fans.iter().try_for_each(|fan| fans.push(self.fan(plan, local, fan).row()))?;
            zone.faces
                .iter()
                .flatten()
                .try_for_each(|&face| face_keys.push(&self.loaded.faces.row(face)[..1]))?;
            for (piece, at) in zone.pieces.iter().zip(0..) {
                let shape = &piece.shape;
                let interior = piece.owned.len() - piece.owned_boundary;
                let sizes = [
                    piece.triangles.len(),
                    shape.boundary + interior,
                    shape.boundary,
                    shape.queue(),
                    zone.pieces.len(),
                ];
                encoded.limits = std::array::from_fn(|at| encoded.limits[at].max(sizes[at]));
                encoded.pieces += 1;
                for (&vertex, index) in
                    piece.owned.iter().zip(0..).filter(|_| job.builder.ids_out.is_some())
                {
                    vertex_keys.push(&[
                        Spot::new(local, key(at, index)).0,
                        self.loaded.vertices.row(vertex)[VERTEX_KEY],
                    ])?;
                }
            }
        }
        self.mesh.part_names.iter().try_for_each(|&name| parts.push(&[name]))?;
        bytes.finish()?;
        let fans = fans.finish()?;
        let parts = parts.finish()?;
        let face_keys = face_keys.finish()?;
        let vertex_keys = vertex_keys.finish()?;
        let files = Files { bytes: name, zones: summaries, fans, face_keys, vertex_keys, parts };
        job.store.write_record(&format!("encoded.{number}"), &files).map(|()| encoded)
    }
}

/// Runs the stage.
pub fn run(job: &Job<'_>, plan: &Plan, joined: &Joined) -> Staged<Encoded> {
    let encode = |number: u64| {
        job.stage(&format!("encode.{number}"), &[&format!("faces.{number}")], || {
            let write =
                |chunk: &Prepared, zones: &mut Zones<'_>| chunk.write(job, plan, number, zones);
            let (encoded, Prepared { tally, .. }) = lay_out(job, plan, joined, number, write)?;
            Ok(Encoded { tally, ..encoded })
        })
    };
    let mut all = Encoded::default();
    job.for_each_chunk(("encoding", "encode"), joined.all_chunks(), encode, |chunk| {
        all.merge(&chunk)
    })?;
    Ok(all)
}
