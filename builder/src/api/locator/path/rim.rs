//! The gaps that only rounding made: a path along a source's boundary runs over the mesh's rim.

use tinpack_core::{Gap, Result as QueryResult, Stretch};

use super::leg::Leg;
use crate::Location;
use crate::locator::backends::paths::Paths;

/// A share of a leg, and what the mesh has there.
pub type Post = (f64, Location);

/// Where one triangle gives way to the next is found to this part of a step.
const FINENESS: f64 = 1.0 / 16.0;

/// The places in a gap where the triangle changes, with its ends, if `locate` answers all along it.
pub fn bridge(paths: &mut dyn Paths, leg: &Leg, gap: Gap) -> QueryResult<Option<Vec<Post>>> {
    if !paths.has_rim() {
        return Ok(None);
    }
    let [from, to] = [gap.from.fraction(), gap.to.fraction()];
    let shortest = (FINENESS * paths.step() / leg.length()).max(4.0 * f64::EPSILON);
    let mut post = |share: f64| Ok(paths.locate(leg.point(share))?.map(|at| (share, at)));
    let (Some(first), Some((_, middle)), Some(last)) =
        (post(from)?, post(from.midpoint(to))?, post(to)?)
    else {
        return Ok(None);
    };
    // The rim's answers lie on an edge, unlike those of a polar cap.
    if to - from > shortest && !middle.weights_fixed().contains(&0) {
        return Ok(None);
    }
    let (mut posts, mut ahead) = (vec![first], vec![last]);
    while let Some(&next) = ahead.last() {
        let here = posts[posts.len() - 1];
        // What is within reach of one triangle is convex.
        let same = |other: &Post| other.1.face() == next.1.face();
        if same(&here) || next.0 - here.0 <= shortest {
            if same(&here) && posts.len() > 1 && same(&posts[posts.len() - 2]) {
                posts.pop();
            }
            posts.extend(ahead.pop());
        } else if let Some(between) = post(here.0.midpoint(next.0))? {
            ahead.push(between);
        } else {
            return Ok(None);
        }
    }
    Ok(Some(posts))
}

/// A leg's gaps in one column, told apart.
#[derive(Default)]
pub struct Bridged {
    /// The stretches of rim that have values, in order, each end with its value.
    pub rim: Vec<[(Post, f64); 2]>,
    /// The shares between which the ground is first really unknown.
    pub gap: Option<[f64; 2]>,
}

impl Bridged {
    /// Looks again at a leg whose first gap is `gap`.
    pub fn new(
        paths: &mut dyn Paths,
        leg: &Leg,
        column: usize,
        gap: Option<Gap>,
    ) -> QueryResult<Self> {
        let shares = |gap: Gap| [gap.from.fraction(), gap.to.fraction()];
        let mut found = Self::default();
        if gap.is_none() || !paths.has_rim() {
            return Ok(Self { gap: gap.map(shares), ..found });
        }
        for stretch in paths.stretches(leg.ends)? {
            let (posts, is_rim) = match stretch {
                Stretch::Over { from, to } => {
                    ([from, to].map(|it| (it.along.fraction(), it.location)).to_vec(), false)
                }
                Stretch::Gap(gap) => match bridge(paths, leg, gap)? {
                    Some(posts) => (posts, true),
                    None => {
                        found.add_gap(shares(gap));
                        continue;
                    }
                },
            };
            for (&from, &to) in posts.iter().zip(&posts[1..]) {
                let [low, high] = [paths.value(&from.1, column)?.0, paths.value(&to.1, column)?.0];
                if low.is_nan() || high.is_nan() {
                    found.add_gap([from.0, to.0]);
                } else if is_rim {
                    found.rim.push([(from, low), (to, high)]);
                }
            }
        }
        // Before the gap that was given, all ground is known.
        found.gap = found
            .gap
            .zip(gap)
            .map(|([from, to], gap)| [from, to].map(|it| it.max(gap.from.fraction())));
        Ok(found)
    }

    fn add_gap(&mut self, [from, to]: [f64; 2]) {
        let first = self.gap.get_or_insert([from, to]);
        if first[1] == from {
            first[1] = to;
        }
    }

    /// The first of the rim's highest places, and its value.
    pub fn highest(&self) -> Option<(Post, f64)> {
        self.rim
            .as_flattened()
            .iter()
            .copied()
            .reduce(|best, it| if it.1 > best.1 { it } else { best })
    }

    /// The first place on the rim where a line with these heights at the leg's ends is at or below
    /// the ground, and the value there.
    pub fn contact(&self, [start, end]: [f64; 2]) -> Option<(Post, f64)> {
        let above = |((share, _), value): (Post, f64)| start + share * (end - start) - value;
        let [from, to] = *self.rim.iter().find(|ends| ends.iter().any(|&end| above(end) <= 0.0))?;
        let part = if above(from) <= 0.0 { 0.0 } else { above(from) / (above(from) - above(to)) };
        let mix = |from: f64, to: f64| from + part * (to - from);
        Some(((mix(from.0.0, to.0.0), from.0.1), mix(from.1, to.1)))
    }
}
