//! A raster's cells in a temporary file, in the order that they came, from which any window of them
//! can be read back.

use serde::{Deserialize, Serialize};

use super::cells::{Cells, Sheet};
use super::frame::{Frame, Rect};
use crate::input::read::widen;
use crate::model::options::nodata::Fills;
use crate::model::source::MAX_SOURCE_ID;
use crate::support::scale::Spread;
use crate::support::spill::{Store, Writer};
use crate::{Builder, Error, Place, Result, Schema, Sink};

/// The free space is checked whenever this many more cells have come.
const CELLS_A_CHECK: u64 = 1 << 22;
/// The temporary space that a cell takes in a mesh that is not thinned.
pub const UNTHINNED_BYTES: u64 = 220;

/// How heights are stored. Each kind holds all that the one before does.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
enum Kind {
    /// The least value is no data.
    I16 = 2,
    F32 = 4,
    F64 = 8,
}

impl Kind {
    /// The first kind from this one on that keeps these heights exactly.
    fn holding(self, heights: &[f64]) -> Self {
        let all = |kept: fn(f64) -> f64| heights.iter().all(|&z| z.is_nan() || kept(z) == z);
        match self {
            Self::I16 if all(|z| (z as i16).max(-i16::MAX).into()) => Self::I16,
            Self::I16 | Self::F32 if all(|z| widen(z as f32)) => Self::F32,
            _ => Self::F64,
        }
    }

    fn encode(self, heights: &[f64], bytes: &mut Vec<u8>) {
        let short = |z: f64| if z.is_nan() { i16::MIN } else { z as i16 };
        match self {
            Self::I16 => bytes.extend(heights.iter().flat_map(|&z| short(z).to_le_bytes())),
            Self::F32 => bytes.extend(heights.iter().flat_map(|&z| (z as f32).to_le_bytes())),
            Self::F64 => bytes.extend(heights.iter().flat_map(|z| z.to_le_bytes())),
        }
    }

    /// Gives heights to those of `cells` that have none.
    fn decode(self, bytes: &[u8], cells: &mut [f64]) {
        fn fill<const N: usize>(bytes: &[u8], cells: &mut [f64], read: impl Fn([u8; N]) -> f64) {
            let pairs = cells.iter_mut().zip(bytes.as_chunks().0);
            pairs.filter(|(cell, _)| cell.is_nan()).for_each(|(cell, bytes)| *cell = read(*bytes));
        }
        let height = |short: i16| if short == i16::MIN { f64::NAN } else { short.into() };
        match self {
            Self::I16 => fill(bytes, cells, |bytes| height(i16::from_le_bytes(bytes))),
            Self::F32 => fill(bytes, cells, |bytes| widen(f32::from_le_bytes(bytes))),
            Self::F64 => fill(bytes, cells, f64::from_le_bytes),
        }
    }
}

/// Blocks that stand side by side in the raster and follow each other in the file, each row by row.
#[derive(Serialize, Deserialize)]
struct Run {
    cells: Rect,
    /// That of every block but the last, which may be narrower.
    width: i64,
    kind: Kind,
    offset: u64,
}

impl Run {
    /// Takes in the next block, if it adjoins in a way that a run can describe.
    fn extend(&mut self, block: Rect, kind: Kind) -> bool {
        let (Rect { low, end }, [columns, _]) = (self.cells, self.cells.size());
        let is_below =
            [block.low, [block.end[0], columns]] == [[low[0], end[1]], [end[0], self.width]];
        let is_beside = (block.low, block.end[1]) == ([end[0], low[1]], end[1])
            && columns % self.width == 0
            && block.size()[0] <= self.width;
        let adjoins = kind == self.kind && (is_below || is_beside);
        if adjoins {
            self.cells.end = block.end;
        }
        adjoins
    }
}

/// One raster that has been read.
#[derive(Serialize, Deserialize)]
pub struct Spool {
    /// What messages call it.
    pub(super) name: String,
    pub(super) file: String,
    pub(super) frame: Frame,
    pub(super) size: [i64; 2],
    pub(super) heights: Spread,
    /// How many cells have data.
    pub(super) count: u64,
    crs: Option<String>,
    depth: bool,
    /// What its reader said, and whether that is a warning.
    remarks: Vec<(String, bool)>,
    runs: Vec<Run>,
}

impl Spool {
    /// Has `read` send the raster `name` to the temporary `file`.
    pub fn new(
        (builder, store): (&Builder, &Store),
        (name, file): (String, String),
        thinned: bool,
        read: impl FnOnce(&mut dyn Cells) -> Result<()>,
    ) -> Result<Self> {
        let writer = store.create(&file);
        let spool = Self {
            name,
            file,
            frame: Frame { axes: [[0.0; 3]; 2], first: [0.0; 2] },
            size: [0; 2],
            heights: Spread::default(),
            count: 0,
            crs: None,
            depth: false,
            remarks: Vec::new(),
            runs: Vec::new(),
        };
        let (fills, heights, bytes) = (builder.recipe.nodata.of("z"), Vec::new(), Vec::new());
        let mut spooler =
            Spooler { builder, store, thinned, spool, writer, fills, heights, bytes, rows: 0 };
        read(&mut spooler)?;
        spooler.writer.finish().map(|()| spooler.spool)
    }

    pub(super) fn error(&self, cause: impl Into<String>, remedy: &str) -> Error {
        Error::input(&self.name, Place::Whole, cause, remedy)
    }

