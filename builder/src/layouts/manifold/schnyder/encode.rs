//! Writes a wood as a table, in the cells that [`tinpack_core::schnyder`] defines.

use tinpack_core::raw::{LAYOUT_SCHNYDER, Section};
use tinpack_core::schnyder::Variant;
use tinpack_core::schnyder::raw::*;
use zerocopy::IntoBytes;

use super::closed::Closed;
use super::order;
use super::wood::{BLACK, BLUE, RED, Wood};
use crate::layouts::manifold::half_edges::HalfEdges;
use crate::layouts::manifold::surface::{Encoded, NONE};

/// The cell for an edge that a root does not have.
const EMPTY: Cell = Cell(0);

struct Encoder<'a> {
    mesh: &'a Closed,
    wood: &'a Wood,
    variant: Variant,
    /// The vertex behind each row, and the row of each vertex.
    order: Vec<u32>,
    rows: Vec<u32>,
    /// The table's name for each half-edge of the mesh.
    names: Vec<Half>,
    spills: Vec<Cell>,
}

impl<'a> Encoder<'a> {
    fn new(mesh: &'a Closed, wood: &'a Wood, variant: Variant) -> Self {
        let order = match is_reordered(variant) {
            true => order::dfuds(mesh, wood),
            false => (0..mesh.vertices).collect(),
        };
        let mut rows = vec![0; order.len()];
        let mut names = vec![Half(0); mesh.half_edges() as usize];
        let mut name = |out: u32, back: Half| {
            (names[out as usize], names[mesh.twin(out) as usize]) = (back.twin(), back);
        };
        for (&vertex, row) in order.iter().zip(0..) {
            rows[vertex as usize] = row;
            let edges =
                wood.rows[vertex as usize].into_iter().zip([RED_BACK, BLUE_BACK, BLACK_BACK]);
            edges.filter(|edge| edge.0 != NONE).for_each(|(out, at)| name(out, Half::new(row, at)));
        }
        wood.extras.iter().zip(0..).for_each(|(&out, at)| name(out, Half::new(at, EXTRA_BACK)));
        Self { mesh, wood, variant, order, rows, names, spills: Vec::new() }
    }

    fn has_targets(&self) -> bool {
        self.variant == Variant::SixWithTarget
    }

    /// The link from a half-edge in its ring.
    fn link(&self, half: u32) -> Cell {
        let turned = self.mesh.turn(half);
        let skips =
            self.variant != Variant::Six && self.names[turned as usize].place() == BLACK_OUT;
        Cell::new(self.names[if skips { self.mesh.turn(turned) } else { turned } as usize], skips)
    }

    /// The links from the back half and the out half of an edge.
    fn links(&self, out: u32) -> [Cell; 2] {
        if out == NONE { [EMPTY; 2] } else { [self.link(self.mesh.twin(out)), self.link(out)] }
    }

    fn target(&self, out: u32) -> Cell {
        if out == NONE {
            EMPTY
        } else {
            Cell::of_row(self.rows[self.mesh.destination(out) as usize])
        }
    }

    fn ends_at_cap(&self, out: u32) -> bool {
        out != NONE && self.mesh.destination(out) >= self.mesh.first_cap
    }

    fn edges(&self, row: u32) -> [u32; 3] {
        self.wood.rows[self.order[row as usize] as usize]
    }

    /// The tag of the one cell that stands for the links from a row's red back half and its blue
    /// out half. In a minimal wood of a sphere, one of the two is always implied.
    fn sharing(&self, row: u32) -> u32 {
        let edges = self.edges(row);
        if edges[RED] == NONE {
            return tag::PLAIN;
        }
        let red = self.links(edges[RED])[0];
        let blue = self.link(edges[BLUE]);
        let sibling = red == Cell::new(Half::new(row + 1, RED_BACK), false);
        let lends = || self.target(self.edges(row + 1)[BLACK]) == Cell::of_row(row);
        match blue == Cell::new(Half::new(row, RED_OUT), false) {
            true if sibling => tag::PARENT,
            true if red.half().is_out() || !self.has_targets() => tag::LAST,
            false if sibling && (lends() || !self.has_targets()) => tag::PLAIN,
            _ => tag::SPILLED,
        }
    }

