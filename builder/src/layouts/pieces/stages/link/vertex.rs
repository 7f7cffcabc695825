//! Linking the fans that meet at one vertex.

use tinpack_core::raw::{Spot, Table};

use super::link_row;
use super::shape::{Components, Loops};
use crate::layouts::pieces::rows::Fan;
use crate::model::report::Tally;
use crate::support::spill::{Sorter, TableWriter};
use crate::{Dirt, Result};

/// One of the two edges that a fan ends at.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct End {
    /// 1 + the rank at the edge's far end, or 0 if it is never linked.
    far: u64,
    fan: u32,
    incoming: bool,
}

fn edge(fan: &Fan, incoming: bool) -> Spot {
    Spot::new(Spot(fan.vertex).zone(), (fan.edges >> (16 * u32::from(incoming))) as u16)
}

/// Turns vertices' fans into links, and counts what it finds on the way.
pub struct Linker<'a, 's> {
    /// The links, as [`link_row`]s.
    pub links: &'a mut Sorter<'s>,
    /// The boundary edges.
    pub borders: TableWriter<'s>,
    /// Non-manifold edges and pinched vertices, named by rank.
    pub found: Tally,
    /// The boundary loops.
    pub loops: Loops,
    /// The connected parts.
    pub parts: Components,
    /// Some vertex has several fans.
    pub pinched: bool,
    /// Some neighbours wind opposite ways.
    pub twisted: bool,
    ends: Vec<End>,
    /// For each fan, what its outgoing and its incoming edge are linked to.
    mates: Vec<[Option<End>; 2]>,
    seen: Vec<bool>,
}

impl<'a, 's> Linker<'a, 's> {
    /// A linker that writes to `links` and `borders`.
    pub fn new(links: &'a mut Sorter<'s>, borders: TableWriter<'s>, surface: bool) -> Self {
        let found = Tally::default();
        let loops = Loops::new(surface);
        let parts = Components::default();
        let ends = Vec::new();
        let mates = Vec::new();
        let seen = Vec::new();
        Self {
            links,
            borders,
            found,
            loops,
            parts,
            pinched: false,
            twisted: false,
            ends,
            mates,
            seen,
        }
    }

    /// Links the fans of one vertex, which come in the order of their zones.
    pub fn link(&mut self, fans: &[Fan]) -> Result<()> {
        let Some(original) = fans.first().map(|fan| Spot(fan.vertex)) else { return Ok(()) };
        self.pair_ends(fans);
        for (fan, &[outgoing, _]) in fans.iter().zip(&self.mates) {
            if Spot(fan.vertex) != original {
                self.links.push(&link_row(Table::Copies, Spot(fan.vertex), original, false))?;
            }
            // Each edge is outgoing at exactly one vertex, and is linked there.
            match outgoing {
                Some(mate) => {
                    let other = &fans[mate.fan as usize];
                    self.links.push(&link_row(
                        Table::Edges,
                        edge(fan, false),
                        edge(other, mate.incoming),
                        !mate.incoming,
                    ))?;
                    self.parts.join(fan.part, other.part);
                    self.twisted |= !mate.incoming;
                }
                None if fan.ends[0] != 0 => self.borders.push(&[edge(fan, false).0])?,
                None => {}
            }
        }
        self.chain_fans(fans, original)
    }

    /// Pairs the ends of each edge that has exactly two.
    fn pair_ends(&mut self, fans: &[Fan]) {
        self.ends.clear();
        for (fan, found) in (0..).zip(fans) {
            self.ends.extend([false, true].map(|incoming| End {
                far: found.ends[usize::from(incoming)],
                fan,
                incoming,
            }));
        }
        self.ends.sort_unstable();
        self.mates.clear();
        self.mates.resize(fans.len(), [None; 2]);
        for same in self.ends.chunk_by(|a, b| a.far == b.far).filter(|same| same[0].far != 0) {
            if let &[a, b] = same {
                self.mates[a.fan as usize][usize::from(a.incoming)] = Some(b);
                self.mates[b.fan as usize][usize::from(b.incoming)] = Some(a);
            } else if same.len() > 2 && same[0].far > fans[0].rank {
                self.found.of(Dirt::NonManifoldEdge).add(fans[0].rank);
            }
        }
    }

    /// Goes on from one end of a fan through the fans linked to it, to the boundary if there is
    /// one.
    fn follow(&mut self, first: usize, mut incoming: bool) -> Option<(usize, bool)> {
        let mut fan = first;
        while let Some(mate) = self.mates[fan][usize::from(incoming)] {
            (fan, incoming) = (mate.fan as usize, !mate.incoming);
            if std::mem::replace(&mut self.seen[fan], true) {
                return None;
            }
        }
        Some((fan, incoming))
    }

    /// Finds the whole fans that the zones' fans make up, and chains them if there are several.
    fn chain_fans(&mut self, fans: &[Fan], original: Spot) -> Result<()> {
        self.seen.clear();
        self.seen.resize(fans.len(), false);
        let mut whole = 0;
        let mut proper = 0;
        let mut last = original;
        for (first, fan) in fans.iter().enumerate() {
            if std::mem::replace(&mut self.seen[first], true) {
                continue;
            }
            let rims = self.follow(first, false).zip(self.follow(first, true));
            if let Some((a, b)) = rims.filter(|_| fan.ends[0] != 0) {
                let rim = |(at, incoming): (usize, bool)| {
                    let [low, high] = if incoming { [0; 2] } else { fans[at].cross };
                    (edge(&fans[at], incoming).0, i128::from(high as i64) << 64 | i128::from(low))
                };
                self.loops.join(rim(a), rim(b), fan.rank);
            }
            if whole == 1 {
                self.links.push(&link_row(Table::FirstFan, original, last, false))?;
            }
            if whole >= 1 {
                self.links.push(&link_row(Table::NextFan, last, edge(fan, false), false))?;
            }
            (whole, proper, last) =
                (whole + 1, proper + u64::from(fan.ends[0] != 0), edge(fan, false));
        }
        self.pinched |= whole > 1;
        (proper > 1).then(|| self.found.of(Dirt::PinchedVertex).add(fans[0].rank));
        Ok(())
    }
}
