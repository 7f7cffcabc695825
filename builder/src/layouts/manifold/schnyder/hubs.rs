//! Keeps a pass over a whole table linear, however high its degrees.
//!
//! Finding the far end of an edge takes a walk round that vertex, so doing it for every edge of a
//! vertex is quadratic in its degree. For a vertex of high degree, a *hub*, one walk caches all the
//! answers.

use std::collections::HashMap;

use tinpack_core::Result;
use tinpack_core::navigation::Navigate;
use tinpack_core::schnyder::{HalfEdge, Table, Variant, raw};

use crate::VertexId;

/// A vertex with more edges than this is a hub.
const HUB_DEGREE: u64 = 64;

/// A table, with the half-edges that start at its hubs.
pub struct WithHubs<'a> {
    table: Table<&'a [u8]>,
    origins: HashMap<HalfEdge, VertexId>,
}

impl<'a> WithHubs<'a> {
    /// `None` if the table is quick enough by itself.
    pub fn new(mut table: Table<&'a [u8]>) -> Result<Option<Self>> {
        let mut origins = HashMap::new();
        if table.variant() != Variant::SixWithTarget {
            table.for_each_vertex(|table, vertex| {
                if table.degree(vertex)? <= HUB_DEGREE {
                    return Ok(());
                }
                table.for_each_spoke(vertex, |_, _, half| {
                    let back = half.filter(|&half| !raw::half(half).is_out());
                    origins.extend(back.map(|half| (half, vertex)));
                    Ok(())
                })
            })?;
        }
        Ok((!origins.is_empty()).then_some(Self { table, origins }))
    }
}

/// Forwards methods of one argument to the table.
macro_rules! from_the_table {
    ($($method:ident($argument:ty) -> $answer:ty;)*) => {$(
        fn $method(&mut self, argument: $argument) -> Result<$answer> {
            self.table.$method(argument)
        }
    )*};
}

impl Navigate for WithHubs<'_> {
    type Vertex = VertexId;
    type HalfEdge = HalfEdge;

    from_the_table! {
        vertex_by_id(VertexId) -> VertexId;
        id_of(VertexId) -> VertexId;
        point(VertexId) -> [f64; 3];
        degree(VertexId) -> u64;
        leaving(VertexId) -> HalfEdge;
        next(HalfEdge) -> HalfEdge;
        previous(HalfEdge) -> HalfEdge;
        opposite(HalfEdge) -> Option<HalfEdge>;
    }

    fn vertex_count(&self) -> u64 {
        self.table.vertex_count()
    }

    fn face_count(&self) -> u64 {
        self.table.face_count()
    }

    fn origin(&mut self, half: HalfEdge) -> Result<VertexId> {
        self.origins.get(&half).map_or_else(|| self.table.origin(half), |&hub| Ok(hub))
    }

    fn for_each_face(
        &mut self,
        mut visit: impl FnMut(&mut Self, HalfEdge) -> Result<()>,
    ) -> Result<()> {
        let mut table = self.table;
        table.for_each_face(|_, face| visit(self, face))
    }
}
