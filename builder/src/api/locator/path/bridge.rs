//! Ground that `locate` has and the flat triangles lack: a rounded rim, and the caps at the poles.

use tinpack_core::{Gap, Result as QueryResult, Stretch};

use super::leg::Leg;
use crate::Location;
use crate::locator::backends::paths::Paths;

/// A share of a leg, and what the mesh has there.
pub type Post = (f64, Location);

/// Where one triangle gives way to the next is found to this part of a step.
const FINENESS: f64 = 1.0 / 16.0;
/// In a cap, the weights between two posts are linear to within this.
const BEND: f64 = 1e-4;

/// Posts along a gap, with its ends, if `locate` answers all along it. Values are linear between them.
pub fn bridge(paths: &mut dyn Paths, leg: &Leg, gap: Gap) -> QueryResult<Option<Vec<Post>>> {
    if !paths.has_rim() && !paths.nears_a_pole(leg.ends) {
        return Ok(None);
    }
    let shortest = (FINENESS * paths.step() / leg.length()).clamp(4.0 * f64::EPSILON, BEND);
    let mut post = |share: f64| Ok(paths.locate(leg.point(share))?.map(|at| (share, at)));
    let (Some(first), Some(last)) = (post(gap.from.fraction())?, post(gap.to.fraction())?) else {
        return Ok(None);
    };
    let (mut posts, mut ahead) = (vec![first], vec![last]);
    while let Some(&next) = ahead.last() {
        let here = posts[posts.len() - 1];
        let Some(between) = post(here.0.midpoint(next.0))? else { return Ok(None) };
        // What one triangle answers for is convex, so three posts in it leave no room for a hole.
        if next.0 - here.0 > shortest && !are_in_line([here, between, next]) {
            ahead.push(between);
            continue;
        }
        if matches!(posts[..], [.., before, _] if are_in_line([before, here, next]) && is_on_an_edge(&here))
        {
            posts.pop();
        }
        posts.extend(ahead.pop());
    }
    Ok(Some(posts))
}

fn is_on_an_edge((_, at): &Post) -> bool {
    at.weights_fixed().contains(&0)
}

/// Whether three posts are in one triangle, and the second has the weights that the others imply.
fn are_in_line(posts: [Post; 3]) -> bool {
    let [from, at, to] = posts.map(|(share, _)| share);
    let [first, second, third] = posts.map(|(_, at)| at.weights());
    let implied =
        |corner: usize| first[corner] + (at - from) / (to - from) * (third[corner] - first[corner]);
    posts.iter().all(|(_, at)| at.face() == posts[0].1.face())
        && (0..3).all(|corner| (implied(corner) - second[corner]).abs() <= BEND)
}

/// A leg's gaps in one column, told apart.
#[derive(Default)]
pub struct Bridged {
    /// The stretches that the core has not judged and that have values, in order, each end with its
    /// value. Near a pole that is all of them, as the core takes a cap's faces for flat.
    pub ground: Vec<[(Post, f64); 2]>,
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
        let is_polar = paths.nears_a_pole(leg.ends);
        if !is_polar && (gap.is_none() || !paths.has_rim()) {
            return Ok(Self { gap: gap.map(shares), ..found });
        }
        for stretch in paths.stretches(leg.ends)? {
            let (posts, is_new) = match stretch {
                Stretch::Over { from, to } => {
                    ([from, to].map(|it| (it.along.fraction(), it.location)).to_vec(), is_polar)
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
                } else if is_new {
                    found.ground.push([(from, low), (to, high)]);
                }
            }
        }
        if let Some((later, given)) = found.gap.as_mut().zip(gap.filter(|_| !is_polar)) {
            // Before the gap that was given, all ground is known.
            *later = later.map(|share| share.max(given.from.fraction()));
        }
        Ok(found)
    }

    fn add_gap(&mut self, [from, to]: [f64; 2]) {
        let first = self.gap.get_or_insert([from, to]);
        if first[1] == from {
            first[1] = to;
        }
    }

    /// The first of the highest places, and its value.
    pub fn highest(&self) -> Option<(Post, f64)> {
        self.ground
            .as_flattened()
            .iter()
            .copied()
            .reduce(|best, it| if it.1 > best.1 { it } else { best })
    }

    /// The first place where a line with these heights at the leg's ends is at or below
    /// the ground, and the value there.
    pub fn contact(&self, [start, end]: [f64; 2]) -> Option<(Post, f64)> {
        let above = |((share, _), value): (Post, f64)| start + share * (end - start) - value;
        let [from, to] =
            *self.ground.iter().find(|ends| ends.iter().any(|&end| above(end) <= 0.0))?;
        let part = if above(from) <= 0.0 { 0.0 } else { above(from) / (above(from) - above(to)) };
        let mix = |from: f64, to: f64| from + part * (to - from);
        Some(((mix(from.0.0, to.0.0), from.0.1), mix(from.1, to.1)))
    }
}
