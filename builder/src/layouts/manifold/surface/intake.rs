//! Streams the sources into memory, checking each record, and stops as soon as the mesh is known
//! to be past the memory budget.

use super::Class;
use crate::input::checks::{
    Crs, Current, Names, Picks, check_count, kept_on_faces, kept_on_vertices,
};
use crate::model::crew::Solo;
use crate::model::remarks::Remarks;
use crate::model::report::Count;
use crate::{Builder, Place, Result, Schema, Sink, Source};

/// The most corners that a mesh may have in all, counting a polygon as its triangles.
const MOST_CORNERS: u64 = 3 << 25;
/// The most bytes of memory that loading takes for a vertex, a corner, and a value of either.
const BYTES_EACH: [u64; 3] = [48, 32, 24];
/// The part of the budget that is left to the program and the readers.
const RESERVE: u64 = 16 << 20;
/// The most bytes of coordinates and columns in a blob, at six a value.
const MOST_VALUE_BYTES: u64 = u32::MAX as u64;

/// The vertices or the faces of a mesh. A vertex's values start with x, y and z.
#[derive(Default)]
pub struct Elements {
    /// Each one's source key.
    pub keys: Vec<u64>,
    /// The names of the values, of which the first `unnamed` have none.
    pub columns: Vec<String>,
    pub unnamed: usize,
    values: Vec<f64>,
}

impl Elements {
    pub fn width(&self) -> usize {
        self.unnamed + self.columns.len()
    }

    pub fn row(&self, element: u32) -> &[f64] {
        &self.values[element as usize * self.width()..][..self.width()]
    }

    /// A vertex's x, y and z, which is 0 if it is missing.
    pub fn point(&self, vertex: u32) -> [f64; 3] {
        [0, 1, 2].map(|axis| self.row(vertex)[axis]).map(|at| if at.is_nan() { 0.0 } else { at })
    }

    /// Keeps the `chosen` ones, in that order.
    pub fn select(&mut self, chosen: &[u32]) {
        self.values = chosen.iter().flat_map(|&element| self.row(element)).copied().collect();
        self.keys = chosen.iter().map(|&element| self.keys[element as usize]).collect();
    }
}

/// The sources as they came.
#[derive(Default)]
pub struct Raw {
    pub inputs: Vec<String>,
    pub vertices: Elements,
    pub faces: Elements,
    /// The source key of the vertex at each corner of each face.
    pub corners: Vec<u64>,
    /// How many corners each face has.
    pub sizes: Vec<u16>,
    /// Some source's vertices are picked from its points.
    pub sampled: bool,
    /// The points that were left out as duplicates.
    pub repeated: Count,
    /// For each source, whether its equal points are one vertex.
    pub weld: Vec<bool>,
    pub crs: Crs,
    pub remarks: Remarks,
}

struct Intake<'a> {
    builder: &'a Builder,
    class: &'a Class,
    raw: Raw,
    current: Current<'a>,
    /// For vertices and for faces.
    picks: [Picks; 2],
    triangles: u64,
}

impl Intake<'_> {
    /// Refuses a mesh with this many more vertices and triangles, if it would be too large.
    fn check_size(&self, vertices: u64, triangles: u64) -> Result<()> {
        let vertices = vertices.min(1 << 40) + self.raw.vertices.keys.len() as u64;
        let triangles = triangles.min(1 << 40) + self.triangles;
        let values = vertices * self.raw.vertices.width() as u64
            + triangles * (self.raw.faces.width() as u64 + u64::from(self.builder.recipe.keep_ids));
        let needed = RESERVE
            + vertices * BYTES_EACH[0]
            + 3 * triangles * (BYTES_EACH[1] + self.class.bytes_a_corner)
            + values * BYTES_EACH[2];
        let layout = self.builder.recipe.layout;
        let (cause, remedy) = if vertices.max(3 * triangles) > MOST_CORNERS {
            (format!("the {layout} layout holds at most {} triangles", MOST_CORNERS / 3), "use")
        } else if 6 * values > MOST_VALUE_BYTES {
            (format!("the {layout} layout holds at most 4 GiB of values"), "drop columns, or use")
        } else if needed > self.builder.memory {
            let [needed, budget] = [needed.div_ceil(1 << 20), self.builder.memory >> 20];
            let cause = format!(
                "the {layout} layout is built in memory, where this mesh needs {needed} MiB or \
                 more, and the budget is {budget} MiB"
            );
            (cause, "raise --memory, or use")
        } else {
            return Ok(());
        };
        Err(self.current.fault(
            Place::Whole,
            cause,
            format!("{remedy} --layout pieces, which streams"),
        ))
    }

    /// Fixes the columns from the first source and the recipe. `z` is always kept.
    fn choose_columns(&mut self, names @ [on_vertices, on_faces]: &Names) -> Result<()> {
        let recipe = &self.builder.recipe;
        self.current.check_asked(recipe, names)?;
        let asked = recipe.columns.as_deref();
        self.raw.vertices.unnamed = if on_vertices.iter().any(|name| name == "z") { 2 } else { 3 };
        self.raw.vertices.columns = kept_on_vertices(asked, on_vertices, true);
        self.raw.faces.columns = kept_on_faces(asked, on_faces);
        Ok(())
    }

    /// Adds a vertex with its `position`, or a face without one.
    fn push(&mut self, id: u64, position: Option<[f64; 2]>, values: &[f64]) -> Result<()> {
        let place = if position.is_some() { Place::Vertex(id) } else { Place::Face(id) };
        let key = self.current.key(id, place)?;
        let picks = &self.picks[position.map_or(1, |_| 0)];
        if values.len() != picks.declared || self.raw.weld.len() <= self.current.input {
            return Err(self.current.miscounted(values.len(), picks.declared, place));
        }
        let elements =
            if position.is_some() { &mut self.raw.vertices } else { &mut self.raw.faces };
        let [x, y] = position.unwrap_or_default();
        elements.keys.push(key);
        for value in [x, y, 0.0].into_iter().take(elements.unnamed) {
            elements.values.push(self.current.number(value, place)?);
        }
        for value in picks.select(values) {
            elements.values.push(self.current.value(value, place)?);
        }
        let done = self.raw.vertices.keys.len() + self.raw.faces.keys.len();
        if done % (1 << 14) == 1 {
            self.builder.report("reading", done as u64, None)?;
        }
        self.check_size(0, 0)
    }
}

