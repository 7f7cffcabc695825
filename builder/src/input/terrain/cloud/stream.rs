//! A cloud inside a source: it takes in the points of each file, and sends their mesh to any sink.

use super::{Gathered, Rules, Triangulated, position, triangulate};
use crate::input::checks::Current;
use crate::model::crew::Solo;
use crate::model::options::nodata::Fills;
use crate::model::source::SourceKey;
use crate::model::survey::Tile;
use crate::support::scale::Spread;
use crate::support::spill::{FlatReader, RowTable, TableWriter};
use crate::{Place, Result, Schema, Sink};

/// The points of the files so far.
pub struct Cloud {
    crew: Solo,
    rules: Rules,
    tables: Vec<RowTable>,
    tiles: Vec<Tile>,
    positions: [Spread; 2],
    /// The last file has heights.
    with_z: bool,
}

/// Takes a file's points into a table, and passes all else on.
struct Gatherer<'a> {
    sink: &'a mut dyn Sink,
    crew: &'a Solo,
    table: TableWriter<'a>,
    /// The file alone, and its number in the cloud.
    file: (Current<'a>, usize),
    positions: &'a mut [Spread; 2],
    with_z: &'a mut bool,
    announced: Option<u64>,
    fills: Fills,
}

impl Sink for Gatherer<'_> {
    fn begin(&mut self, schema: &Schema) -> Result<()> {
        *self.with_z = !schema.vertex_columns.is_empty();
        self.announced = schema.announced.map(|(points, _)| points);
        self.sink.begin(&Schema { announced: None, loose: false, ..schema.clone() })
    }

    fn vertex(&mut self, id: u64, [x, y]: [f64; 2], values: &[f64]) -> Result<()> {
        if self.table.rows().is_multiple_of(1 << 15) {
            self.sink.progress("reading", id, self.announced)?;
        }
        let ((file, number), place) = (self.file, Place::Vertex(id));
        let z = values.first().copied().unwrap_or(0.0);
        let z = if self.fills.hides(z) { f64::NAN } else { file.number(z, place)? };
        let [x, y] = [file.number(x, place)?, file.number(y, place)?];
        self.positions[0].add(x);
        self.positions[1].add(y);
        let key = SourceKey::new(number, file.key(id, place)?);
        self.table.push(&[x.to_bits(), y.to_bits(), key.0, z.to_bits()])
    }

    fn face(&mut self, _: u64, _: &[u64], _: &[f64]) -> Result<()> {
        unreachable!("a file of points has no faces")
    }

    fn note(&mut self, text: &str) {
        self.sink.note(text);
    }

    fn warn(&mut self, text: &str) {
        self.sink.warn(text);
    }

    fn crew(&self) -> Option<Result<Solo>> {
        Some(Ok(self.crew.clone()))
    }

    fn progress(&mut self, stage: &'static str, done: u64, total: Option<u64>) -> Result<()> {
        self.sink.progress(stage, done, total)
    }
}

impl Cloud {
    pub fn new(crew: Solo, rules: Rules) -> Self {
        let (tables, tiles, positions) = Default::default();
        Self { crew, rules, tables, tiles, positions, with_z: false }
    }

    /// Takes in the points that `read` sends as vertices. Its schema and remarks go to `sink`.
    pub fn add(
        &mut self,
        name: &str,
        sink: &mut dyn Sink,
        read: impl FnOnce(&mut dyn Sink) -> Result<Tile>,
    ) -> Result<()> {
        let Self { crew, tables, tiles, positions, with_z, .. } = self;
        let file = (Current { inputs: &[name.to_owned()], input: 0 }, tiles.len());
        let table = TableWriter::scratch(&crew.store, 4);
        let (announced, fills) = (None, crew.builder.recipe.nodata.of("z"));
        let mut gatherer =
            Gatherer { sink, crew, table, file, positions, with_z, announced, fills };
        tiles.push(read(&mut gatherer)?);
        tables.push(gatherer.table.finish()?);
        Ok(())
    }

    /// Sends the mesh, as part of the last file, which is called `name`.
    pub fn send(self, name: &str, sink: &mut dyn Sink) -> Result<()> {
        let Self { crew, rules, tables, tiles, positions, with_z } = &self;
        let (tables, store) = (tables.iter().collect(), &*crew.store);
        let gathered =
            Gathered { name, tables, width: 4, tiles, positions: *positions, first_key: 0 };
        sink.progress("triangulating", 0, None)?;
        let mesh = triangulate(crew, &gathered, rules)?;
        mesh.note().inspect(|note| sink.note(note));
        let Triangulated { vertices, faces, used_up, found, .. } = mesh;
        found.each_repeat(store, |key| {
            sink.repeated_earlier(tiles.len() - 1 - key.input(), key.id())
        })?;
        found.repeats.iter().for_each(|table| store.remove(&table.name));
        used_up.iter().for_each(|file| store.remove(file));
        // Each corner has a reader, which then seldom has to jump.
        let reader = || FlatReader::new(store, &vertices);
        let mut readers = [reader()?, reader()?, reader()?];
        for rank in 0..vertices.rows {
            let row = readers[0].get(rank)?;
            sink.vertex(row[2], position(row), &[f64::from_bits(row[3])][..usize::from(*with_z)])?;
        }
        let mut id = 0;
        for table in &faces {
            table.for_each(store, |ranks| {
                let mut corners = [0; 3];
                for (at, reader) in readers.iter_mut().enumerate() {
                    corners[at] = reader.get(ranks[at])?[2];
                }
                id += 1;
                sink.face(id - 1, &corners, &[])
            })?;
            store.remove(&table.name);
        }
        store.remove(&vertices.name);
        Ok(())
    }
}
