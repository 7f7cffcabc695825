//! Locating a point in a polar [cap](crate::mesh::format::caps).
//!
//! Along a meridian, a value runs linearly from the wedge's edge to the pole. So it meets that of
//! the triangles round the cap, and is the same at the pole from every side.

use crate::geometry::arithmetic::{count_while, product};
use crate::geometry::predicates::{Probe, WEIGHT_BITS, Xy};
use crate::geometry::rim::shrink;
use crate::mesh::Tables;
use crate::mesh::decode::location::Location;
use crate::mesh::decoders::{POLES, linked};
use crate::mesh::format::caps::{CapsHeader, POLE_BITS, Wedge};
use crate::mesh::format::handle::Spot;
use crate::wire::container::{Section, feature};
use crate::wire::storage::Window;

/// The Caps section.
#[derive(Clone, Copy)]
pub struct Caps<S> {
    /// Its start.
    pub header: CapsHeader,
    wedges: S,
    /// The wedges that it has room for.
    pub count: u64,
}

impl<S: Window> Caps<S> {
    /// A wedge.
    pub fn wedge(&self, number: u64) -> Wedge {
        self.wedges.tail(number.wrapping_mul(size_of::<Wedge>() as u64)).load(0)
    }
}

impl Wedge {
    pub(super) fn edge(&self) -> [Xy; 2] {
        let [[ax, ay], [bx, by]] = self.ends;
        [[ax.get(), ay.get()], [bx.get(), by.get()]]
    }

    /// The location with these weights on the edge's ends, and on the pole.
    pub(super) fn location(&self, on_ends: [i128; 2], on_pole: i64) -> Option<Location> {
        let mut sums = [0; 3];
        for (sum, weight) in sums.iter_mut().zip(&self.pole) {
            *sum = product(weight.get().into(), on_pole) >> POLE_BITS;
        }
        for (&corner, weight) in self.corners.iter().zip(on_ends) {
            let sum = sums.get_mut(usize::from(corner))?;
            *sum = sum.wrapping_add(weight);
        }
        shrink(&mut sums, WEIGHT_BITS - 2);
        let ([a, b, c], [i, j, k]) = (sums, self.keys);
        let (face, parts) = (Spot(self.face.get()), [a as u64, b as u64, c as u64]);
        let location =
            Location::new(face, self.first_face.get(), [i.get(), j.get(), k.get()], parts);
        (a | b | c > 0).then_some(location)
    }
}

impl<S: Window> Tables<S> {
    #[inline(always)]
    fn has_caps(&self) -> bool {
        linked::<S>(POLES) && self.container.needs(feature::POLES)
    }

    /// The polar caps, if there are any.
    #[inline(always)]
    pub fn caps(&self) -> Option<Caps<S>> {
        if !self.has_caps() {
            return None;
        }
        let (bytes, length) = self.container.section(Section::Caps).ok()?;
        const HEADER: u64 = size_of::<CapsHeader>() as u64;
        let count = length.checked_sub(HEADER)? / size_of::<Wedge>() as u64;
        Some(Caps { header: bytes.load(0), wedges: bytes.tail(HEADER), count })
    }

    /// Where a point of the first turn is in a cap, if it is in one.
    #[inline(always)]
    pub(super) fn in_a_cap(&self, probe: &Probe) -> Option<Location> {
        self.has_caps().then(|| self.in_caps(probe))?
    }

    #[inline(never)]
    fn in_caps(&self, probe: &Probe) -> Option<Location> {
        let caps = self.caps()?;
        [true, false].into_iter().find_map(|northwards| self.in_cap(&caps, northwards, *probe))
    }

    #[inline(always)]
    fn in_cap(&self, caps: &Caps<S>, northwards: bool, mut probe: Probe) -> Option<Location> {
        let per_step = probe.per_step;
        let CapsHeader { poles, limits, wedges } = caps.header;
        let units =
            |steps: i64, rest: u32| product(per_step.into(), steps).wrapping_add(rest.into());
        let y = i64::try_from(units(probe.point.cell[1], probe.point.rest[1])).ok()?;
        let (first, count, to_pole) = if northwards && y >= limits[1].get() {
            (wedges[0].get(), wedges[1].get(), poles[1].get().checked_sub(y)?)
        } else if !northwards && y <= limits[0].get() {
            (0, wedges[0].get(), y.checked_sub(poles[0].get())?)
        } else {
            return None;
        };
        let wedge = |nth: u64| caps.wedge(nth.wrapping_add(first.into()));
        if to_pole < 0 || probe.point.cell[0] as u64 >= self.turn() {
            return None;
        } else if to_pole == 0 {
            return wedge(0).location([0; 2], 1 << 60);
        }
        for _ in 0..2 {
            let x = probe.point.cell[0];
            let before = count_while(count.into(), |nth| wedge(nth).ends[0][0].get() <= x);
            if let Some(wedge) = before.checked_sub(1).map(wedge) {
                let [west, east] = wedge.edge();
                let past = |end: Xy| units(x.wrapping_sub(end[0]), probe.point.rest[0]);
                let mut across = [past(east).wrapping_neg(), past(west)];
                let side = probe.side(&west, &east);
                let from_edge = if northwards { side } else { side.wrapping_neg() };
                if across[0] >= 0 && from_edge >= 0 {
                    let mut along = [from_edge, product(east[0].wrapping_sub(west[0]), to_pole)];
                    shrink(&mut across, 31);
                    shrink(&mut along, 31);
                    let [a, b] = [across[0] as i64, across[1] as i64];
                    let on_ends = [product(a, along[1] as i64), product(b, along[1] as i64)];
                    return wedge
                        .location(on_ends, a.wrapping_add(b).wrapping_mul(along[0] as i64));
                }
            }
            probe.point.cell[0] = x.wrapping_add(self.turn() as i64);
        }
        None
    }
}
