//! Queries along a path, against an exact clipping of the segment to every triangle.

use std::cmp::Ordering;
use std::ops::ControlFlow;

use fastrand::Rng;
use tinpack::{Blob, Profile, QueryError};
use tinpack_core::{Along, Cursor, Gap, Mesh, Station, Stretch};
use tinpack_testkit::generate::{eroded, fan, grid, slivers, terrain};
use tinpack_testkit::{Plain, seeds};

use crate::support::{builder, plain};

type Ends = [[f64; 2]; 2];

/// The oracle counts in eighths. Every vertex and every end here is a whole number of them.
fn eighths(point: [f64; 2]) -> [i128; 2] {
    point.map(|at| (at * 8.0).round() as i128)
}

#[derive(Clone, Copy, Debug)]
struct Ratio(i128, i128);

impl Ratio {
    fn order(self, other: Self) -> Ordering {
        (self.0 * other.1).cmp(&(other.0 * self.1))
    }

    fn float(self) -> f64 {
        self.0 as f64 / self.1 as f64
    }
}

/// The part of the segment in one triangle, and the heights at its ends.
#[derive(Clone, Copy, Debug)]
struct Clipped {
    face: usize,
    range: [Ratio; 2],
    heights: [f64; 2],
}

/// Cuts the segment by each of the triangle's three half-planes.
fn clip(mesh: &Plain, face: usize, ends: Ends) -> Option<Clipped> {
    let turn = |a: [i128; 2], b: [i128; 2], c: [i128; 2]| {
        (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
    };
    let [a, b, c] = mesh.corners(face).map(eighths);
    let area = Some(turn(a, b, c)).filter(|&area| area != 0)?;
    let sides = [[b, c], [c, a], [a, b]]
        .map(|[from, to]| ends.map(|end| turn(from, to, eighths(end)) * area.signum()));
    let [mut low, mut high] = [Ratio(0, 1), Ratio((ends[0] != ends[1]).into(), 1)];
    for [start, end] in sides {
        match (start < 0, end < 0) {
            (true, true) => return None,
            (true, _) => {
                low = std::cmp::max_by(low, Ratio(-start, end - start), |a, b| a.order(*b))
            }
            (_, true) => {
                high = std::cmp::min_by(high, Ratio(start, start - end), |a, b| a.order(*b))
            }
            _ => {}
        }
    }
    let height = |Ratio(part, whole): Ratio| {
        let term = |([start, end], vertex): ([i128; 2], u32)| {
            let weight = Ratio(start * (whole - part) + end * part, whole * area.abs()).float();
            if weight == 0.0 { 0.0 } else { weight * mesh.heights[vertex as usize] }
        };
        sides.into_iter().zip(mesh.triangles[face]).map(term).sum()
    };
    let range = [low, high];
    low.order(high).is_le().then(|| Clipped { face, range, heights: range.map(height) })
}

fn gaps(clipped: &[Clipped], ends: Ends) -> Vec<[f64; 2]> {
    let (mut reached, end, mut gaps) = (Ratio(0, 1), Ratio((ends[0] != ends[1]).into(), 1), vec![]);
    for &Clipped { range: [from, to], .. } in clipped {
        gaps.extend(reached.order(from).is_lt().then_some([reached.float(), from.float()]));
        reached = std::cmp::max_by(reached, to, |a, b| a.order(*b));
    }
    if reached.order(end).is_lt() || clipped.is_empty() {
        gaps.push([reached.float(), end.float()]);
    }
    gaps
}

fn assert_gaps(found: &[Gap], expected: &[[f64; 2]], ends: Ends) {
    let same = |(gap, [from, to]): (&Gap, &[f64; 2])| {
        (gap.from.fraction() - from).abs() < 1e-15 && (gap.to.fraction() - to).abs() < 1e-15
    };
    let alike = found.len() == expected.len() && found.iter().zip(expected).all(same);
    assert!(alike, "{ends:?}: {found:?} for {expected:?}");
}

struct Checker<'a> {
    mesh: Plain,
    cursor: Cursor<&'a [u8], Vec<u32>>,
    tolerance: f64,
}

