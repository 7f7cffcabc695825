//! Coding a leaf's triangles as the fans of a sweep.
//!
//! The sweep takes the points in sorted order. Its *front* lists, from the bottom up, the points
//! that may still get triangles. Each new point joins a run of the front with a fan of triangles.
//! An edge is *open* from its first end until the sweep reaches its second, and the open edges say
//! which run that is.
//!
//! A triangle that no fan gives is listed apart as *loose*, and one that a fan gives but the mesh
//! lacks is marked *void*. So any set of triangles can be coded, and a planar triangulation is
//! coded well.

use std::ops::Range;

use tinpack_core::implicit::raw::*;
use tinpack_core::raw::{area, zigzag};

use super::cell::ClippedBox;
use super::items::Item;
use super::leaf::Members;
use crate::support::bits::BitWriter;
use crate::support::geometry::edges;

/// An entry of the front.
#[derive(Clone)]
struct FrontEntry {
    /// The point's rank. The two ends of the front have none.
    point: Option<usize>,
    level: u32,
    /// Its open edges.
    open: Range<usize>,
}

/// One point's step.
struct FanStep {
    /// Where its run starts.
    first: usize,
    /// The decoder's predictions of `first`: the quick one from the point's level, and the careful
    /// one with its Huffman code, if that was made.
    guesses: (usize, Option<(usize, usize)>),
    triangles: usize,
    /// The void ones among those triangles, in order.
    voids: Vec<usize>,
}

impl FanStep {
    fn put(&self, out: &mut BitWriter, code: usize) {
        let (guess, mut code) =
            self.guesses.1.filter(|_| code == QUICK).unwrap_or((self.guesses.0, code));
        let below = guess as i32 - self.first as i32;
        let mut put = |code: usize, symbol: u8| {
            out.put(WORDS[code][usize::from(symbol)], LENGTHS[code][usize::from(symbol)].into());
        };
        let last = self.triangles.wrapping_sub(1);
        let marker = match self.voids[..] {
            [] => None,
            [0] => Some(VOID_ENDS),
            [only] if only == last => Some(VOID_ENDS + 1),
            [0, other] if other == last => Some(VOID_ENDS + 2),
            _ => Some(VOID_BITS),
        };
        if let Some(marker) = marker {
            put(std::mem::replace(&mut code, AFTER_VOIDS), marker);
        }
        let spans = [below, self.triangles as i32 + 1 - below];
        let symbol = match spans.map(|span| u8::try_from(span - LEAST_SPAN)) {
            [Ok(a @ ..SPANS), Ok(b @ ..SPANS)] if LENGTHS[code][usize::from(SPANS * a + b)] > 0 => {
                SPANS * a + b
            }
            _ => ESCAPE,
        };
        put(code, symbol);
        if symbol == ESCAPE {
            out.put_golomb(zigzag(below.into()), 2);
            out.put_golomb(self.triangles as u64, 1);
        }
        if marker == Some(VOID_BITS) {
            (0..self.triangles).for_each(|at| out.put(self.voids.binary_search(&at).is_ok(), 1));
        }
    }
}

struct FanSweep<'a> {
    members: &'a Members,
    /// Each edge's two ends, by the first and then from the bottom up.
    edges: Vec<[usize; 2]>,
    front: Vec<FrontEntry>,
}

impl FanSweep<'_> {
    /// The run that a point joins, and the open edges that its first and its last entry keep.
    fn run(&self, point: usize) -> [(usize, Range<usize>); 2] {
        let entries = self.front.iter().enumerate();
        let open =
            || entries.clone().flat_map(|(at, it)| it.open.clone().map(move |edge| (at, edge)));
        let whole = |at: usize| (at, self.front[at].open.clone());
        let under = |(at, edge): (usize, usize)| (at, self.front[at].open.start..edge);
        let over = |(at, edge): (usize, usize)| (at, edge..self.front[at].open.end);
        let mut ending = open().filter(|&(_, edge)| self.edges[edge][1] == point);
        let [mut first, mut last] = if let Some(lowest) = ending.next() {
            let highest = ending.next_back().unwrap_or(lowest);
            [under(lowest), over((highest.0, highest.1 + 1))]
        } else {
            let above = |&(_, edge): &(usize, usize)| {
                let [from, to, xy] =
                    [self.edges[edge][0], self.edges[edge][1], point].map(|it| self.members.xy(it));
                area(from, to, xy) <= 0
            };
            let top = self.front.len() - 1;
            open().find(above).map_or([whole(top - 1), whole(top)], |it| [under(it), over(it)])
        };
        // An entry with no open edge is taken into the run, which removes it.
        while first.1.is_empty() && first.0 > 0 {
            first = whole(first.0 - 1);
        }
        while last.1.is_empty() && last.0 + 1 < self.front.len() {
            last = whole(last.0 + 1);
        }
        [first, last]
    }
}

