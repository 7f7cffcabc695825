//! Looks for a mesh with fewer vertices, by edits that each keep every sample within the error.
//!
//! Two edits save a vertex: dropping it and filling its ring anew, and merging it with a neighbour
//! at a place between them. A third makes room for those, by moving a vertex to where the mesh is
//! closer to the samples.

use super::fan::{Fan, is_stout};
use super::mesh::{Mesh, NONE, Side, next, previous};
use super::{Allowance, Grid, Plane, Sample, Xy, squared_distance, turn};

/// The places that are tried for a merged vertex, and for one that moves.
const MERGE_TRIES: usize = 12;
const MOVE_TRIES: usize = 2;
/// The most corners of a ring that is filled anew.
const MAX_RING: usize = 10;

/// For each chord of a ring, the apex of the triangle over it. 0 is not yet known, and `u8::MAX` none.
type Apexes = [[u8; MAX_RING]; MAX_RING];

struct Pruner<'a> {
    grid: &'a Grid,
    mesh: &'a mut Mesh,
    limit: Allowance,
    /// The polygon that is being edited, and the triangles in it.
    sides: Vec<Side>,
    slots: Vec<u32>,
    fan: Fan,
    /// For each vertex, the last round in which its triangles changed.
    changed: Vec<u8>,
    round: u8,
    random: u64,
}

