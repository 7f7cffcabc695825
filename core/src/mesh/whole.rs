//! A piece with all its triangles, for callers that go through a mesh piece by piece.

use super::decode::cursor::Reader;
use super::decode::piece::Piece;
use super::decode::triangles::Near;
use super::format::zone::Zone;
use super::format::{DAMAGED, MAX_PIECE_FACES};
use crate::Result;
use crate::wire::storage::Window;

/// The buffers for one fully decoded piece.
pub struct Whole {
    triangles: [[u16; 3]; MAX_PIECE_FACES + 1],
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2", target_pointer_width = "64"))]
    vertices: super::simd::avx512::Buffers,
}

impl Default for Whole {
    fn default() -> Self {
        Self {
            triangles: [[0; 3]; _],
            #[cfg(all(
                target_arch = "x86_64",
                target_feature = "sse2",
                target_pointer_width = "64"
            ))]
            vertices: zerocopy::FromZeros::new_zeroed(),
        }
    }
}

impl Whole {
    /// Piece `number` of `zone`, and its triangles in order. The vertex numbers may differ from the
    /// format's, so use the piece only to look up these triangles' corners.
    #[inline]
    pub fn decode<'a, S: Window>(
        &'a mut self,
        reader: &'a mut Reader<'_, S>,
        zone: &Zone<S>,
        number: u32,
    ) -> Result<(Piece<'a>, &'a [[u16; 3]])> {
        let tables = reader.tables;
        #[cfg(all(target_arch = "x86_64", target_feature = "sse2", target_pointer_width = "64"))]
        let unpacked = super::simd::avx512::Kernel::new(tables).and_then(|kernel| {
            kernel.unpack(zone, number, &mut self.vertices, &mut self.triangles)
        });
        #[cfg(not(all(
            target_arch = "x86_64",
            target_feature = "sse2",
            target_pointer_width = "64"
        )))]
        let unpacked = None::<Piece<'_>>;
        let piece = match unpacked {
            Some(piece) => piece,
            None => {
                let slot = reader.piece(zone, number)?;
                slot.piece
                    .triangles(tables, zone, slot.queue, Near::Anywhere)
                    .fill(&mut self.triangles)?;
                slot.piece
            }
        };
        let triangles = self.triangles.get(..piece.head.faces.into()).ok_or(DAMAGED)?;
        Ok((piece, triangles))
    }
}
