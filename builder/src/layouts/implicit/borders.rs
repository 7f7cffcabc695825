//! Coding a leaf's borders as the steps of a sweep, and giving ids to regions as they appear.

use std::collections::HashMap;

use tinpack_core::implicit::raw::*;
use tinpack_core::raw::{Xy, area, width, zigzag};

use super::cell::ClippedBox;
use super::items::Item;
use super::leaf::{Members, put_unary};
use crate::support::bits::BitWriter;

/// The regions that have ids so far.
#[derive(Default)]
pub struct RegionIds {
    /// Each region's cover in the arrangement.
    pub covers: Vec<u32>,
    ids: HashMap<u32, u32>,
}

fn put_choice<T: Copy + PartialEq, const N: usize>(
    out: &mut BitWriter,
    ranking: &mut Ranking<T, N>,
    choice: T,
) {
    let rank = ranking.0.iter().position(|&it| it == choice).expect("the ranking has the choice");
    put_unary(out, rank as u32, N as u32 - 1);
    ranking.pick(rank);
}

/// The covers that a leaf has named.
struct Named<'a> {
    regions: &'a RegionIds,
    known: Vec<u32>,
    own: Vec<u32>,
    ways: Ranking<Way, 6>,
}

impl Named<'_> {
    fn put(&mut self, out: &mut BitWriter, cover: u32, near: u32) -> Option<()> {
        let id = |cover: &u32| self.regions.ids.get(cover).map(|&id| i64::from(id));
        let (list, ways) = match id(&cover) {
            Some(_) => (&mut self.known, [Way::Known, Way::KnownAgain]),
            None => (&mut self.own, [Way::New, Way::NewAgain]),
        };
        let position = list.iter().position(|&named| named == cover);
        let way = match cover {
            _ if cover == near => Way::Near,
            0 => Way::Outside,
            _ => ways[usize::from(position.is_some())],
        };
        put_choice(out, &mut self.ways, way);
        if way == Way::Known {
            let last = list.last().map_or(Some(self.regions.covers.len() as i64), id)?;
            out.put_golomb(
                Some(zigzag(id(&cover)? - last)).filter(|&it| it < MAX_GOLOMB)?,
                KNOWN_ORDER,
            );
        }
        if way == ways[0] {
            list.push(cover);
        } else if way == ways[1] {
            out.put(position? as u64, width(list.len() as u64 - 1));
        }
        (self.known.len() <= MAX_KNOWN.into()).then_some(())
    }
}

/// What covers the plane just right of a vertex and a little above, given all its edges.
pub fn cover_beside(anchor: Xy, items: &[Item]) -> Option<u32> {
    let leaving = items.iter().filter_map(|item| {
        let start = item.ends().iter().position(|&end| end == anchor)?;
        Some((item.corners[1 - start], item.sides[start]))
    });
    let lower = |to: Xy| (to[1], anchor[0]) < (anchor[1], to[0]);
    let last =
        leaving.max_by(|&(a, _), &(b, _)| lower(a).cmp(&lower(b)).then(0.cmp(&area(anchor, a, b))));
    last.map(|(_, left)| left)
}

/// Appends the code of `items`, or returns `None`, with `regions` unchanged, if it would pass a
/// limit of the decoder.
pub fn encode(
    members: &Members,
    gauge: Gauge,
    cell: &ClippedBox,
    items: &[Item],
    regions: &mut RegionIds,
    out: &mut BitWriter,
) -> Option<()> {
    let anchor = members.keys.iter().position(|key| cell.surrounds(key[0]))?;
    members.put_name(out, anchor);
    let mut named = Named { regions, known: Vec::new(), own: Vec::new(), ways: WAYS };
    let mut items = items.to_vec();
    items.sort_unstable_by(|Item { corners: a, .. }, Item { corners: b, .. }| {
        a[0].cmp(&b[0]).then_with(|| 0.cmp(&area(a[0], a[1], b[1])))
    });
    let level = |xy: Xy| stub_level(gauge.level(xy[1]));
    let mut stubs = Vec::<Item>::new();
    let mut shapes = SHAPES;
    let mut to_come = &items[..];
    for &[xy, _] in &members.keys {
        let count = to_come.iter().take_while(|item| item.corners[0] == xy).count();
        let starting = to_come.split_off(..count)?;
        let first = stubs.partition_point(|stub| area(stub.corners[0], stub.corners[1], xy) > 0);
        let ending = stubs[first..].iter().take_while(|stub| stub.corners[1] == xy).count();
        let (mut bottom, mut top) = match ending {
            0 => stubs[..first].last().map_or((0, 0), |it| (it.sides[0], it.sides[0])),
            _ => (stubs[first].sides[1], stubs[first + ending - 1].sides[0]),
        };
        let gaps = starting
            .iter()
            .try_fold(bottom, |below, it| (it.sides[1] == below).then_some(it.sides[0]));
        let irregular = count > 0 && gaps != Some(top);
        if irregular && ending == 0 {
            top = stubs.get(first).map_or(0, |it| it.sides[1]);
        }
        let usual = SHAPES.0.into_iter().find(|shape| shape.map(usize::from) == [ending, count]);
        let shape = usual.unwrap_or(UNUSUAL);
        if irregular && shape != [0, 1] {
            put_choice(out, &mut shapes, IRREGULAR);
        }
        put_choice(out, &mut shapes, shape);
        if shape == UNUSUAL {
            [ending, count].into_iter().for_each(|edges| out.put_golomb(edges as u64, 1));
        }
        let guess = stubs.iter().filter(|stub| level(stub.corners[0]) < level(xy)).count();
        let offset = zigzag((first + ending.div_ceil(2)) as i64 - guess as i64) as u32;
        put_unary(out, offset, FAR_OFFSET);
        offset.checked_sub(FAR_OFFSET).inspect(|&rest| out.put_golomb(rest.into(), 2));
        for (at, &Item { sides: [above, below], .. }) in starting.iter().enumerate() {
            if irregular {
                named.put(out, below, std::mem::replace(&mut bottom, above))?;
            }
            if irregular || at + 1 < count {
                named.put(out, above, top)?;
            }
        }
        stubs.splice(first..first + ending, starting.iter().copied());
        if stubs.len() > MAX_STUBS {
            return None;
        }
    }
    named.put(out, cover_beside(members.xy(anchor), &items).filter(|_| stubs.is_empty())?, 0)?;
    for cover in named.own {
        regions.ids.insert(cover, regions.covers.len() as u32);
        regions.covers.push(cover);
    }
    Some(())
}
