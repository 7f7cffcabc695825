//! The measured blob and its sets of queries, as the build script made them.

use crate::answers::point;
use crate::generated;

/// The blob. It is empty if there is no corpus to make it from.
pub static BLOB: &[u8] = generated!("measured.tin");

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

impl Workload {
    pub fn points(&self) -> impl Iterator<Item = [i32; 2]> {
        self.0.as_chunks().0.iter().skip(1).copied().map(point)
    }

    pub fn digest(&self) -> Option<u64> {
        self.0.first_chunk().copied().map(u64::from_le_bytes)
    }
}
