//! Writing the header and the records.

use std::io::SeekFrom;
use std::mem::offset_of;

use tinpack_core::implicit::Fields;
use tinpack_core::implicit::raw::{
    DESCRIBED, HEADER_BYTES, Header, Key, MISSING, RIM_PARTS, RIM_SHIFT, SCANNED, WIDE,
    WIDE_COLUMNS,
};
use tinpack_core::raw::{LAYOUT_IMPLICIT, MAGIC, NO_VALUE, Scale, VERSION, Xy, marked, zigzag};
use zerocopy::IntoBytes;

use super::{Order, OrderJob};
use crate::model::report::Tally;
use crate::model::target::Target;
use crate::support::geometry::Bounds;
use crate::support::scale::Quantiser;
use crate::{Dirt, Finding, Kind, Result, Rounding};

/// The numbers of a 64-bit record stay below this, so that a bare array's queries cannot overflow.
const FAR: i64 = 1 << 41;

/// What a file says besides its records.
pub struct Contents {
    pub kind: Kind,
    pub records: u32,
    /// The triangles or the segments. A subdivision's regions are counted as it is ordered.
    pub faces: u64,
    /// The scales of the steps, and the box of the records in steps.
    pub grid: [Scale; 2],
    pub bounds: Bounds,
    /// The steps in 360 degrees if x is a longitude, and otherwise 0.
    pub turn: u64,
    /// How far x and y were moved, from [`rim`].
    pub rim: u8,
    /// Each column's name, grid and greatest number of steps.
    pub columns: Vec<(String, Quantiser, u64)>,
    pub crs: Option<String>,
}

/// The displacement as the header counts it, in parts of a step. The rim reaches that far, so the
/// displacement is raised to match.
pub fn rim(rounding: &mut Rounding) -> u8 {
    let part = rounding.step / f64::from(RIM_PARTS);
    let parts = ((rounding.largest_displacement / part).ceil() as u8).min(!MISSING >> RIM_SHIFT);
    rounding.largest_displacement = rounding.largest_displacement.max(f64::from(parts) * part);
    parts
}

fn narrow(range: [i64; 2]) -> bool {
    range.iter().all(|&end| i32::try_from(end).is_ok())
}

fn put_number(out: &mut Vec<u8>, mut value: u64) {
    while value >= 128 {
        out.push(value as u8 | 128);
        value >>= 7;
    }
    out.push(value as u8);
}

fn bits_beyond_header(description: &[u8]) -> u64 {
    8 * description.len().saturating_sub(DESCRIBED) as u64
}

impl Contents {
    /// What is added to steps to make the records' numbers. They are the input's own digits, unless
    /// counting from the least makes them narrower.
    pub fn shift(&self) -> Xy {
        let origin = self.grid.map(|scale| scale.origin.get());
        let moved = |by: Xy| [0, 1].map(|axis| self.bounds.map(|corner| corner[axis] + by[axis]));
        let [own, least] = [origin, [0; 2]].map(moved);
        let near = own.as_flattened().iter().all(|at| at.abs() < FAR);
        let keep = own.into_iter().all(narrow) || (near && !least.into_iter().all(narrow));
        if keep && self.turn == 0 { origin } else { [0; 2] }
    }

    fn has_missing(&self) -> bool {
        self.columns.iter().any(|(_, grid, _)| grid.coding != 0)
    }

    fn fields(&self) -> Fields {
        let shift = self.shift();
        let wide = !(0..2).all(|axis| narrow(self.bounds.map(|corner| corner[axis] + shift[axis])));
        let range = |(_, grid, most): &(String, Quantiser, u64)| {
            [-i64::from(self.has_missing()), *most as i64].map(|it| it + grid.coarse.origin.get())
        };
        Fields {
            wide,
            columns: self.columns.len() as u8,
            wide_columns: !self.columns.iter().map(range).all(narrow),
        }
    }

    fn description(&self, order: &Order, crs: &str) -> Vec<u8> {
        let mut out = Vec::new();
        let regions = order.regions.len() as u64;
        put_number(&mut out, if self.kind == Kind::Polygons { regions } else { self.faces });
        for (name, Quantiser { coarse: scale, .. }, _) in &self.columns {
            out.push(name.len() as u8);
            out.extend(name.bytes());
            put_number(&mut out, scale.per_step.get().into());
            put_number(&mut out, zigzag(scale.exponent.get().into()));
        }
        put_number(&mut out, crs.len() as u64);
        out.extend(crs.bytes());
        for corner in self.bounds.iter().filter(|_| self.records > SCANNED) {
            (0..2).for_each(|axis| put_number(&mut out, zigzag(corner[axis] + self.shift()[axis])));
        }
        out
    }

    /// The pairs that the description needs without the CRS. The CRS is kept only if there is room.
    pub fn least_bits(&self, order: &Order) -> u64 {
        bits_beyond_header(&self.description(order, ""))
    }
}

/// A file whose records are still to come, in the order of their indices.
pub struct RecordWriter<'a> {
    target: &'a mut Target,
    contents: &'a Contents,
    fields: Fields,
    shift: Xy,
    pending: Vec<u8>,
    checksum: crc32fast::Hasher,
}