    fn row(&mut self, row: u32, on_rim: bool) -> impl Iterator<Item = Cell> + use<> {
        let edges = self.edges(row);
        let [[red_back, red_out], [blue_back, blue_out], [black_back, black_out]] =
            edges.map(|out| self.links(out));
        let capped = edges.iter().position(|&out| self.ends_at_cap(out)).map_or(0, |at| at + 1);
        let red_out = red_out.tagged(capped as u32);
        let blue_back = blue_back.tagged(u32::from(on_rim) * tag::RIM);
        let blue_back = blue_back.tagged(u32::from(edges[RED] == NONE) * tag::ROOT);
        let [in_row, _, in_spill] = cells_in(self.variant).map(|cells| cells as usize);
        let cells = if is_reordered(self.variant) {
            let [red, blue, black] = edges.map(|out| self.target(out));
            let sharing = self.sharing(row);
            let shared = match sharing {
                tag::PLAIN => blue_out,
                tag::PARENT => red,
                tag::LAST => red_back,
                _ => {
                    self.spills.extend(&[red_back, blue_out, red][..in_spill]);
                    Cell::of_row((self.spills.len() / in_spill - 1) as u32)
                }
            };
            let borrows =
                |row: u32| self.edges(row)[RED] != NONE && self.sharing(row) == tag::PLAIN;
            let lends = self.has_targets() && row.checked_sub(1).is_some_and(borrows);
            let black = if lends { red.tagged(tag::LENT) } else { black };
            [red_out, blue_back, shared.tagged(sharing), black_back, blue, black]
        } else {
            [red_back, red_out, blue_back, blue_out, black_back, black_out]
        };
        cells.into_iter().take(in_row)
    }

    fn extra(&self, out: u32) -> impl Iterator<Item = Cell> + use<> {
        let [back, forth] = self.links(out);
        let back = back.tagged(u32::from(self.ends_at_cap(out)) * tag::CAPPED);
        let cells = [back, forth, self.target(self.mesh.twin(out)), self.target(out)];
        cells.into_iter().take(cells_in(self.variant)[1] as usize)
    }
}

/// The Directory section of a table, given the least half-edge of each face, in order.
pub fn face_blocks(header: &TableHeader, faces: impl Iterator<Item = Half>) -> Vec<FaceBlock> {
    let count = header.rows.max(header.extras).get().div_ceil(8);
    let mut blocks = vec![FaceBlock::default(); count as usize];
    let mut before = 0;
    faces.for_each(|Half(least)| blocks[least as usize >> 6].least |= 1 << (least & 63));
    for block in &mut blocks {
        block.before.set(before);
        before += block.least.get().count_ones();
    }
    blocks
}

/// Encodes `mesh`. Its first `faces` triangles are the surface's own, and the rest belong to caps.
pub fn table(mesh: &Closed, faces: u32, variant: Variant, number_faces: bool) -> Encoded {
    let wood = Wood::new(mesh);
    let mut encoder = Encoder::new(mesh, &wood, variant);
    let mut bytes = Vec::new();
    let mut on_rim = vec![false; mesh.vertices as usize];
    for half in (3 * faces..mesh.half_edges()).step_by(3) {
        on_rim[encoder.rows[mesh.origin(half) as usize] as usize] = true;
    }
    let mut put = |cell: Cell| bytes.extend(cell.0.to_le_bytes());
    (0..).zip(on_rim).for_each(|(row, on_rim)| encoder.row(row, on_rim).for_each(&mut put));
    wood.extras.iter().for_each(|&out| encoder.extra(out).for_each(&mut put));
    let Encoder { mut order, names, spills, .. } = encoder;
    let header = TableHeader {
        variant: (variant as u32).into(),
        rows: mesh.vertices.into(),
        extras: (wood.extras.len() as u32).into(),
        spills: (spills.len() as u32).checked_div(cells_in(variant)[2]).unwrap_or(0).into(),
    };
    spills.into_iter().for_each(put);
    let least = names.as_chunks().0.iter().map(|&[a, b, c]| a.min(b).min(c));
    let mut faces: Vec<(Half, u32)> = least.zip(0..faces).collect();
    faces.sort_unstable();
    let mut sections =
        vec![(Section::Mesh, header.as_bytes().to_vec()), (Section::References, bytes)];
    if number_faces {
        let blocks = face_blocks(&header, faces.iter().map(|face| face.0));
        sections.push((Section::Directory, blocks.as_bytes().to_vec()));
    }
    order.truncate(mesh.first_cap as usize);
    let faces = faces.into_iter().map(|face| face.1).collect();
    Encoded { layout: LAYOUT_SCHNYDER, sections, vertices: order, faces }
}
