//! Keeping every vertex of a mesh as it streams past, as the default layout drops the unused ones.

use std::cell::RefCell;

use crate::input::checks::{Picks, kept_on_vertices};
use crate::model::crew::Solo;
use crate::model::options::nodata::Nodata;
use crate::model::source::SourceKey;
use crate::support::scale::Spread;
use crate::support::spill::{Store, TableWriter};
use crate::{Feature, Result, Schema, Sink, Source};

/// The vertices so far.
pub struct KeptVertices<'a> {
    pub store: &'a Store,
    /// The columns that were asked for, or `None` for all.
    pub wanted: Option<&'a [String]>,
    pub nodata: &'a Nodata,
    /// Rows of source key, x, y and values, once the first source has begun.
    pub table: Option<TableWriter<'a>>,
    pub names: Vec<String>,
    /// Of x, y and each column.
    pub spreads: Vec<Spread>,
}

/// A source whose vertices are also kept.
pub struct Tee<'a, 'k> {
    pub source: &'a mut dyn Source,
    pub input: usize,
    pub kept: &'a RefCell<KeptVertices<'k>>,
}

/// The sink of a [`Tee`]. It passes each record on to `sink`, which checks it, before keeping it.
struct Tap<'a, 'k> {
    sink: &'a mut dyn Sink,
    input: usize,
    kept: &'a mut KeptVertices<'k>,
    picks: Picks,
    row: Vec<u64>,
}

impl Source for Tee<'_, '_> {
    fn name(&self) -> String {
        self.source.name()
    }

    fn stream(&mut self, sink: &mut dyn Sink) -> Result<()> {
        let input = self.input;
        let kept = &mut *self.kept.borrow_mut();
        self.source.stream(&mut Tap { sink, input, kept, picks: Picks::default(), row: Vec::new() })
    }
}

impl Sink for Tap<'_, '_> {
    fn begin(&mut self, schema: &Schema) -> Result<()> {
        // Records have a decimal grid.
        self.sink.begin(&Schema { cells: None, ..schema.clone() })?;
        let kept = &mut *self.kept;
        let given = &schema.vertex_columns;
        if self.input == 0 {
            kept.names = kept_on_vertices(kept.wanted, given, false);
        }
        kept.spreads.resize(2 + kept.names.len(), Spread::default());
        kept.table.get_or_insert_with(|| TableWriter::scratch(kept.store, 3 + kept.names.len()));
        self.picks = Picks::new(given, kept.names.iter(), kept.nodata);
        Ok(())
    }

    fn vertex(&mut self, id: u64, position: [f64; 2], values: &[f64]) -> Result<()> {
        self.sink.vertex(id, position, values)?;
        self.row.clear();
        self.row.push(SourceKey::new(self.input, id).0);
        let numbers = position.into_iter().chain(self.picks.select(values));
        for (number, spread) in numbers.zip(&mut self.kept.spreads) {
            spread.add(number);
            self.row.push(number.to_bits());
        }
        self.kept.table.as_mut().map_or(Ok(()), |table| table.push(&self.row))
    }

    fn face(&mut self, id: u64, corners: &[u64], values: &[f64]) -> Result<()> {
        self.sink.face(id, corners, values)
    }

    fn repeated(&mut self, id: u64) -> Result<()> {
        self.repeated_earlier(0, id)
    }

    fn repeated_earlier(&mut self, sources: usize, id: u64) -> Result<()> {
        self.sink.repeated_earlier(sources, id)
    }

    fn note(&mut self, text: &str) {
        self.sink.note(text);
    }

    fn warn(&mut self, text: &str) {
        self.sink.warn(text);
    }

    fn crew(&self) -> Option<Result<Solo>> {
        self.sink.crew()
    }

    fn progress(&mut self, stage: &'static str, done: u64, total: Option<u64>) -> Result<()> {
        self.sink.progress(stage, done, total)
    }

    fn feature(&mut self, feature: &Feature) -> Result<()> {
        self.sink.feature(feature)
    }
}
