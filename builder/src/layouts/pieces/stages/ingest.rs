//! Stage 1: stream the sources into tables, checking each record and noting the range and the
//! digits of every column.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::rounds::Staged;
use super::{Job, Meter};
use crate::input::checks::{
    Crs, Current, Names, Picks, check_count, is_asked, kept_on_faces, kept_on_vertices,
};
use crate::layouts::pieces::rows::{FACE_FIXED, VERTEX_FIXED};
use crate::model::crew::Solo;
use crate::model::provenance::Provenance;
use crate::model::remarks::Remarks;
use crate::model::report::Count;
use crate::model::source::SourceKey;
use crate::model::survey::Tile;
use crate::support::scale::Spread;
use crate::support::spill::{RowTable, TableWriter};
use crate::{Error, Place, Result, Schema, Sink, Source};

/// The temporary disk for each point of a cloud.
const POINT_BYTES: u64 = 100;

/// A column that is carried through the build.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct InputColumn {
    /// Its name in the blob.
    pub name: String,
    /// Its values.
    pub spread: Spread,
    /// False for a `z` that is carried only in case the mesh is a surface.
    pub wanted: bool,
}

/// The stage's manifest.
#[derive(Debug, Serialize, Deserialize)]
pub struct Ingested {
    /// The sources, in order. A face and its vertices are in the same part.
    pub parts: Vec<Part>,
    /// What else is known of the input.
    pub about: InputStats,
}

/// The tables of some sources that follow each other.
#[derive(Debug, Serialize, Deserialize)]
pub struct Part {
    /// The number of the first.
    pub first_input: usize,
    /// Vertex rows.
    pub vertices: RowTable,
    /// Face rows.
    pub triangles: RowTable,
    /// For each face of more corners: their number, its source key, and its values.
    pub polygons: RowTable,
    /// For each of those corners: the vertex's source key, the corner's place in this table, and
    /// the face's source key.
    pub corners: RowTable,
}

/// What the sources hold.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct InputStats {
    /// x and y.
    pub positions: [Spread; 2],
    /// The vertex columns. If there is a `z`, it is the first.
    pub vertex_columns: Vec<InputColumn>,
    /// The face columns.
    pub face_columns: Vec<InputColumn>,
    /// Every source is of a format for plane meshes.
    pub planar: bool,
    /// For each source, whether its equal points are one vertex.
    pub weld: Vec<bool>,
    /// The coordinate reference system.
    pub crs: Crs,
    /// How the positions and heights came about.
    pub provenance: Provenance,
    /// Some source's vertices are picked from its points.
    pub sampled: bool,
    /// What else each source of loose points held.
    pub tiles: Vec<Tile>,
    /// The points that were left out as duplicates.
    pub repeated: Count,
    /// The sources' notes and warnings.
    pub remarks: Remarks,
}

impl InputStats {
    /// Takes in the sources that follow.
    fn merge(&mut self, other: Self) {
        let ours = self.vertex_columns.iter_mut().chain(&mut self.face_columns);
        let ours = self.positions.iter_mut().chain(ours.map(|column| &mut column.spread));
        let theirs = other.vertex_columns.iter().chain(&other.face_columns);
        let theirs = other.positions.iter().chain(theirs.map(|column| &column.spread));
        ours.zip(theirs).for_each(|(ours, theirs)| ours.merge(theirs));
        self.planar &= other.planar;
        self.sampled |= other.sampled;
        self.provenance.merge(other.provenance);
        self.repeated.merge(&other.repeated);
        self.remarks.merge(&other.remarks);
        self.tiles.extend(other.tiles);
        self.weld.extend(other.weld);
        self.crs.merge(&other.crs);
    }

    /// Whether the first vertex column is a third coordinate, which may make this a surface.
    pub fn in_space(&self) -> bool {
        !self.planar && self.vertex_columns.first().is_some_and(|column| column.name == "z")
    }
}

struct Intake<'a> {
    job: &'a Job<'a>,
    meter: Meter<'a>,
    about: InputStats,
    /// Vertices, triangles, polygons and corners, once the first source has begun.
    tables: Option<[TableWriter<'a>; 4]>,
    /// The part's first source, and the one that is being read.
    first_input: usize,
    input: usize,
    /// For vertices and for faces.
    picks: [Picks; 2],
    row: Vec<u64>,
}

impl<'a> Intake<'a> {
    fn has_begun(&self) -> bool {
        self.first_input + self.about.weld.len() > self.input
    }

