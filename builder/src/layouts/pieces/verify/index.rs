//! Checks on the point-location tables: the hierarchy of boxes, and that the split trees and boxes
//! lead to every triangle within the work that the header promises.

use tinpack_core::raw::{
    BOX_FANOUT_BITS, GridBox, Holding, MAX_DEPTH, PieceOrder, Probe, Section, SplitTree, Spot,
    Window, Xy, Zone, ZoneOrder, flag,
};
use tinpack_core::{Kind, Point, Work};

use super::header::TOO_MANY_STEPS;
use super::zone::{Stored, holds};
use super::{Checked, Flaw, Subject, require};
use crate::BlobCursor;

/// Checks that each box of the hierarchy holds those below it.
pub(super) fn check_hierarchy(subject: &Subject<'_>) -> Checked {
    const BOX_BYTES: u64 = size_of::<GridBox>() as u64;
    let boxes = subject.section(Section::Boxes)?;
    let mut resident = subject.blob.resident();
    let nth = |number: u64| boxes.tail(number * BOX_BYTES).load::<GridBox>(0).corners();
    // The lowest level is the directory, which has no place among the boxes.
    let mut children = subject.tables.zone_count;
    let mut first_child = None;
    let mut first_parent = 0;
    while children > 1 << BOX_FANOUT_BITS && subject.mesh.kind() == Kind::HeightField {
        for child in 0..children {
            if child.is_multiple_of(1024) {
                resident.touch();
            }
            let parent = first_parent + (child >> BOX_FANOUT_BITS);
            let corners = match first_child {
                None => subject.tables.entry(child).bounds.corners(),
                Some(first) => nth(first + child),
            };
            let held = corners.into_iter().all(|corner| holds(nth(parent), corner));
            require(held, "it does not hold the boxes below it")
                .map_err(Flaw::within("box", parent))?;
        }
        children = children.div_ceil(1 << BOX_FANOUT_BITS);
        (first_child, first_parent) = (Some(first_parent), first_parent + children);
    }
    require(boxes.len() as u64 == first_parent * BOX_BYTES, "its length does not suit the zones")
}

/// Checks that every walk through a split tree of `bytes` ends at labels below `labels`.
pub(super) fn check_tree(
    subject: &Subject<'_>,
    tree: &SplitTree<&[u8]>,
    bytes: u64,
    labels: u64,
) -> Checked {
    let everywhere = [[0; 2], [2 * TOO_MANY_STEPS as i64; 2]];
    let mut open = vec![(tree.root, 1)];
    let mut nodes = 0;
    let mut resident = subject.blob.resident();
    while let Some((at, depth)) = open.pop() {
        nodes += 1;
        require(nodes <= bytes && depth <= MAX_DEPTH, "its split tree is no tree")?;
        if nodes.is_multiple_of(1024) {
            resident.touch();
        }
        let (children, mut leaf) = tree.branches(at, everywhere)?;
        require(leaf.all(|label| label < labels), "its split tree leads to nothing")?;
        open.extend(children.into_iter().flatten().map(|child| (child, depth + 1)));
    }
    Ok(())
}

/// The query point nearest to a place that is given in thirds of a step.
fn point_at(subject: &Subject<'_>, thirds: Xy) -> Point {
    let grid = &subject.tables.grid;
    let [x, y] = [0, 1].map(|axis| {
        let rest = thirds[axis] % 3 * i64::from(grid[axis].per_step.get()) / 3;
        grid[axis].units(thirds[axis] as u64 / 3).wrapping_add(rest)
    });
    match i8::try_from(grid[0].exponent.get().saturating_neg()) {
        Ok(decimals) => subject.mesh.point_fixed(x, y, decimals),
        Err(_) => subject.mesh.point(grid[0].real(x as f64), grid[1].real(y as f64)),
    }
}

/// The work that a query does until it comes to the piece of `spot`, if it ever does.
fn work_to_reach(
    subject: &Subject<'_>,
    probe: &Probe,
    own: &Zone<&[u8]>,
    spot: Spot,
) -> Checked<Option<Work>> {
    let tables = &subject.tables;
    let mut work = Work::default();
    for number in ZoneOrder::new(tables, probe, &mut work)?.into_iter().flatten() {
        let zone = if number == own.number { own } else { &tables.zone(number)? };
        for piece in PieceOrder::new(tables, zone, probe, &mut work)? {
            work.pieces = work.pieces.saturating_add(1);
            if (number, piece) == (spot.zone(), spot.piece()) {
                return Ok(Some(work));
            }
        }
    }
    Ok(None)
}

/// Looks up a point of a triangle: its middle, or a corner if it is too thin to hold a query there.
pub(super) fn check_triangle(
    subject: &Subject<'_>,
    cursor: &mut BlobCursor<'_>,
    zone: &Zone<&[u8]>,
    stored: &Stored,
) -> Checked {
    if subject.mesh.kind() != Kind::HeightField {
        return Ok(());
    }
    let [a, b, c] = stored.corners;
    for thirds in [[a[0] + b[0] + c[0], a[1] + b[1] + c[1]], a.map(|steps| 3 * steps)] {
        let probe = subject.tables.probe(point_at(subject, thirds))?;
        let holding = probe.weigh(&stored.corners, &mut [0; 3]);
        if holding == Holding::No {
            continue;
        }
        let alone = holding == Holding::Strictly && !subject.tables.has(flag::MAY_OVERLAP);
        let work = if alone {
            work_to_reach(subject, &probe, zone, stored.spot)?
        } else {
            // Any triangle that holds the point is a right answer.
            cursor.locate(probe.point)?.map(|_| cursor.last_work())
        };
        let work = work.ok_or_else(|| Flaw("the index does not lead to it".to_owned()))?;
        let in_time = work.comparisons <= subject.header.worst_comparisons.get()
            && work.pieces <= subject.header.worst_pieces.get();
        return require(in_time, "finding it takes more than the recorded worst case");
    }
    Ok(())
}
