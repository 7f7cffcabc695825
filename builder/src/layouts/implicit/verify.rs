//! Checking a file. Most orders of the same records decode to something, so this relies on every
//! bit that the builder has no use for being zero, and on the leaves agreeing with each other.

use tinpack_core::implicit::Workspace;
use tinpack_core::implicit::raw::{
    self, Branch, Cut, DESCRIBED, FEW, HEADER_BYTES, Header, Leaf, Tree,
};
use tinpack_core::raw::{MAX_STEPS, Scale, Xy, area, width};
use zerocopy::FromBytes;

use super::borders::cover_beside;
use super::cell::{ClippedBox, home_is_high};
use super::items::Item;
use super::read::{Array, DAMAGED, Described, about, edges, scan};
use crate::model::arrangement::Edge;
use crate::model::blob::RawBlob;
use crate::model::verify::{Checked, Flaw, require};
use crate::support::geometry::bounds_of;
use crate::{Kind, Result};

type Bytes<'a> = &'a [u8];

fn header(blob: &RawBlob) -> Option<Header> {
    Header::read_from_bytes(blob.bytes().get(..HEADER_BYTES as usize)?).ok()
}

pub fn checksum(blob: &RawBlob) -> Result<()> {
    let sum = blob.checksum(&raw::covered(&blob.implicit()?));
    blob.check(header(blob).filter(|header| header.checksum == sum).map(drop).ok_or(DAMAGED))
}

pub fn structure(blob: &RawBlob) -> Checked {
    let array = Array::open(blob.bytes())?;
    let mut resident = blob.resident();
    let about = about(&array)?;
    let tree = raw::tree(&array);
    numbers(&array, &about, scan(&array, || resident.touch()))?;
    let described = header(blob).ok_or(DAMAGED)?.description;
    let spare = described.get(about.bytes as usize..).unwrap_or_default();
    require(spare.iter().all(|&byte| byte == 0), "the header's spare bytes are not zero")?;
    let count = array.record_count() as u32;
    let kind = array.kind();
    if kind == Kind::Polygons && raw::is_ring(&tree.records) {
        require(about.faces == u64::from(count > 0), "a ring is not one region")?;
        return ring(tree);
    }

    let workspace = &mut Workspace::new();
    let mut totals = LeafTotals { overflow: tree.end, ids: 0, singles: count };
    if kind == Kind::Lines && count <= FEW {
        let key = |place: u32| tree.records.key(tree.index(place));
        require((1..count).all(|at| key(at - 1) <= key(at)), "the segments are out of order")?;
    } else {
        nodes(tree, tree.root(), 0)?;
        for number in 0..tree.leaves {
            resident.touch();
            let within = Flaw::within("leaf", number);
            leaf(&array, number, workspace, &mut totals).map_err(within)?;
        }
        let unused = 2 * tree.pairs + 1..totals.singles;
        let sorted = unused.into_iter().all(|at| tree.records.key(at - 1) <= tree.records.key(at));
        require(sorted, "the records that no leaf has are out of order")?;
        if kind == Kind::Lines {
            let mut keys: Vec<_> = (0..count).map(|index| tree.records.key(index)).collect();
            keys.sort_unstable();
            keys.dedup();
            let all = keys.into_iter().map(|ends| Item::segment(ends, [0; 2])).collect();
            segments(tree, tree.root(), &ClippedBox::whole(), all, workspace)?;
        }
    }
    let LeafTotals { overflow, ids, .. } = totals;
    let description = 8 * about.bytes.saturating_sub(DESCRIBED as u32);
    let idle = tree.pairs.checked_sub(description).filter(|&end| overflow <= end).ok_or(DAMAGED)?;
    let zero = |pair: u32| {
        pair.is_multiple_of(4096).then(|| resident.touch());
        !tree.records.swapped(pair)
    };
    require((overflow..idle).all(zero), "a pair that carries nothing is swapped")?;
    let expected = if kind == Kind::Lines { count.into() } else { ids };
    require(about.faces == expected, "the description miscounts the faces")?;
    if kind == Kind::Polygons { wedges(&edges(&array)?) } else { Ok(()) }
}