    #[inline]
    fn current(&self) -> Current<'a> {
        Current { inputs: self.job.inputs, input: self.input }
    }

    /// Fixes the columns from the first source and the recipe.
    fn choose_columns(
        &mut self,
        names @ [on_vertices, on_faces]: &Names,
        schema: &Schema,
    ) -> Result<()> {
        let recipe = self.job.recipe;
        self.current().check_asked(recipe, names)?;
        let asked = recipe.columns.as_deref();
        let column = |name: String| InputColumn {
            wanted: is_asked(asked, &name),
            name,
            spread: Spread::default(),
        };
        // Heights may make a surface, or decide which points are kept.
        let keep_z = !schema.planar || schema.loose;
        let about = &mut self.about;
        about.vertex_columns =
            kept_on_vertices(asked, on_vertices, keep_z).into_iter().map(column).collect();
        about.face_columns = kept_on_faces(asked, on_faces).into_iter().map(column).collect();
        let store = self.job.store;
        let face_values = about.face_columns.len();
        let widths = [
            VERTEX_FIXED + about.vertex_columns.len(),
            FACE_FIXED + face_values,
            2 + face_values,
            3,
        ];
        let mut files = ["vertices", "triangles", "polygons", "corners"].into_iter();
        let mut name = || format!("{}.{}", files.next().unwrap_or_default(), self.first_input);
        self.tables = Some(widths.map(|width| TableWriter::new(store, &name(), width)));
        Ok(())
    }

    /// Refuses a mesh whose temporary files will not fit. `docs/reference/large-meshes.md` has
    /// the estimate.
    fn check_space(&self, vertices: u64, faces: u64, written: u64) -> Result<()> {
        let values =
            |count: u64, columns: &[InputColumn]| count.saturating_mul(24 * columns.len() as u64);
        let needed = (faces.saturating_mul(50).saturating_add(vertices.saturating_mul(60)))
            .saturating_add(values(vertices, &self.about.vertex_columns))
            .saturating_add(values(faces, &self.about.face_columns));
        // The faces of loose points skip the joins.
        let (what, needed) = match faces {
            0 => (format!("{vertices} points"), vertices.saturating_mul(POINT_BYTES)),
            _ => (format!("{faces} faces"), needed),
        };
        self.job.store.check_space(&self.job.inputs[self.input], &what, needed, written)
    }

    /// Adds the kept ones of a vertex's or a face's values to the row.
    #[inline]
    fn push_values(&mut self, on_faces: bool, values: &[f64], place: Place) -> Result<()> {
        let picks = &self.picks[usize::from(on_faces)];
        if values.len() != picks.declared || !self.has_begun() {
            return Err(self.current().miscounted(values.len(), picks.declared, place));
        }
        for (at, value) in picks.select(values).enumerate() {
            let value = self.current().value(value, place)?;
            self.row.push(value.to_bits());
            let columns = if on_faces {
                &mut self.about.face_columns
            } else {
                &mut self.about.vertex_columns
            };
            columns[at].spread.add(value);
        }
        self.meter.tick()
    }

    #[inline]
    fn write(&mut self, table: usize) -> Result<()> {
        self.tables.as_mut().map_or(Ok(()), |tables| tables[table].push(&self.row))
    }
}

impl Sink for Intake<'_> {
    fn begin(&mut self, schema: &Schema) -> Result<()> {
        let current = self.current();
        let names = current.names(schema, self.has_begun())?;
        if self.tables.is_none() {
            self.choose_columns(&names, schema)?;
        }
        for (side, kept) in
            [&self.about.vertex_columns, &self.about.face_columns].into_iter().enumerate()
        {
            // A `z` that nobody wants is 0 in a source that lacks it.
            let required = kept.iter().filter(|column| column.wanted);
            current.check_present(&names[side], required.map(|column| &column.name))?;
            self.picks[side] = Picks::new(
                &names[side],
                kept.iter().map(|column| &column.name),
                &self.job.recipe.nodata,
            );
        }
        self.about.planar &= schema.planar;
        self.about.sampled |= schema.sampled;
        self.about.provenance.merge(Provenance::of(schema));
        self.about.weld.push(schema.weld);
        self.about.crs.note(self.input, schema.crs.as_deref());
        // With several inputs, those still to come are taken to be like this one.
        let done = self.meter.done;
        let to_come = (self.job.inputs.len() - self.input) as u64;
        self.meter.total = schema.announced.map(|(vertices, faces)| {
            vertices.saturating_add(faces).saturating_mul(to_come).saturating_add(done)
        });
        let Some((vertices, faces)) = schema.announced else { return Ok(()) };
        // The tiles of a cloud add up.
        let earlier = if schema.loose { done } else { 0 };
        self.check_space(vertices.saturating_add(earlier), faces, 24 * earlier)
    }

    fn vertex(&mut self, id: u64, [x, y]: [f64; 2], values: &[f64]) -> Result<()> {
        let place = Place::Vertex(id);
        let bits = |value: f64| self.current().number(value, place).map(f64::to_bits);
        let fixed = [bits(x)?, bits(y)?, self.current().key(id, place)?];
        self.about.positions[0].add(x);
        self.about.positions[1].add(y);
        self.about.provenance.add([x, y]);
        self.row.clear();
        self.row.extend(fixed);
        self.push_values(false, values, place)?;
        self.write(0)
    }

    fn repeated(&mut self, id: u64) -> Result<()> {
        self.repeated_earlier(0, id)
    }

    fn repeated_earlier(&mut self, sources: usize, id: u64) -> Result<()> {
        let earlier = Current { input: self.input.saturating_sub(sources), ..self.current() };
        earlier.key(id, Place::Vertex(id)).map(|key| self.about.repeated.add(key))
    }

    fn tile(&mut self, tile: Tile) {
        self.about.tiles.push(tile);
    }

    fn note(&mut self, text: &str) {
        self.about.remarks.note(self.input, text);
    }

    fn warn(&mut self, text: &str) {
        self.about.remarks.warn(self.input, text);
    }

    fn crew(&self) -> Option<Result<Solo>> {
        Some(Ok(self.job.solo.clone()))
    }

    fn progress(&mut self, stage: &'static str, done: u64, total: Option<u64>) -> Result<()> {
        self.job.report(stage, done, total)
    }

    fn face(&mut self, id: u64, corners: &[u64], values: &[f64]) -> Result<()> {
        let place = Place::Face(id);
        let key = self.current().key(id, place)?;
        self.current().key(corners.iter().copied().max().unwrap_or(0), place)?;
        self.row.clear();
        if let &[a, b, c] = corners {
            self.row.extend([a, b, c, key]);
            self.push_values(true, values, place)?;
            return self.write(1);
        }
        self.current().check_corners(corners.len(), place)?;
        self.row.extend([corners.len() as u64, key]);
        self.push_values(true, values, place)?;
        if let Some([.., listed]) = &mut self.tables {
            for &corner in corners {
                listed.push(&[SourceKey::new(self.input, corner).0, listed.rows(), key])?;
            }
        }
        self.write(2)
    }
}

