//! Vertical ray shooting.

use tinpack::Kind;
use tinpack::read::InputFile;
use tinpack_core::Direction;
use tinpack_core::implicit::{Implicit, Workspace};
use tinpack_testkit::corpus;
use tinpack_testkit::oracle::turn;

use crate::maps::{Segment, scattered, segments, with_table};
use crate::support::{Map, Path, builder, island, pack, queries, records, sorted, walks};

/// Where a ray from a point, up if `sign` is 1, first meets a segment.
fn meets([a, b]: Segment, point @ [x, y]: [f64; 2], sign: f64) -> Option<f64> {
    let [a, b] = if a <= b { [a, b] } else { [b, a] };
    if x < a[0] || x > b[0] {
        return None;
    } else if a[0] == b[0] {
        return Some(y.clamp(a[1], b[1])).filter(|hit| (hit - y) * sign >= 0.0);
    }
    (turn([a, b, point]) * sign <= 0.0).then(|| a[1] + (b[1] - a[1]) * (x - a[0]) / (b[0] - a[0]))
}

#[track_caller]
fn check_rays(array: &Implicit<&[u8]>, all: &[Segment], points: Path) {
    let work = &mut Workspace::new();
    for (point @ [x, y], (direction, sign)) in points
        .into_iter()
        .flat_map(|it| [(it, (Direction::Up, 1.0)), (it, (Direction::Down, -1.0))])
    {
        let hits = all.iter().filter_map(|&segment| meets(segment, point, sign));
        let expected = hits.min_by(|a, b| (a * sign).total_cmp(&(b * sign)));
        let found = array.shoot(array.point(x, y), direction, work).unwrap();
        assert_eq!(found.is_some(), expected.is_some(), "at ({x}, {y}), {direction:?}");
        let Some((hit, expected)) = found.zip(expected) else { continue };
        let own = meets(array.segment(hit.segment).unwrap(), point, sign).unwrap();
        let fixed = hit.y_fixed(6).unwrap() as f64 / 1e6;
        for found in [own, hit.y(), fixed] {
            assert!(
                (found - expected).abs() < 2e-6,
                "{found} for {expected} at ({x}, {y}), {direction:?}"
            );
        }
    }
}

#[track_caller]
fn check_lines(lines: Vec<Path>) {
    let (blob, table) = with_table(builder().precision(1.0), &Map::of_lines(lines.clone()));
    let record = |[a, b]: Segment| {
        if a < b { [a[0], a[1], b[0], b[1]] } else { [b[0], b[1], a[0], a[1]] }.map(|at| at as i32)
    };
    let given = lines
        .iter()
        .enumerate()
        .flat_map(|(at, line)| segments([line]).map(move |it| (record(it), at)));
    let body = records::<4>(&blob);
    assert!(sorted(body.iter().zip(0..).map(|(&it, id)| (it, table[&id][0]))) == sorted(given));
    let all: Vec<Segment> = segments(&lines).collect();
    check_rays(&blob.implicit().unwrap(), &all, queries(&all, 240));
    check_rays(&Implicit::from_points(Kind::Lines, &body).unwrap(), &all, queries(&all, 12));
}

#[test]
fn rays_among_segments_that_cross_and_repeat() {
    for (count, steps, side) in [(1, 1, 5), (4, 64, 5), (1, 257, 5), (60, 100, 400), (100, 80, 60)]
    {
        check_lines(walks(count, steps, side, 1));
    }
}

#[test]
fn rays_among_long_segments() {
    let mut rng = fastrand::Rng::with_seed(1);
    let level = |at: u32, left: u32, right: u32| {
        vec![[left, 4 * at].map(f64::from), [right, 4 * at + 1].map(f64::from)]
    };
    check_lines((0..3000).map(|at| level(at, 0, 9000)).collect());
    check_lines((0..3000).map(|at| level(at, rng.u32(..500), rng.u32(8500..9000))).collect());
    check_lines(island(3000, 1e6, 1).into_iter().map(|end| vec![[0.0; 2], end]).collect());
    check_lines(
        (0..2000).map(|at| vec![[7.0, f64::from(3 * at)], [7.0, f64::from(3 * at + 2)]]).collect(),
    );
}

#[test]
fn rivers_are_exactly_their_segments() {
    let Some(path) = corpus("polygons/ne_50m_rivers_lines.geojson") else { return };
    let map = Map::read(InputFile::new(path));
    let blob = pack(builder(), map.clone());
    let ordered = |[a, b]: Segment| if a < b { [a, b] } else { [b, a] };
    let all = sorted(
        segments(map.0.iter().flat_map(|it| &it.lines)).filter(|[a, b]| a != b).map(ordered),
    );
    let array = blob.implicit().unwrap();
    assert_eq!(blob.bytes().len(), 64 + array.fields().bytes(true) as usize * all.len());
    let stored = sorted(
        (0..array.record_count()).map(|index| array.segment(tinpack::SegmentId(index)).unwrap()),
    );
    let step = blob.summary().unwrap().step;
    for segment in &all {
        let from = stored.partition_point(|it| it[0][0] < segment[0][0] - step);
        let near = |it: &Segment| {
            (0..4).all(|at| (it[at / 2][at % 2] - segment[at / 2][at % 2]).abs() <= 0.51 * step)
        };
        assert!(stored[from..].iter().any(|&[a, b]| near(&[a, b]) || near(&[b, a])), "{segment:?}");
    }
    check_rays(&array, &stored, scattered(200));
}
