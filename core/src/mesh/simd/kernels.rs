//! Picking the kernel that searches a piece.

use crate::geometry::predicates::Probe;
use crate::mesh::Tables;
use crate::mesh::decode::location::LastTriangle;
use crate::mesh::format::flag;
use crate::mesh::format::zone::Zone;
use crate::mesh::vectors::Vectors;
use crate::wire::storage::Window;

/// The most vertices in a piece that is decoded with vectors.
pub(super) const MAX_VERTICES: usize = 128;

/// The widest kernel that the processor has, if kernels can decode the pieces of this mesh.
#[inline(always)]
pub(super) fn widest<S: Window>(tables: &Tables<S>) -> Vectors {
    let small = usize::from(tables.parameters.limits.vertices.get()) <= MAX_VERTICES;
    if small && !tables.has(flag::PREDICTED) { tables.vectors() } else { Vectors::None }
}

/// Looks in piece `number` for the first triangle that holds the point, and puts it in `last`.
/// Returns whether there is one, or `None` if no kernel takes the piece.
#[inline(always)]
#[allow(unsafe_code, unused_variables, reason = "some processors have no kernel")]
pub(crate) fn search<S: Window>(
    tables: &Tables<S>,
    zone: &Zone<S>,
    number: u32,
    probe: &Probe,
    last: &mut LastTriangle,
) -> Option<bool> {
    let widest = widest(tables);
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    if widest >= Vectors::Avx2 {
        let wide = super::avx512::Kernel::new(tables);
        return wide.and_then(|kernel| kernel.search(zone, number, probe, last)).or_else(|| {
            // SAFETY: the features were found when the mesh was opened.
            unsafe { super::avx2::Unpacked::new().search(tables, zone, number, probe, last) }
        });
    }
    #[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
    if widest == Vectors::Neon {
        // SAFETY: the `cfg` above requires NEON.
        return unsafe { super::neon::search(tables, zone, number, probe, last) };
    }
    None
}
