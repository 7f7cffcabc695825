//! The Caps section, which follows from a blob's triangles alone. `verify` makes it again.
//!
//! | A pole is held by | Its wedges are along |
//! |---|---|
//! | The triangles with a corner on it, unless some edge runs along it | The edge opposite that corner |
//! | A triangle that goes round it | All three edges |
//! | Two triangles whose shared edge passes over it | The other four edges |

use tinpack_core::Mesh;
use tinpack_core::raw::sphere::{PI, sine};
use tinpack_core::raw::{
    CapsHeader, POLE_BITS, Piece, Region, Scale, Spot, Wedge, Xy, reader, tables,
};
use zerocopy::IntoBytes;

use crate::Result;
use crate::model::blob::RawBlob;
use crate::support::geometry::{bounds_of, edges};

/// Where the poles are on a grid. A *side* is 0 for the south and 1 for the north.
#[derive(Clone, Copy, Debug, serde::Serialize, serde::Deserialize)]
pub struct Poles {
    /// Their y, in units from the origin.
    units: [i64; 2],
    per_step: i64,
}

impl Poles {
    /// Those of a scale of latitudes.
    pub fn of(scale: &Scale) -> Self {
        let per_step = i64::from(scale.per_step.get());
        let units = [-90.0, 90.0].map(|latitude| {
            let (steps, rest) = scale.split(scale.to_units(latitude));
            steps.saturating_mul(per_step).saturating_add(rest.into())
        });
        Self { units, per_step }
    }

    /// The units from each pole to a step, towards the other pole.
    fn distances(&self, y: i64) -> [i64; 2] {
        let y = y.saturating_mul(self.per_step);
        [y.saturating_sub(self.units[0]), self.units[1].saturating_sub(y)]
    }

    /// The side of the pole that a step is on or beyond, if any.
    pub fn at(&self, y: i64) -> Option<usize> {
        self.distances(y).iter().position(|&distance| distance <= 0)
    }

    /// The side of the pole that one of a triangle's edges runs along, if any.
    pub fn along(&self, corners: [Xy; 3]) -> Option<usize> {
        let along =
            |[a, b]: [Xy; 2]| self.at(a[1]).filter(|&it| a != b && self.at(b[1]) == Some(it));
        edges(corners).into_iter().find_map(along)
    }

    /// The corner that is on a pole, and that pole's side, if there is just one.
    pub fn apex(&self, corners: [Xy; 3]) -> Option<(usize, usize)> {
        let mut on_a_pole =
            (0..3).filter_map(|corner| Some((corner, self.at(corners[corner][1])?)));
        on_a_pole.next().filter(|_| on_a_pole.next().is_none())
    }

    /// The side of the hemisphere that a triangle is mostly in.
    pub fn nearer(&self, corners: [Xy; 3]) -> usize {
        let [south, north] = self.distances(corners.iter().map(|corner| corner[1] / 3).sum());
        usize::from(north <= south)
    }
}

/// Whether a triangle of this width goes round a pole, or has an edge that may pass over one. An
/// edge of a whole turn is meant as it is.
pub fn is_wide(width: i64, turn: i64) -> bool {
    turn <= 2 * width && width < turn
}

#[derive(Clone, Copy)]
struct Triangle {
    corners: [Xy; 3],
    face: Spot,
    first_face: u64,
    keys: [u16; 3],
}

/// Gathers the triangles that touch a pole or are wide.
struct Search {
    poles: Poles,
    turn: i64,
    found: Vec<Triangle>,
}

impl Region for Search {
    fn gap(&self, [min, max]: [Xy; 2]) -> Option<u64> {
        let touches = self.poles.at(min[1]).or(self.poles.at(max[1])).is_some();
        (touches || max[0].saturating_sub(min[0]) >= self.turn / 2).then_some(0)
    }

    fn window(&mut self) -> [Xy; 2] {
        [[0; 2], [1 << 60; 2]]
    }

    fn triangle(&mut self, piece: &Piece<'_>, face: Spot, vertices: [u16; 3]) -> Option<bool> {
        let corners = piece.on_grid(vertices)?;
        let (first_face, keys) = (piece.head.first_face(), piece.keys(vertices)?);
        let triangle = Triangle { corners, face, first_face, keys };
        self.found.extend(self.gap(bounds_of(corners)).map(|_| triangle));
        Some(false)
    }
}

impl Search {
    /// The wedge from one corner eastwards to another.
    fn wedge(&self, triangle: &Triangle, corners: [usize; 2], pole: [u32; 3]) -> Option<Wedge> {
        let [a, b] = corners.map(|corner| triangle.corners[corner]);
        let west = a[0].rem_euclid(self.turn);
        let width = if b[0] < a[0] { b[0] + self.turn } else { b[0] } - a[0];
        (width > 0).then(|| Wedge {
            ends: [[west, a[1]], [west + width, b[1]]].map(|end| end.map(Into::into)),
            face: triangle.face.0.into(),
            first_face: triangle.first_face.into(),
            pole: pole.map(Into::into),
            keys: triangle.keys.map(Into::into),
            corners: corners.map(|corner| corner as u8),
        })
    }

