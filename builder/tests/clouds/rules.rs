//! The longest edge, breaklines and duplicates.

use std::collections::BTreeSet;

use tinpack::read::InputFile;
use tinpack::{Dirt, Duplicates, Error};
use tinpack_testkit::{Plain, generate};

use crate::support::*;

#[test]
fn long_edges_leave_gaps_which_thinning_keeps() {
    for (name, points) in shapes(7) {
        let most: f64 = match name {
            "lake" => 6000.0,
            "crowded" | "grid with a lake" => 2.0,
            "clusters" => 9.0,
            _ => continue,
        };
        let (tiles, builder) = (Tiles::new(&points, 4), in_cells_of(90));
        let is_short = |&[a, b, c]: &[Xy; 3]| {
            let length = |[p, q]: [Xy; 2]| ((p[0] - q[0]) as f64).hypot((p[1] - q[1]) as f64);
            [[a, b], [b, c], [c, a]].into_iter().all(|edge| length(edge) <= 1000.0 * most)
        };
        let all = triangles(&tiles.mesh(&builder, |file| file));
        let expected = BTreeSet::from_iter(all.iter().copied().filter(is_short));
        assert!(expected.len() < all.len());
        assert!(triangles(&tiles.mesh(&builder, |file| file.max_edge(most))) == expected, "{name}");

        let (thin, _) = tiles.pack(&builder, |file| file.max_edge(most).max_error(1.0));
        let kept = triangles(&Plain::unpack(&thin));
        assert!(area(&kept) == area(&expected) && kept.len() < expected.len(), "{name}");
        let corners = BTreeSet::from_iter(expected.into_iter().flatten());
        let mut covered = points;
        covered.retain(|&[x, y, _]| corners.contains(&whole([x, y])));
        assert!(largest_error(&thin, &covered) <= 1.0 + 1e-9, "{name}");
    }
}

/// A ridge, a creek that crosses it, a lake's shore, and a line that leaves the points.
fn breaklines() -> Vec<Vec<Point>> {
    let corners = [[6.5, 1.5], [9.5, 1.5], [9.5, 4.0], [8.0, 2.5], [6.5, 4.0], [6.5, 1.5]];
    vec![
        vec![[500.0, 500.0, 30.0], [9500.0, 9500.0, 48.0]],
        vec![[500.0, 9500.0, -20.0], [3000.0, 7000.0, -25.0], [6000.0, 4000.0, -31.0]],
        corners.map(|[x, y]| [1000.0 * x, 1000.0 * y, 5.0]).to_vec(),
        vec![[-3000.0, 5000.0, 0.0], [2000.0, 5001.0, 7.0]],
    ]
}

#[test]
fn breaklines_are_edges_and_all_other_edges_are_delaunay() {
    let grid = (0..1681).map(|at| [at % 41, at / 41].map(|it| f64::from(250 * it))).collect();
    for positions in [generate::uniform_points(1500, 10_000, 8), grid] {
        let points = with_heights(positions, 1e4);
        let tiles = Tiles::new(&points, 3);
        let (path, mut lines) = (tiles.save_lines(&breaklines()), breaklines());
        // Where they cross, the first gives the height.
        lines[0].insert(1, [5000.0, 5000.0, 39.0]);
        lines[1].insert(2, [5000.0, 5000.0, 39.0]);
        let flat = |&[x, y, _]: &Point| [x, y];
        let segments = lines.iter().flat_map(|line| line.windows(2));
        let segments = Vec::from_iter(segments.map(|it| [0, 1].map(|end| whole(flat(&it[end])))));
        let all = Vec::from_iter(points.iter().chain(lines.iter().flatten()).map(flat));
        let is_on =
            |at: Xy, &[a, b]: &[Xy; 2]| turn([a, b, at]) == 0.0 && a.min(b) <= at && at <= a.max(b);
        let mut beside = points.clone();
        beside.retain(|point| !segments.iter().any(|it| is_on(whole(flat(point)), it)));
        for error in [None, Some(0.5)] {
            let thin = |file: InputFile| error.into_iter().fold(file, InputFile::max_error);
            let (blob, _) = tiles.pack(&in_cells_of(60), |file| thin(file.breaklines(&path)));
            let ours = triangles(&Plain::unpack(&blob));
            assert_eq!(area(&ours), area(&triangles(&generate::delaunay(&all))));
            let edges = edges(&ours);
            let has =
                |&[a, b]: &[Xy; 2]| edges.contains_key(&[a, b]) || edges.contains_key(&[b, a]);
            assert!(segments.iter().all(has));
            for (&[a, b], &c) in &edges {
                let is_fixed = segments.contains(&[a, b]) || segments.contains(&[b, a]);
                assert!(is_fixed || edges.get(&[b, a]).is_none_or(|&d| !in_circle([a, b, c], d)));
            }
            assert!(largest_error(&blob, &lines.concat()) < 1e-9);
            assert!(largest_error(&blob, &beside) <= error.unwrap_or(0.0) + 1e-9);
        }
    }
}