impl Pruner<'_> {
    /// A number from -1 to 1.
    fn random(&mut self) -> f64 {
        self.random = self.random.wrapping_mul(0x5851_f42d_4c95_7f2d).wrapping_add(1);
        f64::from((self.random >> 32) as i32) / f64::from(i32::MAX)
    }

    fn is_free(&self, vertex: u32) -> bool {
        !self.mesh.vertices[vertex as usize].pinned && self.mesh.leaving(vertex) != NONE
    }

    fn is_stirred(&self, vertex: u32) -> bool {
        self.changed[vertex as usize] + 1 >= self.round
    }

    fn stir(&mut self, centre: u32) {
        self.changed[centre as usize] = self.round;
        self.sides.iter().for_each(|side| self.changed[side.from as usize] = self.round);
    }

    /// Adds the triangles round the start of `edge` to the polygon, from that edge to `end`.
    fn gather(&mut self, mut edge: u32, end: u32) {
        loop {
            self.slots.push(edge / 3);
            self.sides.push(self.mesh.side(next(edge)));
            edge = self.mesh.twin(previous(edge));
            if edge == end {
                return;
            }
        }
    }

    fn open_round(&mut self, vertex: u32) {
        self.sides.clear();
        self.slots.clear();
        self.gather(self.mesh.leaving(vertex), self.mesh.leaving(vertex));
    }

    fn start_fan(&mut self) {
        let ring = self.sides.iter().map(|side| self.mesh.vertices[side.from as usize]);
        self.fan.reset(ring, self.limit);
    }

    /// Moves a vertex to the best of a few places and heights.
    fn settle(&mut self, vertex: u32) {
        self.open_round(vertex);
        self.start_fan();
        let old = self.mesh.vertices[vertex as usize];
        let mut best = self.fan.fit(self.grid, old.sample, self.limit);
        for _ in 0..MOVE_TRIES {
            let side = ((self.random() + 1.0) * 4096.0) as usize % self.sides.len();
            let towards = self.mesh.vertices[self.sides[side].from as usize].at;
            let reach = 0.4 * squared_distance(towards, old.at).sqrt();
            let point = old.at.map(|at| at + reach * self.random());
            let Some(sample) = self.grid.near(point).filter(|&it| it != old.sample) else {
                continue;
            };
            let found = self.fan.fit(self.grid, sample, self.limit);
            if found.is_some_and(|new| best.is_none_or(|best| new.1 < best.1)) {
                best = found;
            }
        }
        if let Some((new, _)) = best.filter(|(new, _)| (new.sample, new.z) != (old.sample, old.z)) {
            self.mesh.vertices[vertex as usize] = new;
            self.stir(vertex);
        }
    }

    /// Whether the polygon's corners `first..=last` can be filled. The sample of the vertex that is
    /// `gone` is the likeliest to say no.
    fn can_fill(&self, [first, last]: [usize; 2], gone: (Xy, f64), apexes: &mut Apexes) -> bool {
        if last == first + 1 {
            return true;
        }
        if apexes[first][last] == 0 {
            let corner = |at: usize| &self.mesh.vertices[self.sides[at].from as usize];
            let found = (first + 1..last).find(|&apex| {
                let [a, b, c] = [corner(first), corner(apex), corner(last)];
                if !is_stout(a.at, b.at, c.at) {
                    return false;
                }
                let plane = Plane::new([a, b, c], self.limit);
                let holds = |sample: Sample| plane.off(&sample).abs() <= plane.limit;
                let (at, z) = gone;
                let weights @ [on_b, on_c] = [turn(a.at, at, c.at), turn(a.at, b.at, at)];
                let is_outside = on_b < 0.0 || on_c < 0.0 || on_b + on_c > plane.area;
                (is_outside || holds(Sample { id: NONE, at, z, weights }))
                    && self.can_fill([first, apex], gone, apexes)
                    && self.can_fill([apex, last], gone, apexes)
                    && self.grid.all(plane.corners, holds)
            });
            apexes[first][last] = found.map_or(u8::MAX, |apex| apex as u8);
        }
        apexes[first][last] != u8::MAX
    }

    /// Fills those corners, and returns the side of their chord as the next triangle sees it.
    fn fill(&mut self, [first, last]: [usize; 2], apexes: &Apexes) -> Side {
        if last == first + 1 {
            return self.sides[first];
        }
        let apex = usize::from(apexes[first][last]);
        let [a, b] = [[first, apex], [apex, last]].map(|chord| self.fill(chord, apexes));
        let whole = last - first + 1 == self.sides.len();
        let chord = if whole { self.sides[last] } else { Side { twin: NONE, ..self.sides[last] } };
        let slot = self.slots[apex - 1];
        self.mesh.put(slot, [a, b, chord]);
        Side { from: a.from, twin: 3 * slot + 2 }
    }

    /// Ends an edit that needs two triangles and one vertex fewer.
    fn retire(&mut self, vertex: u32) {
        self.slots.iter().rev().take(2).for_each(|&slot| self.mesh.vacate(slot));
        self.mesh.forget(vertex);
        self.stir(vertex);
    }

    fn drop_vertex(&mut self, vertex: u32) -> bool {
        self.open_round(vertex);
        let gone = self.grid.get(self.mesh.vertices[vertex as usize].sample);
        let (whole, mut apexes) = ([0, self.sides.len() - 1], [[0; MAX_RING]; MAX_RING]);
        let fills = self.sides.len() <= MAX_RING && self.can_fill(whole, gone, &mut apexes);
        if fills {
            self.fill(whole, &apexes);
            self.retire(vertex);
        }
        fills
    }

    /// Puts one vertex in place of both ends of an edge.
    fn merge(&mut self, edge: u32) -> bool {
        let twin = self.mesh.twin(edge);
        self.sides.clear();
        self.slots.clear();
        self.gather(self.mesh.twin(previous(edge)), next(twin));
        self.gather(self.mesh.twin(previous(twin)), next(edge));
        self.slots.extend([edge / 3, twin / 3]);
        self.start_fan();
        let [a, b] = [edge, twin].map(|edge| *self.mesh.corner(edge));
        for end in [a, b] {
            self.fan.remember(self.grid.get(end.sample));
        }
        let along = [b.at[0] - a.at[0], b.at[1] - a.at[1]];
        let mut tried = [NONE; MERGE_TRIES];
        for at in 0..MERGE_TRIES {
            let (s, t) = match at {
                0 => (0.5, 0.0),
                1 => (0.0, 0.0),
                2 => (1.0, 0.0),
                _ => (0.5 + 0.6 * self.random(), 0.5 * self.random()),
            };
            let point =
                [a.at[0] + s * along[0] - t * along[1], a.at[1] + s * along[1] + t * along[0]];
            let Some(sample) = self.grid.near(point).filter(|it| !tried[..at].contains(it)) else {
                continue;
            };
            tried[at] = sample;
            if let Some((new, _)) = self.fan.fit(self.grid, sample, self.limit) {
                let (kept, gone) = (self.mesh.start(edge), self.mesh.start(twin));
                self.mesh.vertices[kept as usize] = new;
                self.mesh.put_fan(kept, &self.sides, &self.slots[..self.sides.len()], true);
                self.retire(gone);
                self.changed[kept as usize] = self.round;
                return true;
            }
        }
        false
    }

    fn save_one(&mut self, vertex: u32) {
        if self.is_stirred(vertex) && self.drop_vertex(vertex) {
            return;
        }
        let first = self.mesh.leaving(vertex);
        let mut edge = first;
        loop {
            let other = self.mesh.start(next(edge));
            let worth_trying = other > vertex
                && self.is_free(other)
                && (self.is_stirred(vertex) || self.is_stirred(other));
            if worth_trying && self.merge(edge) {
                return;
            }
            edge = self.mesh.twin(previous(edge));
            if edge == first {
                return;
            }
        }
    }
}

/// Goes `rounds` times over a mesh that is within the limit, and whose rim is pinned.
pub fn prune(grid: &Grid, mesh: &mut Mesh, limit: Allowance, rounds: u8) {
    let mut order = Vec::from_iter(0..mesh.vertices.len() as u32);
    order.sort_unstable_by_key(|&vertex| mesh.vertices[vertex as usize].sample);
    let (changed, fan) = (vec![0; order.len()], Fan::default());
    let (sides, slots) = (Vec::new(), Vec::new());
    let mut pruner = Pruner { grid, mesh, limit, sides, slots, fan, changed, round: 0, random: 1 };
    for round in 1..=rounds {
        pruner.round = round;
        for &vertex in &order {
            if round > 1 && pruner.is_free(vertex) && pruner.is_stirred(vertex) {
                pruner.settle(vertex);
            }
        }
        for &vertex in &order {
            if pruner.is_free(vertex) {
                pruner.save_one(vertex);
            }
        }
    }
}