impl<'a> Checker<'a> {
    fn new(blob: &'a Blob) -> Self {
        let (mesh, packed) = (Plain::unpack(blob), Mesh::open(blob.bytes()).unwrap());
        let tolerance = 1e-8 * mesh.heights.iter().fold(1.0, |most: f64, z| most.max(z.abs()));
        Self {
            mesh,
            cursor: Cursor::new(packed, vec![0; packed.workspace_words(0)]).unwrap(),
            tolerance,
        }
    }

    fn height(&self, station: &Station) -> f64 {
        let mesh = self.cursor.mesh();
        mesh.interpolate(&station.location, &mesh.column("z").unwrap().unwrap()).unwrap()
    }

    /// Asks with `asked`, and clips with `ends`. They differ only in how longitudes are written.
    fn check(&mut self, asked: Ends, ends: Ends, rng: &mut Rng) {
        let faces = 0..self.mesh.triangles.len();
        let mut clipped = Vec::from_iter(faces.filter_map(|face| clip(&self.mesh, face, ends)));
        clipped.sort_by(|a, b| a.range[0].order(b.range[0]));
        self.check_transect(asked, ends, &clipped);
        clipped.retain(|part| !part.heights.iter().any(|z| z.is_nan()));
        self.check_ground(asked, ends, &clipped, rng);
    }

    fn check_transect(&mut self, asked: Ends, ends: Ends, clipped: &[Clipped]) {
        let ([from, to], mut stretches) =
            (asked.map(|[x, y]| self.cursor.mesh().point(x, y)), vec![]);
        let keep = |stretch| {
            stretches.push(stretch);
            ControlFlow::Continue(())
        };
        self.cursor.transect(from, to, keep).unwrap();
        let (mut reached, mut found_gaps) = (Along::START, Vec::new());
        for (number, stretch) in stretches.iter().enumerate() {
            let (from, to) = match stretch {
                Stretch::Over { from, to } => (from, to),
                Stretch::Gap(gap) => {
                    assert_eq!(std::mem::replace(&mut reached, gap.to), gap.from, "{ends:?}");
                    found_gaps.push(*gap);
                    continue;
                }
            };
            assert_eq!(std::mem::replace(&mut reached, to.along), from.along, "{ends:?}");
            let face = from.location.face_id().0 as usize;
            let own =
                clipped.iter().find(|part| part.face == face).expect("it is under the segment");
            let [start, end] = own.range.map(Ratio::float);
            assert!(from.along.fraction() > start - 1e-15, "{ends:?}");
            assert!((to.along.fraction() - end).abs() < 1e-15, "{ends:?}");
            if from.along == to.along {
                let mut beside = stretches.iter().take(number + 2).skip(number.saturating_sub(1));
                assert!(
                    beside.all(|it| it == stretch || matches!(it, Stretch::Gap(_))),
                    "{ends:?}"
                );
            }
            let share = (from.along.fraction() - start) / (end - start);
            let [first, last] = own.heights;
            let first = if share > 1e-12 { first + share * (last - first) } else { first };
            for (found, expected) in [(self.height(from), first), (self.height(to), last)] {
                let both_missing = found.is_nan() && expected.is_nan();
                assert!(both_missing || (found - expected).abs() < self.tolerance, "{ends:?}");
            }
        }
        assert_eq!(reached, if ends[0] == ends[1] { Along::START } else { Along::END });
        assert_gaps(&found_gaps, &gaps(clipped, ends), ends);
    }