#[test]
fn breaklines_come_from_shapefiles_too_and_need_heights() {
    let tiles = Tiles::new(&with_heights(generate::uniform_points(200, 10_000, 9), 1e4), 1);
    let build = |path: &std::path::Path| {
        in_cells_of(60).build_to_vec(tiles.files(|file| file.breaklines(path))).map(|it| it.0)
    };
    let point = |&[x, y, z]: &Point| shapefile::PointZ::new(x, y, z, shapefile::NO_DATA);
    let line = |line: &Vec<Point>| shapefile::PolylineZ::new(line.iter().map(point).collect());
    let shapes = tiles.folder.path().join("lines.shp");
    let writer = shapefile::ShapeWriter::from_path(&shapes).unwrap();
    writer.write_shapes(&Vec::from_iter(breaklines().iter().map(line))).unwrap();
    assert!(build(&shapes).unwrap() == build(&tiles.save_lines(&breaklines())).unwrap());

    let flat = tiles.save("flat.json", r#"{"type":"LineString","coordinates":[[0,0,1],[5,5]]}"#);
    for (path, words) in [(&flat, "a vertex with no height"), (&tiles.paths[0], "no lines")] {
        let message = build(path).unwrap_err().to_string();
        assert!(message.contains(words) && message.contains(path.to_str().unwrap()), "{message}");
    }
}

#[test]
fn each_rule_for_duplicates_gives_its_height_across_tiles() {
    let corners = [[0.0, 0.0, 0.0], [9.0, 0.0, 0.0], [0.0, 9.0, 0.0], [9.0, 9.0, 0.0]];
    let piled = [2.1, 0.7, 6.2, 1.0].map(|z| [4.0, 5.0, z]);
    let points = Vec::from_iter(corners.into_iter().zip(piled).flat_map(<[Point; 2]>::from));
    let (tiles, builder) = (Tiles::new(&points, 4), in_cells_of(3));
    for (name, z) in [("first", 2.1), ("lowest", 0.7), ("highest", 6.2), ("mean", 2.5)] {
        let rule: Duplicates = name.parse().unwrap();
        let (blob, report) = tiles.pack(&builder, |file| file.duplicates(rule));
        assert!(largest_error(&blob, &[[4.0, 5.0, z]]) < 1e-12, "{rule}");
        assert!(report.findings.is_empty(), "{:?}", report.findings);
    }
    let (blob, report) = tiles.pack(&builder, |file| file);
    assert!(largest_error(&blob, &piled[..1]) < 1e-12);
    let [finding] = &report.findings[..] else { panic!("{:?}", report.findings) };
    assert_eq!((finding.dirt, finding.count), (Dirt::DuplicatePoint, 3));
    assert!(finding.examples[0].0.ends_with("0001.xyz"), "{finding}");
}

#[test]
fn rules_that_cannot_be_followed_are_refused() {
    let tiles = Tiles::new(&shapes(1).remove(0).1, 1);
    let refusal = |length| in_cells_of(99).build_to_vec(tiles.files(|it| it.max_edge(length)));
    assert!(refusal(0.5).unwrap_err().to_string().contains("allow edges over 0.5"));
    assert!([0.0, f64::NAN].into_iter().all(|it| matches!(refusal(it), Err(Error::Options(_)))));
    let mesh = tiles.save("a.off", "OFF\n3 1 0\n0 0 0\n1 0 0\n0 1 0\n3 0 1 2\n");
    let refusal = in_cells_of(99).build_to_vec([InputFile::new(mesh).max_edge(5.0)]);
    assert!(matches!(refusal, Err(Error::Options(_))));
}