/// Bounds every number, so that what follows cannot overflow.
fn numbers(array: &Array<'_>, about: &Described, bounds @ [min, max]: [Xy; 2]) -> Checked {
    let (grid, _) = raw::grid(array);
    let sound = |scale: &Scale| {
        let power = format!("1e{}", scale.exponent.get().unsigned_abs()).parse().unwrap_or(0f64);
        (1..1 << 31).contains(&scale.per_step.get())
            && (scale.power.get() / power - 1.0).abs() < 1e-12
    };
    let scales = grid.iter().chain(about.columns.iter().map(|(_, scale)| scale));
    require(scales.into_iter().all(sound), "a scale contradicts itself")?;
    let near = |at: &i64| at.unsigned_abs() <= 4 * MAX_STEPS;
    require(min.iter().chain(&max).all(near), "a point lies off the grid")?;
    require(about.bounds == bounds, "the bounds are not those of the records")?;
    let records = raw::tree(array).records;
    let lines = array.kind() == Kind::Lines;
    let forwards = |index: u32| records.key(index)[0] < records.key(index)[1];
    require(!lines || (0..array.record_count() as u32).all(forwards), "a segment runs backwards")
}

/// Checks the cuts under a branch, and that the slot with no node has none.
fn nodes(tree: &Tree<Bytes<'_>>, branch: Branch, depth: usize) -> Checked {
    let field = |node: u32, skipped: u32, bits: u32| {
        tree.records.swaps(tree.widths.slot(node) + skipped, bits)
    };
    let point = tree.widths.point;
    if depth == 0 && tree.records.count > FEW {
        let mut bits = 0..2 + 2 * point + tree.widths.leaves;
        require(bits.all(|bit| field(tree.leaves - 1, bit, 1) == 0), "the last slot has a node")?;
    }
    if branch.leaves == 1 {
        return Ok(());
    }
    let sound = match tree.cut(branch.node) {
        Cut::Across(..) => field(branch.node, 2 + point, point) == 0,
        Cut::Along(a, b) => a < b && field(branch.node, 0, 2) == 2,
    };
    require(sound && depth < raw::MAX_DEPTH, "the tree has a cut that is none")?;
    tree.children(branch)?.into_iter().try_for_each(|child| nodes(tree, child, depth + 1))
}

/// What the leaves so far add up to.
struct LeafTotals {
    /// The pair where the next overflow starts.
    overflow: u32,
    ids: u64,
    /// The least index after the pairs that a leaf borrows.
    singles: u32,
}

fn leaf(
    array: &Array<'_>,
    number: u32,
    workspace: &mut Workspace,
    LeafTotals { overflow, ids, singles }: &mut LeafTotals,
) -> Checked {
    let tree = raw::tree(array);
    let kind = array.kind();
    let entry = tree.entry(number)?;
    let first_id = tree.first_id(number);
    require(entry.overflow == *overflow, "its overflow does not follow the one before")?;
    require(u64::from(first_id) == *ids, "its ids do not follow those before")?;
    require(number > 0 || entry.start == 0, "it does not start the array")?;
    let mut leaf: Leaf<'_, _> = tree.leaf(number, workspace, &|_| true)?.ok_or(DAMAGED)?;
    let members = leaf.members;
    let mut keys: Vec<_> =
        (0..members.count).map(|it| tree.records.key(members.index(it))).collect();
    if tree.records.count > FEW && members.own > 0 {
        let [min, max] = bounds_of(keys[..members.own as usize].iter().map(|key| key[0]));
        let [least, most] = bounds_of(keys.as_flattened().iter().copied());
        let beyond = (0..2).map(|at| (min[at] - least[at]).max(most[at] - max[at])).max();
        require(
            width(beyond.unwrap_or(0) as u64) == entry.reach,
            "its reach is not that of its points",
        )?;
    }
    let borrowed = (members.own..members.count).map(|it| members.index(it));
    *singles = borrowed.filter(|&index| index >= 2 * tree.pairs).fold(*singles, u32::min);
    keys.sort_unstable();
    require(keys.windows(2).all(|two| two[0] != two[1]), "it has a record twice")?;
    match kind {
        Kind::Lines => {}
        Kind::Polygons => {
            let anchor = leaf.anchor()?;
            let mut beside = Vec::new();
            let (cover, own) = leaf.borders(first_id, |_| 0, &mut |ends, [below, above]| {
                beside.extend(ends.contains(&anchor).then(|| Item::segment(ends, [above, below])));
            })?;
            let inside = tree.holds(&tree.cell(number)?, &raw::centroid(&[anchor; 3]));
            let right = inside && cover_beside(anchor, &beside) == Some(cover);
            require(right, "its anchor is not where it says")?;
            *ids += u64::from(own);
        }
        _ => raw::homes(tree, number, &mut leaf, &mut |_| {
            *ids += 1;
            false
        })?,
    }
    *overflow += leaf.code.finish().ok_or(Flaw("its order goes on after its code".to_owned()))?;
    Ok(())
}