    fn check_ground(&mut self, asked: Ends, ends: Ends, clipped: &[Clipped], rng: &mut Rng) {
        let mesh = *self.cursor.mesh();
        let ([from, to], z) =
            (asked.map(|[x, y]| mesh.point(x, y)), mesh.column("z").unwrap().unwrap());
        let first_gap = Vec::from_iter(gaps(clipped, ends).into_iter().take(1));
        let heights = || clipped.iter().flat_map(|part| part.heights);

        let highest = self.cursor.highest(from, to, &z).unwrap();
        assert_gaps(highest.gap.as_slice(), &first_gap, ends);
        assert_eq!(highest.station.is_some(), !clipped.is_empty(), "{ends:?}");
        let [low, high] = [f64::min, f64::max].map(|pick| heights().reduce(pick).unwrap_or(0.0));
        assert!(
            highest.station.is_none_or(|top| (self.height(&top) - high).abs() < self.tolerance)
        );

        // The odd digits keep the line from grazing, where the oracle's floats could not tell.
        let line =
            [(); 2].map(|()| (low + 1.5 * (high - low + 1.0) * rng.f64()).round() + 0.012_347);
        let contact = |part: &Clipped| {
            let [start, end] = part.range.map(Ratio::float);
            let above = |at: f64, ground: f64| line[0] + at * (line[1] - line[0]) - ground;
            match [above(start, part.heights[0]), above(end, part.heights[1])] {
                [..=0.0, _] => Some(start),
                [before, after @ ..=0.0] => Some(start + (end - start) * before / (before - after)),
                _ => None,
            }
        };
        let expected = clipped.iter().filter_map(contact).reduce(f64::min);
        let found = self.cursor.first_contact(from, to, &z, line).unwrap();
        let micro = line.map(|height| (height * 1e6).round() as i64);
        assert_eq!(self.cursor.first_contact_fixed(from, to, &z, micro, 6), Ok(found));
        assert_eq!(found.station.is_some(), expected.is_some(), "{ends:?} {line:?}");
        if let Some((station, at)) = found.station.zip(expected) {
            assert!((station.along.fraction() - at).abs() < 1e-7, "{ends:?} {line:?}");
            assert!(
                self.height(&station) > line[0] + at * (line[1] - line[0]) - 100.0 * self.tolerance
            );
        }
        let before = first_gap.iter().filter(|[start, _]| expected.is_none_or(|at| *start < at));
        assert_gaps(found.gap.as_slice(), &Vec::from_iter(before.copied()), ends);
    }

    /// Between vertices, along an edge and beyond it, between any points, or a single point.
    fn segment(&self, rng: &mut Rng) -> Ends {
        let [min, max] = self.mesh.bounds();
        let anywhere = |rng: &mut Rng| {
            let along = |axis: usize| min[axis] + (max[axis] - min[axis]) * (1.4 * rng.f64() - 0.2);
            [0, 1].map(along).map(|at| (at * 8.0).round() / 8.0)
        };
        let vertex = |rng: &mut Rng| self.mesh.points[rng.usize(..self.mesh.points.len())];
        let [a, b, _] = self.mesh.corners(rng.usize(..self.mesh.triangles.len()));
        let on_edge = |share: f64| [0, 1].map(|axis| a[axis] + share * (b[axis] - a[axis]));
        match rng.u8(..8) {
            0 | 1 => [vertex(rng), vertex(rng)],
            2 => [on_edge(0.25), b],
            3 => [on_edge(-3.0), on_edge(7.5)],
            4 => [anywhere(rng), on_edge(0.5)],
            5 => [rng.choice([a, anywhere(&mut rng.clone())]).unwrap(); 2],
            _ => [anywhere(rng), anywhere(rng)],
        }
    }
}

/// `mesh` on whole numbers, with rough heights.
fn whole(mut mesh: Plain, rng: &mut Rng) -> Plain {
    mesh.points.iter_mut().for_each(|point| *point = point.map(f64::round));
    Plain {
        heights: mesh.points.iter().map(|_| f64::from(rng.i32(-400..4000)) / 4.0).collect(),
        ..mesh
    }
}

/// A grid with a few triangles laid over it.
fn overlapping(seed: u64) -> Plain {
    let (mut mesh, mut rng) = (grid(24, 24, |_, _| true), Rng::with_seed(seed));
    for _ in 0..5 {
        let (first, [x, y]) = (mesh.points.len() as u32, [(); 2].map(|()| f64::from(rng.u8(..20))));
        mesh.points.extend([[x, y], [x + 5.0, y + 1.0], [x + 2.0, y + 4.0]]);
        mesh.triangles.push([first, first + 1, first + 2]);
    }
    mesh
}

fn pack(builder: &tinpack::Builder, mesh: &Plain) -> Blob {
    Blob::from_bytes(builder.build_to_vec([mesh.source()]).unwrap().0).unwrap()
}