    /// Repeats what the reader said, and begins with the raster's own CRS and sense of `z`.
    pub fn declare(&self, schema: Schema, sink: &mut dyn Sink) -> Result<()> {
        for (text, warns) in &self.remarks {
            if *warns { sink.warn(text) } else { sink.note(text) }
        }
        sink.begin(&Schema { crs: self.crs.clone(), depth: self.depth, ..schema })
    }

    /// Rectangles that hold every cell with data.
    pub(super) fn filled(&self) -> impl Iterator<Item = Rect> {
        self.runs.iter().map(|run| run.cells)
    }

    /// Gives the heights of `wanted` to those `cells` of a `window` that have none.
    pub(super) fn fill(
        &self,
        store: &Store,
        wanted: Rect,
        window: Rect,
        cells: &mut [f64],
    ) -> Result<()> {
        let (mut reader, mut bytes) = (store.read(&self.file)?, Vec::new());
        for (run, part) in self.runs.iter().filter_map(|run| Some((run, run.cells.meet(wanted)?))) {
            let (Rect { low, .. }, [_, rows]) = (run.cells, run.cells.size());
            let first = part.low[0] - (part.low[0] - low[0]) % run.width;
            for left in (first..part.end[0]).step_by(run.width as usize) {
                let block =
                    Rect::new([left, low[1]], [run.width.min(run.cells.end[0] - left), rows]);
                let (from, to) = (part.low[0].max(left), part.end[0].min(block.end[0]));
                let (count, each) = ((to - from) as usize, run.kind as usize);
                bytes.resize(count * each, 0);
                for row in part.low[1]..part.end[1] {
                    let before = ((left - low[0]) * rows) as u64 + block.index([from, row]) as u64;
                    reader.read_at(run.offset + before * each as u64, &mut bytes)?;
                    run.kind.decode(&bytes, &mut cells[window.index([from, row])..][..count]);
                }
            }
        }
        Ok(())
    }
}

struct Spooler<'a> {
    builder: &'a Builder,
    store: &'a Store,
    thinned: bool,
    spool: Spool,
    writer: Writer<'a>,
    fills: Fills,
    /// The latest block, less what `fills` hides, and its bytes.
    heights: Vec<f64>,
    bytes: Vec<u8>,
    /// The rows down to the lowest that has come.
    rows: i64,
}

impl Spooler<'_> {
    /// Refuses the raster early if the rows to come, being like those so far, will not fit.
    fn check_space(&self) -> Result<()> {
        let (spool, written) = (&self.spool, self.writer.len());
        let so_far = written + if self.thinned { 0 } else { spool.count * UNTHINNED_BYTES };
        let needed = (so_far as f64 * spool.size[1] as f64 / self.rows as f64) as u64;
        self.store.check_space(&spool.name, "its cells", needed, written)
    }
}

impl Cells for Spooler<'_> {
    fn begin(&mut self, Sheet { frame, size, schema }: Sheet) -> Result<()> {
        let spool = &mut self.spool;
        if size[0].saturating_mul(size[1]).max(size[0]).max(size[1]) >= MAX_SOURCE_ID {
            let cause = format!("{} by {} cells are more than 2^44", size[0], size[1]);
            return Err(spool.error(cause, "crop or resample the raster"));
        }
        (spool.frame, spool.size) = (frame, size.map(|count| count as i64));
        (spool.crs, spool.depth) = (schema.crs, schema.depth);
        Ok(())
    }

    fn block(&mut self, first: [u64; 2], width: usize, heights: &[f64]) -> Result<()> {
        let hide = |&z: &f64| if self.fills.hides(z) { f64::NAN } else { z };
        self.heights.clear();
        self.heights.extend(heights.iter().map(hide));
        let heights = &self.heights[..];
        let (before, spool) = (self.spool.count, &mut self.spool);
        let size = [width, heights.len() / width.max(1)].map(|count| count as i64);
        let block = Rect::new(first.map(|at| at as i64), size);
        self.rows = self.rows.max(block.end[1]);
        for &z in heights.iter().filter(|z| !z.is_nan()) {
            spool.heights.add(z);
            spool.count += 1;
        }
        if spool.count == before {
            return Ok(());
        }
        let kind = spool.runs.last().map_or(Kind::I16, |run| run.kind).holding(heights);
        if !spool.runs.last_mut().is_some_and(|run| run.extend(block, kind)) {
            spool.runs.push(Run { cells: block, width: size[0], kind, offset: self.writer.len() });
        }
        self.bytes.clear();
        kind.encode(heights, &mut self.bytes);
        self.writer.write(&self.bytes)?;
        if spool.count / CELLS_A_CHECK > before / CELLS_A_CHECK {
            self.check_space()
        } else {
            Ok(())
        }
    }

    fn sink(&mut self) -> &mut dyn Sink {
        self
    }
}

/// A reader's progress goes to the build at once. Its words wait, as another process may say them.
impl Sink for Spooler<'_> {
    fn begin(&mut self, _: &Schema) -> Result<()> {
        unreachable!("a raster's reader begins a sheet")
    }

    fn vertex(&mut self, _: u64, _: [f64; 2], _: &[f64]) -> Result<()> {
        unreachable!("a raster's reader sends cells")
    }

    fn face(&mut self, _: u64, _: &[u64], _: &[f64]) -> Result<()> {
        unreachable!("a raster's reader sends cells")
    }

    fn note(&mut self, text: &str) {
        self.spool.remarks.push((text.to_owned(), false));
    }

    fn warn(&mut self, text: &str) {
        self.spool.remarks.push((text.to_owned(), true));
    }

    fn progress(&mut self, stage: &'static str, done: u64, total: Option<u64>) -> Result<()> {
        self.builder.report(stage, done, total)
    }
}