impl Order {
    fn kept_crs<'a>(&self, contents: &'a Contents) -> Option<&'a str> {
        contents.crs.as_deref().filter(|crs| {
            self.swaps.len() + bits_beyond_header(&contents.description(self, crs)) <= self.pairs
        })
    }

    /// The warning for a CRS that does not fit, which a strict build makes an error.
    pub fn findings(&self, job: &OrderJob<'_>, contents: &Contents) -> Result<Vec<Finding>> {
        let mut tally = Tally::default();
        if contents.crs.is_some() && self.kept_crs(contents).is_none() {
            tally.of(Dirt::UnkeptCrs).add(0);
        }
        tally.accepted(&[job.name.to_owned()], job.builder.strict)
    }

    /// Passes `each` the final index and the key of every record in the order. Returns the part of
    /// the description that goes in the header.
    pub fn for_each(
        self,
        OrderJob { store, records, .. }: &OrderJob<'_>,
        contents: &Contents,
        mut each: impl FnMut(u64, Key) -> Result<()>,
    ) -> Result<[u8; DESCRIBED]> {
        let description = contents.description(&self, self.kept_crs(contents).unwrap_or(""));
        let used = self.swaps.len();
        let mut swaps = Vec::new();
        self.swaps.finish(&mut swaps);
        let swapped = |pair: u64| {
            if pair < used {
                return swaps[pair as usize / 8] >> (pair % 8) & 1;
            }
            let Some(back) = self.pairs.checked_sub(pair + 1) else { return 0 };
            description
                .get(DESCRIBED + back as usize / 8)
                .map_or(0, |byte| byte >> (7 - back % 8) & 1)
        };
        let mut place = 0;
        self.placed.for_each(store, |row| {
            let key = [0, 2].map(|at| [row[at] as i64, row[at + 1] as i64]);
            place += 1;
            each((place - 1) ^ u64::from(swapped((place - 1) / 2)), key)
        })?;
        for (key, index) in self.singles.into_iter().zip((0..u64::from(*records)).rev()) {
            each(index, key)?;
        }
        Ok(std::array::from_fn(|at| description.get(at).copied().unwrap_or(0)))
    }
}

impl<'a> RecordWriter<'a> {
    /// Writes the header, which has the start of the description.
    pub fn new(
        target: &'a mut Target,
        contents: &'a Contents,
        description: [u8; DESCRIBED],
    ) -> Result<Self> {
        let fields = contents.fields();
        let shift = contents.shift();
        let [x, y] = [0, 1].map(|axis| contents.grid[axis].origin - shift[axis]);
        let turns =
            (contents.bounds[1][0] as u64).checked_div(contents.turn).map_or(0, |it| it + 1);
        let header = Header {
            magic: MAGIC,
            version: VERSION.into(),
            kind: contents.kind as u8,
            layout: LAYOUT_IMPLICIT,
            checksum: 0.into(),
            records: contents.records.into(),
            scale: Scale { origin: x, ..contents.grid[0] },
            origin_y: y,
            flags: (u8::from(fields.wide) * WIDE)
                | (u8::from(fields.wide_columns) * WIDE_COLUMNS)
                | (u8::from(contents.has_missing()) * MISSING)
                | contents.rim << RIM_SHIFT,
            columns: fields.columns,
            turns: u8::try_from(turns).map_err(|_| {
                let problem = "the map winds round over 255 times; leave --lonlat out";
                crate::Error::Options(problem.to_owned())
            })?,
            description,
        };
        target.write(|out| out.write_all(header.as_bytes()))?;
        let (before, rest) = header.as_bytes().split_at(offset_of!(Header, checksum));
        let mut checksum = crc32fast::Hasher::new();
        [before, &rest[4..]].into_iter().for_each(|bytes| checksum.update(bytes));
        Ok(Self { target, contents, fields, shift, pending: Vec::new(), checksum })
    }

    /// Adds a record, with every number in steps.
    pub fn push(&mut self, points: &[Xy], values: &[u64]) -> Result<()> {
        let mut put = |value: i64, wide: bool| {
            self.pending.extend(&value.to_le_bytes()[..4 << u8::from(wide)])
        };
        for point in points {
            (0..2).for_each(|axis| put(point[axis] + self.shift[axis], self.fields.wide));
        }
        for (&steps, (_, grid, _)) in values.iter().zip(&self.contents.columns) {
            let wide = self.fields.wide_columns;
            match marked(steps, grid.coding) {
                NO_VALUE => put(if wide { i64::MIN } else { i32::MIN.into() }, wide),
                _ => put(steps as i64 + grid.coarse.origin.get(), wide),
            }
        }
        if self.pending.len() >= 1 << 16 { self.flush() } else { Ok(()) }
    }

    fn flush(&mut self) -> Result<()> {
        self.checksum.update(&self.pending);
        self.target.write(|out| out.write_all(&self.pending))?;
        self.pending.clear();
        Ok(())
    }

    /// Fills in the checksum. Returns it, and what the file's bits are spent on.
    pub fn finish(mut self) -> Result<(u32, crate::Sizes)> {
        self.flush()?;
        let checksum = self.checksum.finalize();
        self.target.write(|out| {
            out.seek(SeekFrom::Start(offset_of!(Header, checksum) as u64))?;
            out.write_all(&checksum.to_le_bytes()).and_then(|()| out.flush())
        })?;
        Ok((checksum, sizes(self.contents.kind, self.contents.records.into(), self.fields)))
    }
}

/// The sizes of a file. Its connectivity and its index take no bits.
pub fn sizes(kind: Kind, records: u64, fields: Fields) -> crate::Sizes {
    let [all, plain] = [fields, Fields { columns: 0, ..fields }]
        .map(|fields| records * u64::from(fields.bytes(kind == Kind::Lines)));
    tinpack_core::raw::sizes(HEADER_BYTES + all, [0, 8 * plain, 0, 8 * (all - plain)])
}
