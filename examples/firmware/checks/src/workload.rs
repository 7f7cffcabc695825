//! The measured blob and its sets of queries, as the build script made them.

use core::hint::black_box;

use tinpack_core::decoders::{CELLS, DECIMALS, RIM};
use tinpack_core::{Result, Trimmed};

use crate::answers::point;
use crate::board::stack;
use crate::generated;

/// The blob. It is empty if there is no corpus to make it from.
pub static BLOB: &[u8] = generated!("measured.tin");
/// The same, with only the decoders that it needs.
pub static TRIMMED: Trimmed<&[u8], { DECIMALS | RIM }> = Trimmed(BLOB);

/// A set of queries, after the host's digest of their answers.
pub struct Workload(pub &'static [u8]);

/// A random point in each of some random triangles.
pub static INSIDE: Workload = Workload(generated!("inside.queries"));
/// Points uniform in the mesh's box, of which many miss.
pub static UNIFORM: Workload = Workload(generated!("uniform.queries"));
/// Ten voyages of a hundred fixes, 100 m apart.
pub static TRACK: Workload = Workload(generated!("track.queries"));
/// A walk that enters a neighbouring triangle at each fix.
pub static HARSH: Workload = Workload(generated!("harsh.queries"));

/// The terrain from a raster. It is empty unless `TINPACK_TERRAIN` names it.
pub static RASTER: &[u8] = generated!("raster.tin");
/// The same, with only the decoders that it needs.
pub static TRIMMED_RASTER: Trimmed<&[u8], CELLS> = Trimmed(RASTER);
/// Points uniform in its box.
pub static RASTER_FIXES: Workload = Workload(generated!("raster.queries"));
/// The starts of paths over it.
pub static CLEARANCE: Workload = Workload(generated!("clearance.queries"));

impl Workload {
    /// The most stack that any of the queries takes.
    pub fn stack(&self, ask: &mut dyn FnMut([i32; 2]) -> Result<Option<[u64; 2]>>) -> u32 {
        let each = |at| stack::high_water(&mut || _ = black_box(&ask(at)));
        self.points().map(each).max().unwrap_or(0)
    }

    pub fn points(&self) -> impl Iterator<Item = [i32; 2]> {
        self.0.as_chunks().0.iter().skip(1).copied().map(point)
    }

    pub fn digest(&self) -> Option<u64> {
        self.0.first_chunk().copied().map(u64::from_le_bytes)
    }
}
