//! A map in either layout against its source file.

use tinpack::{Blob, Direction, FeatureId, Kind, Layout, Map};
use tinpack_core::implicit::Workspace;
use tinpack_testkit::maps::{PlainMap, distance, ray_meets, segments};

use crate::altered;
use crate::answers::{Answers, rounded};
use crate::entry::{Entry, exported};
use crate::points::{Xy, aliases, some, spread, typed, unwrap_near};

/// How far noding may bend a border, with room for a steep one.
const BEND: f64 = 1e-3;

/// A map for brute force, with each feature in one piece of the plane.
struct Oracle {
    map: PlainMap,
    lonlat: bool,
}

impl Oracle {
    fn new(mut map: PlainMap, lonlat: bool) -> Self {
        for feature in map.features.iter_mut().filter(|_| lonlat) {
            let mut first = None;
            for path in feature.polygons.iter_mut().flatten().chain(&mut feature.lines) {
                unwrap_near(*first.get_or_insert(path[0][0].rem_euclid(360.0)), path);
            }
        }
        Self { map, lonlat }
    }

    /// Points beside the segments and anywhere, and with longitudes some a turn away.
    fn queries(&self) -> Vec<Xy> {
        let all = Vec::from_iter(self.map.segments());
        let beside = some(&all, 100).flat_map(|&[a, b]| {
            let (dx, dy) = (b[0] - a[0], b[1] - a[1]);
            [0.071, -0.071].map(|off| [a[0] + 0.413 * dx - off * dy, a[1] + 0.413 * dy + off * dx])
        });
        let points = spread(self.map.segments().flatten()).chain(beside);
        let turn = |nth: usize| if self.lonlat && nth % 2 == 1 { 360.0 } else { 0.0 };
        points.enumerate().map(|(nth, [x, y])| typed([x - turn(nth), y])).collect()
    }

    fn holding(&self, point: Xy) -> Vec<u64> {
        let holds = |&it: &usize| aliases(point, self.lonlat).any(|at| self.map.holds(it, at));
        (0..self.map.features.len()).filter(holds).map(|feature| feature as u64).collect()
    }

    fn shoot(&self, point: Xy, direction: Direction) -> Option<f64> {
        aliases(point, self.lonlat).find_map(|at| self.map.shoot(at, direction))
    }

    fn name(&self, feature: u64) -> &str {
        &self.map.features[feature as usize].properties[0].1
    }

    /// `shoot` gives a segment's id, a feature that has it or lies round it, and the y there.
    fn rays(
        &self,
        answers: &mut Answers,
        mut shoot: impl FnMut(Xy, Direction) -> Option<(u64, u64, f64)>,
    ) {
        for (title, direction) in [("up", Direction::Up), ("down", Direction::Down)] {
            let line = |point: Xy| {
                let (found, expected) = (shoot(point, direction), self.shoot(point, direction));
                assert_eq!(found.is_some(), expected.is_some(), "{point:?}");
                let Some((segment, feature, y)) = found else { return format!("{point:?} none") };
                let here = |other: Option<f64>| other.is_some_and(|it| (it - y).abs() <= BEND);
                let met = |ends| {
                    aliases(point, self.lonlat).any(|at| here(ray_meets(ends, at, direction)))
                };
                assert!(here(expected), "{point:?}: {y} for {expected:?}");
                let owns = segments(&self.map.features[feature as usize]).any(met);
                assert!(owns, "{point:?}");
                format!("{point:?} {segment} {}", rounded(y))
            };
            let title = format!("ray {title}, segment, y");
            answers.part(&title, self.queries().into_iter().map(line));
        }
    }

    fn locate(&self, answers: &mut Answers, mut locate: impl FnMut(Xy) -> Vec<u64>) {
        let line = |point: Xy| {
            let features = locate(point);
            assert_eq!(features, self.holding(point), "{point:?}");
            format!("{point:?} {features:?}")
        };
        answers.part("point, features", self.queries().into_iter().map(line));
    }
}

fn check_columns(map: &Map<&[u8]>, names: &str, source: &Oracle, answers: &mut Answers) {
    for name in names.split(',') {
        let column = map.column(name).unwrap().unwrap();
        let line = |(feature, id): (&tinpack::Feature, u64)| {
            let text = feature.properties.iter().find(|(key, _)| key == name);
            let found = map.value(FeatureId(id), &column).unwrap();
            assert_eq!(found, text.and_then(|(_, text)| text.parse().ok()), "{name} of {id}");
            format!("{id} {found:?}")
        };
        answers.part(&format!("feature, {name}"), source.map.features.iter().zip(0..).map(line));
    }
}

