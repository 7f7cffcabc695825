//! Which rings of a polygon are shells and which are holes, and so what the polygon holds.
//!
//! Files say this by the order of rings or by their winding, and often get it wrong. So nesting
//! comes first, and the file's word settles only the rings that overlap in part. Nesting is read
//! from the sweep's *states*, the sets of rings that go round each place, so it is exact.

use crate::model::source::RingRule;

/// A ring as it is laid on the plane. Rings are numbered in the order of their polygons.
#[derive(Clone, Copy)]
pub struct Ring {
    pub polygon: u32,
    pub rule: RingRule,
    /// Positive if it is counter-clockwise.
    pub area: f64,
}

impl Ring {
    pub fn new(polygon: u32, rule: RingRule, points: impl Iterator<Item = [f64; 2]>) -> Self {
        let mut points = points.peekable();
        let first = points.peek().copied().unwrap_or_default();
        let (mut area, mut last) = (0.0, [0.0; 2]);
        for point in points.map(|[x, y]| [x - first[0], y - first[1]]) {
            area += (last[0] * point[1] - last[1] * point[0]) / 2.0;
            last = point;
        }
        Self { polygon, rule, area }
    }
}

/// Each ring's shell, which for a shell is itself.
pub struct Shells<'a> {
    rings: &'a [Ring],
    shell_of: Vec<u32>,
}

struct Nesting<'a> {
    rings: &'a [Ring],
    states: &'a [Vec<u32>],
    /// The states that each ring is in, where its polygon has several.
    places: Vec<Vec<u32>>,
}

impl Nesting<'_> {
    /// The rings of `ring`'s polygon in a state.
    fn siblings(&self, state: u32, ring: u32) -> &[u32] {
        let (all, polygon) = (&self.states[state as usize], self.rings[ring as usize].polygon);
        let before = |end: u32| all.partition_point(|&it| self.rings[it as usize].polygon < end);
        &all[before(polygon)..before(polygon + 1)]
    }

    fn is_within(&self, ring: u32, outer: u32) -> bool {
        let has = |&state: &u32| self.states[state as usize].binary_search(&outer).is_ok();
        self.places[ring as usize].iter().all(has)
    }

    /// The rings of its polygon that share some place with `ring`, perhaps repeated.
    fn met(&self, ring: u32) -> impl Iterator<Item = u32> {
        let states = self.places[ring as usize].iter();
        states.flat_map(move |&state| self.siblings(state, ring)).copied()
    }

    fn wound_alike(&self, a: u32, b: u32) -> bool {
        (self.rings[a as usize].area < 0.0) == (self.rings[b as usize].area < 0.0)
    }

    /// Sorts a ring after those that hold it.
    fn rank(&self, ring: u32) -> (std::cmp::Reverse<usize>, u32) {
        (std::cmp::Reverse(self.places[ring as usize].len()), ring)
    }

    /// The shell of `ring`, given those of the rings that rank before it.
    fn shell(&self, ring: u32, first: u32, shell_of: &[u32]) -> u32 {
        let by_winding = self.rings[ring as usize].rule == RingRule::Winding;
        let Some(&state) = self.places[ring as usize].first() else { return ring };
        let mut outers = self.siblings(state, ring).to_vec();
        outers.retain(|&outer| self.rank(outer) < self.rank(ring));
        outers.sort_by_key(|&outer| std::cmp::Reverse(self.rank(outer)));
        let Some(parent) = outers.into_iter().find(|&outer| self.is_within(ring, outer)) else {
            let area = |ring: u32| self.rings[ring as usize].area;
            let cuts = |&other: &u32| match by_winding {
                true => area(ring) > 0.0 && -area(other) > area(ring),
                false => other == first && !self.is_within(first, ring),
            };
            return self.met(ring).find(cuts).unwrap_or(ring);
        };
        let shell = shell_of[parent as usize];
        let is_shell = if shell == parent {
            // The same ring again.
            by_winding && self.wound_alike(ring, parent) && self.is_within(parent, ring)
        } else {
            // An island in a hole.
            self.wound_alike(ring, shell)
                && (by_winding || !self.wound_alike(parent, shell))
                && !self.is_within(parent, ring)
        };
        if is_shell { ring } else { shell }
    }
}

impl<'a> Shells<'a> {
    /// `states` are sorted lists of rings.
    pub fn new(rings: &'a [Ring], states: &[Vec<u32>]) -> Self {
        let same = |a: &Ring, b: &Ring| a.polygon == b.polygon;
        let matters = |all: &[Ring]| all.len() > 1 && all[0].rule != RingRule::EvenOdd;
        let wanted: Vec<bool> =
            rings.chunk_by(same).flat_map(|all| vec![matters(all); all.len()]).collect();
        let mut places = vec![Vec::new(); rings.len()];
        for (state, members) in (0..).zip(states) {
            let members = members.iter().filter(|&&ring| wanted[ring as usize]);
            members.for_each(|&ring| places[ring as usize].push(state));
        }
        let nesting = Nesting { rings, states, places };
        let mut shell_of: Vec<u32> = (0..rings.len() as u32).collect();
        let mut first = 0;
        for all in rings.chunk_by(same) {
            let mut order: Vec<u32> = (first..first + all.len() as u32).collect();
            order.sort_by_key(|&ring| nesting.rank(ring));
            for ring in order.into_iter().filter(|&ring| wanted[ring as usize]) {
                shell_of[ring as usize] = nesting.shell(ring, first, &shell_of);
            }
            first += all.len() as u32;
        }
        Self { rings, shell_of }
    }

    /// One ring of each polygon that holds the places of a state.
    pub fn holding(&self, state: &[u32]) -> impl Iterator<Item = u32> {
        let holds = |members: &&[u32]| {
            if members.len() == 1 {
                return self.shell_of[members[0] as usize] == members[0];
            } else if self.rings[members[0] as usize].rule == RingRule::EvenOdd {
                return members.len() % 2 == 1;
            }
            let shell =
                |&ring: &u32| (self.shell_of[ring as usize], self.shell_of[ring as usize] == ring);
            let mut shells = Vec::from_iter(members.iter().map(shell));
            shells.sort_unstable();
            // A shell holds the place if it is here without any of its holes.
            shells.chunk_by(|a, b| a.0 == b.0).any(|group| matches!(group, [(_, true)]))
        };
        let polygon = |ring: &u32| self.rings[*ring as usize].polygon;
        state.chunk_by(move |a, b| polygon(a) == polygon(b)).filter(holds).map(|members| members[0])
    }
}