/// Sends the segments of a cell down the tree, and checks that each leaf has those that reach it.
fn segments(
    tree: &Tree<Bytes<'_>>,
    branch: Branch,
    cell: &ClippedBox,
    items: Vec<Item>,
    workspace: &mut Workspace,
) -> Checked {
    if branch.leaves == 1 {
        let members = tree.leaf(branch.first, workspace, &|_| true)?.ok_or(DAMAGED)?.members;
        let has = |number: u32| {
            items.binary_search_by_key(&tree.records.key(members.index(number)), Item::ends).is_ok()
        };
        let same = members.count as usize == items.len() && (0..members.count).all(has);
        return require(same, "it does not have the segments of its cell")
            .map_err(Flaw::within("leaf", branch.first));
    }
    let cut = tree.cut(branch.node);
    for ((child, half), side) in tree.children(branch)?.into_iter().zip(cell.halves(cut)).zip(0..) {
        let dealt = items.iter().filter(|item| cell.shares(Kind::Lines, &cut, item).0[side]);
        let moved = |item: &Item| Item {
            home: item.home && home_is_high(&cut, item) == (side == 1),
            ..*item
        };
        segments(tree, child, &half, dealt.map(moved).collect(), workspace)?;
    }
    Ok(())
}

/// Checks that a ring starts at its greatest corner, turns left there, and never meets itself.
fn ring(tree: &Tree<Bytes<'_>>) -> Checked {
    let sides: Vec<[Xy; 2]> = raw::ring_edges(&tree.records).collect();
    let [[before, start], [_, after], ..] = sides[..] else {
        return require(sides.is_empty(), "a ring has one corner");
    };
    let greatest = sides[1..].iter().all(|&[_, corner]| corner < start);
    require(greatest && area(before, start, after) > 0, "the ring starts or winds wrongly")?;
    let straddles =
        |[a, b]: [Xy; 2], [c, d]: [Xy; 2]| area(a, b, c).signum() * area(a, b, d).signum() < 0;
    let crossed =
        |&one: &[Xy; 2]| sides.iter().any(|&other| straddles(one, other) && straddles(other, one));
    require(!sides.iter().any(crossed), "the ring crosses itself")
}

/// Checks that round each vertex, two borders that follow each other agree on what is between them.
pub fn wedges(edges: &[Edge]) -> Checked {
    let both = |&Edge { ends: [a, b], sides: [left, right] }: &Edge| {
        [(a, b, left, right), (b, a, right, left)]
    };
    let mut spokes: Vec<_> = edges.iter().flat_map(both).collect();
    require(spokes.iter().all(|it| it.0 != it.1 && it.2 != it.3), "a border parts nothing")?;
    spokes.sort_unstable_by(|a, b| {
        (a.0, a.1 < a.0).cmp(&(b.0, b.1 < b.0)).then_with(|| 0.cmp(&area(a.0, a.1, b.1)))
    });
    let agree = |star: &[(Xy, Xy, u32, u32)]| {
        (0..star.len()).all(|at| star[at].2 == star[(at + 1) % star.len()].3)
    };
    require(
        spokes.chunk_by(|a, b| a.0 == b.0).all(agree),
        "the borders at a vertex disagree on their regions",
    )
}