fn check_pieces(entry: &Entry, blob: &Blob, source: &Oracle, answers: &mut Answers) {
    let map = blob.map().unwrap();
    assert_eq!(blob.summary().unwrap().crs, source.map.crs);
    assert_eq!(map.feature_count(), source.map.features.len() as u64);
    for id in 0..map.feature_count() {
        assert_eq!(map.label(FeatureId(id)), Ok(entry.has("--label").then(|| source.name(id))));
        assert_eq!(map.source_id(FeatureId(id)), Ok(entry.has("--keep-ids").then_some(id)));
    }
    if let Some(names) = entry.option("--columns") {
        check_columns(&map, names, source, answers);
    }
    if altered::is_altered(entry) {
        let inside = |[x, y]: Xy| map.locate(map.point(x, y)).unwrap().is_some();
        assert!(source.map.segments().flatten().all(inside), "a corner is outside");
    }
    if map.kind() == Kind::Polygons {
        source.locate(answers, |[x, y]| {
            let all = Vec::from_iter(map.locate_all(map.point(x, y)).map(Result::unwrap));
            assert_eq!(map.locate(map.point(x, y)), Ok(all.first().copied()));
            all.iter().map(|feature| feature.0).collect()
        });
    }
    source.rays(answers, |[x, y], direction| {
        let hit = map.shoot(map.point(x, y), direction).unwrap()?;
        Some((hit.segment.0, hit.feature.0, hit.y()))
    });
    let line = |point @ [x, y]: Xy| {
        let border = map.nearest_border(map.point(x, y), f64::INFINITY).unwrap().unwrap();
        let from = |at| source.map.segments().map(move |segment| distance(segment, at));
        let expected = aliases(point, source.lonlat).flat_map(from).fold(f64::INFINITY, f64::min);
        let found = border.distance_squared.sqrt();
        assert!((found - expected).abs() <= BEND, "{point:?}: {found} for {expected}");
        format!("{point:?} {}", rounded(found))
    };
    answers.part("point, distance to a border", source.queries().into_iter().map(line));
}

/// The features of each id, from the table beside a map in the implicit layout.
fn table(entry: &Entry, source: &Oracle) -> Vec<Vec<u64>> {
    let text = std::fs::read_to_string(entry.path().with_extension("tin.csv")).unwrap();
    let mut table = Vec::<Vec<u64>>::new();
    for row in text.lines().skip(1).map(|line| Vec::from_iter(line.split(','))) {
        let (id, feature): (usize, u64) = (row[0].parse().unwrap(), row[1].parse().unwrap());
        let mut texts = Vec::from_iter(entry.has("--keep-ids").then(|| feature.to_string()));
        texts.extend(entry.has("--label").then(|| format!("{:?}", source.name(feature))));
        assert_eq!(row[2..row.len() - 1], texts);
        table.resize(id + 1, Vec::new());
        table[id].push(feature);
    }
    table
}

fn check_array(entry: &Entry, blob: &Blob, source: &Oracle, answers: &mut Answers) {
    let (array, work) = (blob.implicit().unwrap(), &mut Workspace::new());
    let table = table(entry, source);
    assert_eq!(blob.summary().unwrap().faces, table.len() as u64);
    if array.kind() == Kind::Polygons {
        source.locate(answers, |[x, y]| {
            let region = array.region(array.point(x, y), work).unwrap();
            assert_eq!(array.contains(array.point(x, y), work), Ok(region.is_some()));
            region.map_or(Vec::new(), |id| table[id.0 as usize].clone())
        });
    } else {
        source.rays(answers, |[x, y], direction| {
            let hit = array.shoot(array.point(x, y), direction, work).unwrap()?;
            Some((hit.segment.0, table[hit.segment.0 as usize][0], hit.y()))
        });
    }
}

/// The export has the source's borders, as far as the queries can tell.
fn check_export(blob: &Blob, source: &Oracle, answers: &mut Answers) {
    let export = exported(blob, "map.geojson", PlainMap::read);
    let feature = |it: &tinpack::Feature| {
        let corners = crc32fast::hash(format!("{:?} {:?}", it.polygons, it.lines).as_bytes());
        format!("{} {corners:08x}", segments(it).count())
    };
    answers.part("a feature's segments, their CRC-32", export.features.iter().map(feature));
    let export = Oracle::new(export, source.lonlat);
    for point in source.queries() {
        assert_eq!(export.holding(point).len(), source.holding(point).len(), "{point:?}");
        let [found, expected] =
            [&export, source].map(|map| map.shoot(point, Direction::Up).unwrap_or(f64::MAX));
        assert!((found - expected).abs() <= BEND, "{point:?}: {found} for {expected}");
    }
}

pub fn check(entry: &Entry, blob: &Blob, answers: &mut Answers) {
    let source = Oracle::new(PlainMap::read(entry.source()), entry.has("--lonlat"));
    check_export(blob, &source, answers);
    match blob.summary().unwrap().layout {
        Layout::Implicit => check_array(entry, blob, &source, answers),
        _ => check_pieces(entry, blob, &source, answers),
    }
}