impl Sink for Intake<'_> {
    fn begin(&mut self, schema: &Schema) -> Result<()> {
        let names = self.current.names(schema, self.raw.weld.len() != self.current.input)?;
        if self.current.input == 0 {
            self.choose_columns(&names)?;
        }
        for (side, kept) in [&self.raw.vertices, &self.raw.faces].into_iter().enumerate() {
            self.current.check_present(&names[side], kept.columns.iter())?;
            self.picks[side] =
                Picks::new(&names[side], kept.columns.iter(), &self.builder.recipe.nodata);
        }
        self.raw.sampled |= schema.sampled;
        self.raw.weld.push(schema.weld);
        self.raw.crs.note(self.current.input, schema.crs.as_deref());
        schema.announced.map_or(Ok(()), |(vertices, faces)| self.check_size(vertices, faces))
    }

    fn vertex(&mut self, id: u64, position: [f64; 2], values: &[f64]) -> Result<()> {
        self.push(id, Some(position), values)
    }

    fn repeated(&mut self, id: u64) -> Result<()> {
        self.repeated_earlier(0, id)
    }

    fn repeated_earlier(&mut self, sources: usize, id: u64) -> Result<()> {
        let earlier = Current { input: self.current.input.saturating_sub(sources), ..self.current };
        earlier.key(id, Place::Vertex(id)).map(|key| self.raw.repeated.add(key))
    }

    fn note(&mut self, text: &str) {
        self.raw.remarks.note(self.current.input, text);
    }

    fn warn(&mut self, text: &str) {
        self.raw.remarks.warn(self.current.input, text);
    }

    fn crew(&self) -> Option<Result<Solo>> {
        Some(Solo::new(self.builder.clone()))
    }

    fn progress(&mut self, stage: &'static str, done: u64, total: Option<u64>) -> Result<()> {
        self.builder.report(stage, done, total)
    }

    fn face(&mut self, id: u64, corners: &[u64], values: &[f64]) -> Result<()> {
        self.current.check_corners(corners.len(), Place::Face(id))?;
        for &corner in corners {
            self.raw.corners.push(self.current.key(corner, Place::Face(id))?);
        }
        self.raw.sizes.push(corners.len() as u16);
        self.triangles += corners.len() as u64 - 2;
        self.push(id, None, values)
    }
}

/// Reads all of `sources`.
pub fn read(builder: &Builder, sources: &mut [&mut dyn Source], class: &Class) -> Result<Raw> {
    check_count(sources.len())?;
    let inputs: Vec<String> = sources.iter().map(|source| source.name()).collect();
    let (raw, current) = (Raw::default(), Current { inputs: &inputs, input: 0 });
    let mut intake =
        Intake { builder, class, raw, current, picks: Default::default(), triangles: 0 };
    for (input, source) in sources.iter_mut().enumerate() {
        intake.current.input = input;
        if source.is_map()? {
            let layout = builder.recipe.layout;
            let cause = format!("this is a map, and the {layout} layout takes only meshes");
            return Err(intake.current.fault(Place::Whole, cause, "use --layout pieces"));
        }
        source.stream(&mut intake)?;
        if intake.raw.weld.len() == input {
            intake.begin(&Schema::default())?;
        }
    }
    let raw = intake.raw;
    Ok(Raw { inputs, ..raw })
}
