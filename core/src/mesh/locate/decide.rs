//! Point location through the decision tree.

use crate::geometry::predicates::Probe;
use crate::geometry::split_tree::MAX_DEPTH;
use crate::mesh::decode::cursor::Reader;
use crate::mesh::format::cells::Cells;
use crate::mesh::format::decisions::{Block, Child};
use crate::wire::storage::Window;
use crate::{Error, Part, Result};

impl<S: Window> Reader<'_, S> {
    /// Whether the point is in the mesh, or `None` if there is no decision tree or it is undecided.
    /// A triangle that holds the point becomes the last found.
    #[inline(always)]
    pub fn decide(&mut self, probe: &Probe) -> Result<Option<bool>> {
        match self.tables.cells().and_then(|cells| Some((cells, cells.root()?))) {
            Some((cells, root)) => self.walk_tree(cells, root, probe),
            None => Ok(None),
        }
    }

    #[inline(never)]
    fn walk_tree(&mut self, cells: Cells<S>, root: u64, probe: &Probe) -> Result<Option<bool>> {
        let work = &mut self.state.work;
        let last = &mut self.state.last;
        let mut block = Block::new(cells, root);
        let mut child = block.root();
        for _ in 0..MAX_DEPTH {
            match block.child(child) {
                Child::Node([from, to], [left, right]) => {
                    work.comparisons = work.comparisons.wrapping_add(1);
                    child = match probe.side(&from, &to) {
                        0 => return Ok(None),
                        side => core::hint::select_unpredictable(side > 0, left, right),
                    };
                }
                Child::Link(offset) => {
                    block = Block::new(cells, offset);
                    child = block.root();
                }
                Child::Triangle(number) => {
                    let (face, corners, keys) = block.triangle(number);
                    let zone =
                        self.tables.zone(face.zone()).map_err(|_| Error::Corrupt(Part::Index))?;
                    let before = zone.entry(face.piece()).first_face;
                    last.corners = corners;
                    last.name(face, zone.first_face.wrapping_add(before.into()), keys);
                    // This works out the weights. Only in a damaged blob can it fail.
                    return Ok(last.test(probe).then_some(true));
                }
                Child::Outside => return Ok(Some(false)),
                Child::Undecided => return Ok(None),
            }
        }
        Err(Error::Corrupt(Part::Index))
    }
}
