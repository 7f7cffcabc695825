//! The implicit layout: a header, and the input's records in an order that is their index.
//!
//! A *record* is a point or a segment. Records 2t and 2t + 1 are a *pair*, which stores one bit by
//! whether the two are swapped. Those bits hold a tree of cuts, and the order of the pairs within a
//! leaf holds that leaf's code. `docs/internals/implicit-format.md` has the format and its terms.
//!
//! ```text
//! mesh or map -> items -> tree of cuts -> a code for each leaf -> an order -> file
//! ```

mod borders;
mod cell;
mod choose;
mod fans;
mod file;
mod fork;
mod items;
mod leaf;
mod map;
mod mesh;
mod read;
mod table;
mod tee;
mod tree;
mod verify;

use std::path::Path;

use tinpack_core::implicit::Implicit;
use tinpack_core::implicit::raw::{FEW, Key, MAX_RECORDS, Widths};
use tinpack_core::raw::{Scale, Xy};

pub use self::table::{IdTable, id_table};

use self::file::Contents;
use self::items::Items;
use self::tree::TreeBuilder;
use crate::model::codec::Codec;
use crate::support::bits::BitWriter;
use crate::support::spill::{RowTable, Store, WorkDir};
use crate::{Builder, Error, Kind, Place, Profile, Report, Result, Source};

pub(crate) const CODEC: Codec = Codec {
    build,
    open: |bytes| Implicit::open(bytes).map(drop),
    summary: read::summary,
    checksums: verify::checksum,
    verify: verify::structure,
    unpack: read::unpack,
};

/// What a message suggests when nothing else would help.
const DEFAULT_LAYOUT: &str = "use the default layout (--layout pieces), which takes any input";

fn build(
    builder: &Builder,
    sources: &mut [&mut dyn Source],
    output: Option<&Path>,
) -> Result<(Vec<u8>, Report)> {
    let recipe = &builder.recipe;
    let map = sources.first_mut().map_or(Ok(false), |source| source.is_map())?;
    let refused = [
        (recipe.profile != Profile::Balanced, "--profile"),
        (recipe.piece_size.is_some(), "--piece-size"),
        (recipe.max_size.is_some(), "--max-size"),
        (!map && recipe.lonlat, "--lonlat for a mesh"),
        (!map && recipe.keep_ids, "--keep-ids for a mesh"),
        (!map && builder.ids_out.is_some(), "--ids-out for a mesh"),
        (map && recipe.columns.iter().flatten().next().is_some(), "--columns for a map"),
        (map && !recipe.column_precision.is_empty(), "--column-precision for a map"),
    ];
    if let Some((_, option)) = refused.iter().find(|(given, _)| *given) {
        return Err(Error::Options(format!("the implicit layout has no {option}; leave it out")));
    }
    // Nothing is resumed, so the folder has no fingerprint.
    let folder = WorkDir {
        fingerprint: None,
        ..crate::layouts::pieces::stages::work_dir(builder, sources, output)
    };
    let store = Store::open(folder, builder.working_memory.unwrap_or(memory(builder, 16)))?;
    (if map { map::build } else { mesh::build })(builder, &store, sources, output)
}

/// The memory budget divided by `parts`.
fn memory(builder: &Builder, parts: u64) -> usize {
    usize::try_from(builder.memory / parts).unwrap_or(usize::MAX / 8)
}

/// The bytes that one large buffer may take.
fn share(builder: &Builder) -> usize {
    builder.working_memory.unwrap_or(memory(builder, 5))
}

/// The number of records, unless it is past the limit.
fn count_records(name: &str, records: u64) -> Result<u32> {
    u32::try_from(records).ok().filter(|&count| count <= MAX_RECORDS).ok_or_else(|| {
        let cause = format!("the implicit layout holds up to {MAX_RECORDS} records");
        Error::input(name, Place::Whole, cause, DEFAULT_LAYOUT)
    })
}

/// What ordering one input needs.
#[derive(Clone, Copy)]
struct OrderJob<'a> {
    builder: &'a Builder,
    store: &'a Store,
    /// The first input's name.
    name: &'a str,
    kind: Kind,
    grid: [Scale; 2],
    /// The number of records, and of those that belong to some item.
    records: u32,
    used: u32,
    /// What is added to steps to make the records' numbers.
    shift: Xy,
    share: usize,
}

/// Where the records go. Those that are not named here lie between the two lists.
struct Order {
    /// The keys of the first records, before any pair is swapped.
    placed: RowTable,
    /// The odd record left over from each leaf that has one. They fill the array from its end.
    singles: Vec<Key>,
    /// The number of pairs, and the bits that the first ones store.
    pairs: u64,
    swaps: BitWriter,
    /// For each region id, its *cover*: the arrangement's number for the features over it.
    regions: Vec<u32>,
}

impl<'a> OrderJob<'a> {
    fn new(
        builder: &'a Builder,
        store: &'a Store,
        name: &'a str,
        contents: &Contents,
        used: u32,
    ) -> Self {
        let Contents { kind, grid, records, .. } = *contents;
        Self {
            builder,
            store,
            name,
            kind,
            grid,
            records,
            used,
            shift: contents.shift(),
            share: share(builder),
        }
    }

    /// Finds an order that encodes the items and the part of `contents` that must be kept. Larger
    /// leaves are slower to query but carry more bits a record, so they are tried in turn.
    fn order(&self, items: &Items<'_>, spare: &[Key], contents: &Contents) -> Result<Order> {
        let sizes: &[u32] = match self.kind {
            _ if self.records <= FEW => &[FEW],
            Kind::Lines => &[200, 400, 640],
            _ => &[280, 380, 480, 620, 780],
        };
        // A leaf needs about enough pairs of its own to store its slot in the tree.
        let mut goals: Vec<u32> =
            sizes.iter().map(|&size| size.max(self.slot_bits() * 7 / 3)).collect();
        goals.dedup();
        let mut missing = None::<u64>;
        let mut failed_at = [0; 2];
        for &goal in &goals {
            match TreeBuilder::run(self, items, spare, goal, Some(&goal) == goals.last())? {
                Ok(order) => {
                    let needed = order.swaps.len() + contents.least_bits(&order);
                    if needed <= order.pairs {
                        return Ok(order);
                    }
                    self.store.remove(&order.placed.name);
                    missing = Some(missing.unwrap_or(u64::MAX).min(needed - order.pairs));
                }
                Err(xy) => failed_at = xy,
            }
        }
        let noun = self.noun();
        let [x, y] = [0, 1].map(|axis| self.grid[axis].value(failed_at[axis] as u64));
        Err(match missing {
            Some(bits) => {
                let records = self.records;
                let unit = if bits == 1 { "bit is" } else { "bits are" };
                let cause = format!(
                    "the order of {records} {noun} cannot carry their structure: {bits} {unit} missing"
                );
                let remedy =
                    format!("give more {noun} or a simpler structure, or {DEFAULT_LAYOUT}");
                Error::input(self.name, Place::Whole, cause, remedy)
            }
            None => {
                let cause = format!(
                    "near ({x}, {y}) too much overlaps or meets to fit a leaf of the implicit layout"
                );
                Error::input(self.name, Place::Whole, cause, DEFAULT_LAYOUT)
            }
        })
    }

    /// About how many pairs a leaf's slot takes.
    fn slot_bits(&self) -> u32 {
        Widths::new(self.records, self.kind == Kind::Lines, self.records / FEW).slot_bits()
    }

    fn noun(&self) -> &'static str {
        if self.kind == Kind::Lines { "segments" } else { "points" }
    }
}