    /// The weights of the point where the earth's axis meets the plane of a triangle.
    fn pole_weights(&self, corners: [Xy; 3], side: usize) -> [u32; 3] {
        // The core's sine is the same on every machine.
        let sine =
            |part: i64, half: i64| sine((part as f64 / half as f64 * PI as f64) as i64) as f64;
        let meridian = self.poles.units[1] - self.poles.units[0];
        let radii = corners.map(|[_, y]| sine(self.poles.distances(y)[side], meridian));
        let areas = [0, 1, 2].map(|corner| {
            let [a, b] = [(corner + 1) % 3, (corner + 2) % 3];
            (radii[a] * radii[b] * sine(2 * (corners[a][0] - corners[b][0]), self.turn)).abs()
        });
        let total: f64 = areas.iter().sum();
        areas.map(|area| (area / total * f64::from(1 << POLE_BITS)).round() as u32)
    }

    /// A triangle's edge of half a turn, from its west end, if it lies in one hemisphere.
    fn diameter(&self, corners: [Xy; 3]) -> Option<[Xy; 2]> {
        let side = self.poles.nearer(corners);
        let [a, b] =
            edges(corners).into_iter().find(|[a, b]| 2 * (a[0] - b[0]).abs() == self.turn)?;
        let in_one = corners.iter().all(|&corner| self.poles.nearer([corner; 3]) == side);
        in_one.then(|| [a.min(b), a.max(b)].map(|[x, y]| [x.rem_euclid(self.turn), y]))
    }

    /// The wedges of each pole, from west to east.
    fn wedges(&self) -> [Vec<Wedge>; 2] {
        let all = || self.found.iter().map(|triangle| triangle.corners);
        let pointed =
            [0, 1].map(|side| all().all(|corners| self.poles.along(corners) != Some(side)));
        let touched =
            [0, 1].map(|side| all().flatten().any(|[_, y]| self.poles.at(y) == Some(side)));
        let diameters =
            std::collections::HashSet::<_>::from_iter(all().filter_map(|it| self.diameter(it)));
        let mut wedges = [Vec::new(), Vec::new()];
        for triangle @ &Triangle { corners, .. } in &self.found {
            let mut order = [0, 1, 2];
            order.sort_by_key(|&corner| corners[corner]);
            let [west, middle, east] = order;
            let (width, side) = (corners[east][0] - corners[west][0], self.poles.nearer(corners));
            if let Some((apex, side)) = self.poles.apex(corners).filter(|&(_, side)| pointed[side])
            {
                let ends = [
                    if apex == west { middle } else { west },
                    if apex == east { middle } else { east },
                ];
                let pole = [0, 1, 2].map(|corner| u32::from(corner == apex) << POLE_BITS);
                wedges[side].extend(self.wedge(triangle, ends, pole));
            } else if is_wide(width, self.turn) && !touched[side] {
                let paired = |[a, b]: [Xy; 2]| diameters.contains(&[b, a]);
                let count = match 2 * width == self.turn {
                    true if self.diameter(corners).is_some_and(paired) => 2,
                    true => 0,
                    false => 3,
                };
                let pole = self.pole_weights(corners, side);
                let ends = edges(order).into_iter().take(count);
                wedges[side].extend(ends.filter_map(|ends| self.wedge(triangle, ends, pole)));
            }
        }
        let order = |wedge: &Wedge| (wedge.ends.map(|[x, _]| x.get()), wedge.face.get());
        wedges.iter_mut().for_each(|wedges| wedges.sort_by_key(order));
        wedges
    }
}

/// The section of a blob of longitudes. It is empty if no face holds a pole.
pub fn section(blob: &RawBlob) -> Result<Vec<u8>> {
    let mesh: Mesh<&[u8]> = blob.mesh()?;
    let poles = Poles::of(&tables(&mesh).grid[1]);
    let mut search = Search { poles, turn: tables(&mesh).turn() as i64, found: Vec::new() };
    blob.check(reader(&mut blob.cursor(0)?).walk(&mut search))?;
    let [south, north] = search.wedges();
    if south.is_empty() && north.is_empty() {
        return Ok(Vec::new());
    }
    let ys = |wedges: &[Wedge]| {
        Vec::from_iter(wedges.iter().flat_map(|it| it.ends.map(|[_, y]| y.get() * poles.per_step)))
    };
    let limits = [
        ys(&south).into_iter().fold(i64::MIN, i64::max),
        ys(&north).into_iter().fold(i64::MAX, i64::min),
    ];
    let header = CapsHeader {
        poles: poles.units.map(Into::into),
        limits: limits.map(Into::into),
        wedges: [&south, &north].map(|wedges| (wedges.len() as u32).into()),
    };
    Ok([header.as_bytes(), south.as_bytes(), north.as_bytes()].concat())
}