#[test]
fn segments_get_what_brute_force_gives() {
    for seed in seeds(16) {
        let rng = &mut Rng::with_seed(seed);
        let mut mesh = whole(
            match seed % 8 {
                0 => grid(24, 20, |_, _| true),
                1 => grid(200, 3, |column, row| (column + row) % 2 == 0),
                2 => terrain(600, 5000, seed),
                3 => eroded(terrain(900, 60, seed), 0.4, seed),
                4 => slivers(300),
                5 => fan(300),
                6 => overlapping(seed),
                _ => eroded(grid(30, 30, |_, _| true), 0.1, seed),
            },
            rng,
        );
        if seed % 8 == 7 {
            mesh.heights.iter_mut().step_by(23).for_each(|z| *z = f64::NAN);
        }
        let builder = match seed / 8 % 2 {
            0 => builder().piece_size(8),
            // A fine grid makes the pieces wide.
            _ => builder().profile(Profile::Small).precision(1e-5),
        };
        let blob = pack(&builder, &mesh);
        let mut checker = Checker::new(&blob);
        for _ in 0..80 {
            let ends = checker.segment(rng);
            checker.check(ends, ends, rng);
        }
    }
}

#[test]
fn a_segment_crosses_the_seam_the_shorter_way() {
    let rng = &mut Rng::with_seed(1);
    let mut mesh = whole(eroded(grid(20, 10, |_, _| true), 0.1, 1), rng);
    let [min, max] = mesh.bounds();
    for point in &mut mesh.points {
        *point = [0, 1].map(|at| ((point[at] - min[at]) / (max[at] - min[at]) * 20.0).round());
        point[0] += 170.0;
    }
    let signed = |[x, y]: [f64; 2]| [if x > 180.0 { x - 360.0 } else { x }, y];
    let written = Plain { points: mesh.points.iter().copied().map(signed).collect(), ..mesh };
    let blob = pack(&builder().lonlat(true).piece_size(8), &written);
    let mut checker = Checker::new(&blob);
    checker.mesh.points.iter_mut().for_each(|point| point[0] = point[0].rem_euclid(360.0));
    for _ in 0..200 {
        let ends = checker.segment(rng);
        checker.check(ends.map(signed), ends, rng);
    }
    let across = blob.locator().unwrap().transect(&[[175.5, 3.0], [-175.5, 3.0]]).unwrap();
    assert_eq!(across.rows().last().unwrap().0.distance, 9.0);
    assert!(across.rows().all(|(at, _)| (175.5..=180.0).contains(&at.position[0].abs())));
}

#[test]
fn a_line_that_grazes_a_peak_meets_it() {
    let points = [[0.0, 0.0], [3.0, 0.0], [3.0, 3.0], [0.0, 3.0], [1.0, 1.0]];
    let faces = [[0, 1, 4], [1, 2, 4], [2, 3, 4], [3, 0, 4]];
    let blob = pack(&builder(), &plain(&points, &[0.0, 0.0, 0.0, 0.0, 7.0], &faces));
    let mut locator = blob.locator().unwrap().rounded(true);
    let mut contact = |heights: [f64; 2]| {
        let found = locator.first_contact(0, &[[0.0, 1.0], [3.0, 1.0]], &heights).unwrap();
        found.ground.map(|ground| (ground.at.position, ground.value))
    };
    assert_eq!(contact([7.1, 6.8]), Some(([1.0, 1.0], 7.0)));
    assert_eq!(contact([7.1, 6.800_001]), None);
}

#[test]
fn an_end_that_the_grid_cannot_hold_is_refused() {
    let blob = pack(&builder(), &whole(grid(2, 2, |_, _| true), &mut Rng::with_seed(1)));
    let (mesh, mut cursor) = (blob.mesh().unwrap(), blob.cursor(0).unwrap());
    for far in [f64::NAN, 1e300, f64::NEG_INFINITY] {
        let result =
            cursor.transect(mesh.point(0.0, 0.0), mesh.point(far, 1.0), |_| unreachable!());
        assert_eq!(result, Err(QueryError::OutOfRange));
        assert!(blob.locator().unwrap().transect(&[[0.0, 0.0], [far, 1.0]]).is_err());
    }
}