/// Appends the code of `items`, or returns `None` if it would pass a limit of the decoder. The
/// careful codes are used only if they are allowed.
pub fn encode(
    members: &Members,
    gauge: Gauge,
    cell: &ClippedBox,
    items: &[Item],
    careful: bool,
    out: &mut BitWriter,
) -> Option<()> {
    if members.keys.is_empty() {
        return Some(());
    }
    let mut loose = Vec::new();
    let mut waiting = Vec::new();
    let mut open = Vec::new();
    for &Item { corners, .. } in items {
        let mut ranks = corners.map(|corner| members.rank(corner));
        if area(corners[0], corners[1], corners[2]) == 0 {
            loose.push(ranks);
            continue;
        }
        while ranks[0] < ranks[1].max(ranks[2]) {
            ranks.rotate_left(1);
        }
        waiting.push(ranks);
        open.extend(edges(ranks).map(|[a, b]| [a.min(b), a.max(b)]));
    }
    waiting.sort_unstable();
    open.sort_unstable();
    open.dedup();
    let turn = |[a, b, c]: [usize; 3]| area(members.xy(a), members.xy(b), members.xy(c));
    for star in open.chunk_by_mut(|a, b| a[0] == b[0]) {
        star.sort_by(|a, b| 0.cmp(&turn([a[0], a[1], b[1]])));
    }
    let ends = [0, u32::MAX].map(|level| FrontEntry { point: None, level, open: 0..0 });
    let mut sweep = FanSweep { members, edges: open, front: ends.to_vec() };
    let mut fans = Vec::new();
    let mut started = 0;
    let mut waiting = waiting.into_iter().peekable();
    for point in 0..members.keys.len() {
        if sweep.front.len() > MAX_FRONT {
            return None;
        }
        let level = gauge.level(members.xy(point)[1]);
        let guess = sweep.front.iter().filter(|entry| entry.level < level).count();
        let front = &sweep.front;
        let xy = members.xy(point);
        let lower = |at: usize| front[at].level < level;
        let at = |at: usize| Some(members.xy(front[at].point?));
        let surveyed = careful.then(|| survey(front.len(), xy, &lower, &at));
        let [(first, under), (last, over)] = sweep.run(point);
        let mut own: Vec<_> = std::iter::from_fn(|| waiting.next_if(|it| it[0] == point)).collect();
        let mut voids = Vec::new();
        for (at, pair) in sweep.front[first..=last].windows(2).enumerate() {
            let (Some(a), Some(b)) = (pair[0].point, pair[1].point) else { continue };
            let ranks = [point, b, a];
            if let Ok(found) = own.binary_search(&ranks) {
                own.remove(found);
            } else if turn(ranks) > 0 && !cell.misses(ranks.map(|rank| members.xy(rank))) {
                voids.push(at);
            }
        }
        loose.append(&mut own);
        fans.push(FanStep { first, guesses: (guess, surveyed), triangles: last - first, voids });
        let start = started;
        started += sweep.edges[start..].iter().take_while(|edge| edge[0] == point).count();
        let joined = [
            FrontEntry { open: under, ..sweep.front[first] },
            FrontEntry { point: Some(point), level, open: start..started },
            FrontEntry { open: over, ..sweep.front[last] },
        ];
        sweep.front.splice(first..=last, joined);
    }
    if loose.len() > MAX_LOOSE as usize {
        return None;
    }
    out.put_golomb(loose.len() as u64, 0);
    loose.as_flattened().iter().for_each(|&rank| members.put_name(out, rank));
    let coded = |code: usize| {
        let mut coded = BitWriter::default();
        coded.put(code as u8, 3);
        fans.iter().for_each(|fan| fan.put(&mut coded, code));
        coded
    };
    (0..QUICK + usize::from(careful))
        .map(coded)
        .min_by_key(BitWriter::len)
        .map(|coded| out.append(&coded))
}