/// Keeps a source's schema and interrupts it, as an error is a sink's only way to end a stream.
struct Declared(Schema);

impl Sink for Declared {
    fn begin(&mut self, schema: &Schema) -> Result<()> {
        self.0 = schema.clone();
        Err(Error::interrupted())
    }

    fn vertex(&mut self, _: u64, _: [f64; 2], _: &[f64]) -> Result<()> {
        Err(Error::interrupted())
    }

    fn face(&mut self, _: u64, _: &[u64], _: &[f64]) -> Result<()> {
        Err(Error::interrupted())
    }
}

fn read_part(
    job: &Job<'_>,
    sources: &mut [&mut dyn Source],
    inputs: Range<usize>,
) -> Result<(Part, InputStats)> {
    let meter = job.meter("reading", None);
    let about = InputStats { planar: true, ..InputStats::default() };
    let first_input = inputs.start;
    let picks = Default::default();
    let row = Vec::new();
    let mut intake = Intake { job, meter, about, tables: None, first_input, input: 0, picks, row };
    if first_input > 0 && sources[0].stands_alone()? {
        let mut first = Declared(Schema::default());
        match sources[0].stream(&mut first) {
            Ok(()) | Err(Error::Interrupted { .. }) => {
                let names = intake.current().names(&first.0, false)?;
                intake.choose_columns(&names, &first.0)?
            }
            Err(error) => return Err(error),
        }
    }
    for input in inputs {
        intake.input = input;
        sources[input].stream(&mut intake)?;
        if !intake.has_begun() {
            intake.begin(&Schema::default())?;
        }
    }
    let tables = intake.tables.take().expect("the first source has begun");
    let [vertices, triangles, polygons, corners] = tables.map(TableWriter::finish);
    let part = Part {
        first_input,
        vertices: vertices?,
        triangles: triangles?,
        polygons: polygons?,
        corners: corners?,
    };
    let faces = part.triangles.rows + part.corners.rows - 2 * part.polygons.rows;
    intake.check_space(part.vertices.rows, faces, 24 * part.vertices.rows + 10 * faces)?;
    Ok((part, intake.about))
}

/// Runs the stage.
pub fn run(job: &Job<'_>, sources: &mut [&mut dyn Source]) -> Staged<Ingested> {
    check_count(sources.len())?;
    let mut shares = job.shares(sources.len() as u64);
    // Tiles that are triangulated together come last, and one task must read them all.
    if shares.len() > 1 && !sources[sources.len() - 1].stands_alone()? {
        shares = std::iter::once(0..sources.len() as u64).collect();
    }
    let read = job.round("read", shares.len(), |task| {
        read_part(job, sources, shares[task].start as usize..shares[task].end as usize)
    })?;
    let (parts, abouts): (Vec<Part>, Vec<InputStats>) = read.into_iter().unzip();
    let about = abouts.into_iter().reduce(|mut all, next| {
        all.merge(next);
        all
    });
    Ok(Ingested { parts, about: about.unwrap_or_default() })
}
