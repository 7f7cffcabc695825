//! Checks on the optional indexes: that the grid is the one that the split tree gives, and that the
//! decision tree leads every part of every triangle to that triangle.

use tinpack_core::Kind;
use tinpack_core::raw::{Block, Cells, CellsHeader, Child, MAX_DEPTH, Section, flag};

use super::header::TOO_MANY_STEPS;
use super::zone::Stored;
use super::{Checked, Subject, require};
use crate::layouts::pieces::index::cells::CellGrid;
use crate::layouts::pieces::index::decisions::ConvexCell;
use crate::support::geometry::{counter_clockwise, edges};

/// The Cells section and its length, which is 0 if the blob does not use one.
pub(super) fn section<'a>(subject: &Subject<'a>) -> Checked<(Cells<&'a [u8]>, usize)> {
    let flagged = subject.header.parameters.flags & flag::CELLS != 0;
    let (bytes, len) = subject.tables.container.section(Section::Cells).unwrap_or_default();
    require(flagged == (len > 0), "the header and the table of sections disagree on it")?;
    require(!flagged || subject.mesh.kind() == Kind::HeightField, "a surface has no index")?;
    Ok((Cells(if flagged { bytes } else { &[] }), len as usize))
}

/// Checks the section's header and its grid, once the split tree is known to be sound.
pub(super) fn check_grid(subject: &Subject<'_>) -> Checked {
    let Some(mut rest) = subject.cells.0.get(size_of::<CellsHeader>()..subject.cells_bytes) else {
        return require(subject.cells_bytes == 0, "it is too short");
    };
    let header = subject.cells.header();
    if header.size[0] != 0 {
        let grid = CellGrid::new(&subject.tables);
        let mut resident = subject.blob.resident();
        let shape = |header: CellsHeader| (header.size, header.shift, header.value_bits);
        require(shape(header) == shape(grid.header), "its grid does not suit the mesh")?;
        for part in grid.parts() {
            resident.touch();
            let part = part?;
            require(rest.starts_with(&part), "its grid differs from the split tree")?;
            rest = &rest[part.len()..];
        }
    }
    let blocks = (subject.cells_bytes - rest.len()) as u64..subject.cells_bytes as u64;
    let has_tree = match subject.cells.root() {
        Some(root) => blocks.contains(&root) && header.flags != 0,
        None => blocks.is_empty() && header.flags == 0,
    };
    require(has_tree, "its header is wrong about its decision tree")
}

/// The block at an offset, and its root.
fn enter<'a>(subject: &Subject<'a>, offset: u64) -> (Block<&'a [u8]>, u32) {
    let block = Block::new(subject.cells, offset);
    (block, block.root())
}

/// Checks that every walk through the decision tree ends, within the depth that its header gives.
pub(super) fn check_tree(subject: &Subject<'_>) -> Checked {
    let Some(root) = subject.cells.root() else { return Ok(()) };
    let most = subject.cells.header().depth;
    let mut resident = subject.blob.resident();
    let mut open = vec![(enter(subject, root), 0, 1)];
    let mut visits = 0;
    while let Some(((block, child), depth, steps)) = open.pop() {
        visits += 1;
        let ends = visits <= 8 * subject.cells_bytes && steps <= MAX_DEPTH;
        require(ends, "the decision tree goes round in circles")?;
        match block.child(child) {
            Child::Link(offset) => {
                resident.touch();
                open.push((enter(subject, offset), depth, steps + 1));
            }
            Child::Node(line @ [from, to], children) => {
                require(depth < most, "the decision tree is deeper than its header says")?;
                let on_grid = line.as_flattened().iter().all(|&at| (at as u64) < TOO_MANY_STEPS);
                require(on_grid && from != to, "a node of the decision tree has no line")?;
                open.extend(children.map(|child| ((block, child), depth + 1, steps + 1)));
            }
            Child::Triangle(number) => {
                let exists = subject.tables.zone(block.triangle(number).0.zone()).is_ok();
                require(exists, "the decision tree leads to a zone that does not exist")?;
            }
            Child::Outside | Child::Undecided => {}
        }
    }
    Ok(())
}

/// Sends a triangle down a decision tree that has been checked, cutting it wherever a node's line
/// does.
pub(super) fn check_triangle(subject: &Subject<'_>, stored: &Stored) -> Checked {
    let Some((root, corners)) = subject.cells.root().zip(counter_clockwise(stored.corners)) else {
        return Ok(());
    };
    let mut open = vec![(ConvexCell::new(&edges(corners)), enter(subject, root))];
    while let Some((mut part, (mut block, mut child))) = open.pop() {
        loop {
            match block.child(child) {
                Child::Link(offset) => (block, child) = enter(subject, offset),
                Child::Node(line @ [from, to], [left, right]) => {
                    child = if part.reaches(line, 1) { left } else { right };
                    if part.is_cut_by(line) {
                        open.push((part.left_of([to, from]), (block, right)));
                        part = part.left_of(line);
                    }
                }
                Child::Undecided => break,
                leaf => {
                    let expected = (stored.spot, stored.corners, stored.keys);
                    let found = matches!(leaf, Child::Triangle(number) if block.triangle(number) == expected);
                    require(found, "the decision tree does not lead to it")?;
                    break;
                }
            }
        }
    }
    Ok(())
}
