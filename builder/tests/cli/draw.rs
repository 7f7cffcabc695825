//! `tinpack draw` and `completions`, and the options of `build` that say how to read.

use std::collections::BTreeSet;

use crate::support::{SQUARE, Site, TETRAHEDRON, assert_has};
use tinpack_testkit::{corpus, files, generate, oracle};
use tiny_skia::Pixmap;

const WHITE: [u8; 3] = [255; 3];

fn png(site: &Site, options: &str) -> Pixmap {
    site.run(0, &format!("draw out.tin -o a.png {options}"));
    Pixmap::decode_png(&site.read("a.png")).unwrap()
}

fn svg(site: &Site, options: &str) -> String {
    site.run(0, &format!("draw out.tin -o a.SVG {options}"));
    let text = String::from_utf8(site.read("a.SVG")).unwrap();
    let mut reader = quick_xml::Reader::from_str(&text);
    while reader.read_event().unwrap() != quick_xml::events::Event::Eof {}
    text
}

fn colour(picture: &Pixmap, x: u32, y: u32) -> [u8; 3] {
    let pixel = picture.pixel(x, y).unwrap();
    [pixel.red(), pixel.green(), pixel.blue()]
}

#[test]
fn a_pixel_is_painted_just_where_the_mesh_is() {
    let mesh = generate::eroded(generate::terrain(300, 1000, 1), 0.3, 2);
    let site = Site::packed(&files::off_text(&mesh), "--piece-size 6");
    for (options, [left, top, pixel]) in [
        ("--window -200,0,800,750", [-200.0, 750.0, 12.5]),
        ("--window 400,400,560,520 --pieces", [400.0, 520.0, 2.0]),
    ] {
        let picture = png(&site, &format!("--size 80 {options}"));
        for (x, y) in (0..80).flat_map(|x| (0..60).map(move |y| (x, y))) {
            let covered = |[across, down]: [f64; 2]| {
                let point =
                    [left + (f64::from(x) + across) * pixel, top - (f64::from(y) + down) * pixel];
                !oracle::holding(&mesh, point).is_empty()
            };
            // A sample on an edge may go either way.
            let any = |by: f64| {
                [[0.25, 0.25], [0.25, 0.75], [0.75, 0.25], [0.75, 0.75]]
                    .into_iter()
                    .any(|[u, v]| covered([u + by, v + by / 3.0]))
            };
            let painted = colour(&picture, x, y) != WHITE;
            assert!(painted == any(1e-6) || painted == any(-1e-6), "{options}: {x}, {y}");
        }
    }
}

#[test]
fn heights_have_colours_a_key_and_points() {
    let site = Site::packed(SQUARE, "");
    site.write("points.csv", "lat;lon\n0,5;-0,5\n9;9\n");
    let said = site.run(0, "draw out.tin -o a.png --points points.csv");
    assert_eq!((&*said.out, &*said.err), ("", "note: 1 point is off the picture\n"));
    let picture = png(&site, "--size 200 --window -1,-1,1,1 --points points.csv");
    assert_eq!((picture.width(), picture.height()), (200, 232));
    assert_eq!(colour(&picture, 50, 50), [214, 32, 48]);
    let ([red, green, _], high) = (colour(&picture, 3, 190), colour(&picture, 196, 10));
    assert!(green > red + 30 && high.iter().all(|&part| part > 170), "{high:?}");
    let shapes = svg(&site, "--size 400 --at 0,0");
    assert_has(&shapes, &["<title>7<", "<title>13<", "<circle cx=\"200\" cy=\"200\"", "url(#g1)"]);
    assert_eq!(png(&site, "--size 200 --edges").height(), 200);
    assert_has(&svg(&site, "--column depth"), &["<title>0."]);
    assert_has(&site.run(0, "draw out.tin -o a.png --window 5,5,6,6").err, &["blank", "-1,-1,1,1"]);
}

#[test]
fn an_svg_has_shapes_only_while_they_can_be_seen() {
    let site = Site::packed(&files::off_text(&generate::grid(120, 120, |_, _| true)), "");
    let whole = svg(&site, "--size 100 --pieces");
    assert!(whole.contains("data:image/png;base64,iVBOR") && whole.len() < 60_000);
    let part = svg(&site, "--size 100 --edges --window 10.5,10.5,12.5,12.5");
    assert_eq!((part.matches("crispEdges").count(), part.contains("<image")), (18, false));
    let pieces = png(&site, "--size 300 --pieces");
    assert!(BTreeSet::from_iter((0..300).map(|x| colour(&pieces, x, 140))).len() > 12);
}

#[test]
fn regions_have_their_own_colours_and_labels_stay_text() {
    let feature = |name: &str, rings: &str| {
        let geometry = format!(r#"{{"type":"Polygon","coordinates":[{rings}]}}"#);
        format!(r#"{{"type":"Feature","properties":{{"name":"{name}"}},"geometry":{geometry}}}"#)
    };
    let west = feature("<west> & co", "[[0,0],[4,0],[4,8],[0,8]],[[1,1],[3,1],[3,3],[1,3]]");
    let east = feature("east", "[[4,0],[8,0],[4,8]]");
    let map = format!(r#"{{"type":"FeatureCollection","features":[{west},{east}]}}"#);
    let site = Site::packed(&map, "--label name");
    let whole = png(&site, "--size 80 --window 0,0,8,8");
    let [west, east, hole, beyond] =
        [(20, 20), (50, 60), (20, 60), (70, 10)].map(|(x, y)| colour(&whole, x, y));
    assert!(BTreeSet::from([west, east, WHITE]).len() == 3 && [hole, beyond] == [WHITE; 2]);
    // A window inside one region meets no border, and one on a long border keeps its slope.
    assert_eq!(colour(&png(&site, "--size 64 --window 2,6,2.001,6.001"), 9, 9), west);
    let slope = png(&site, "--size 80 --window 5.996,3.996,6.004,4.004");
    assert_eq!([colour(&slope, 20, 10), colour(&slope, 30, 10)], [east, WHITE]);
    assert_has(&svg(&site, ""), &["<title>&lt;west&gt; &amp; co</title>"]);
    assert_has(&site.run(2, "draw out.tin -o a.png --edges").err, &["a map"]);

    let river = Site::packed(r#"{"type":"LineString","coordinates":[[0,4],[8,4],[0,0]]}"#, "");
    let lines = png(&river, "--size 80 --window 0,0,8,8");
    assert!(colour(&lines, 40, 40) != WHITE && colour(&lines, 20, 50) == WHITE);
}

#[test]
fn a_surface_is_seen_from_the_side() {
    for layout in ["pieces", "optimal"] {
        let site = Site::packed(TETRAHEDRON, &format!("--layout {layout}"));
        let picture = png(&site, "--size 100");
        assert_eq!(picture.width().max(picture.height()), 100);
        assert!(colour(&picture, 30, 50) != WHITE && colour(&picture, 0, 0) == WHITE);
        assert_has(&site.run(2, "draw out.tin -o b.png --pieces").err, &["a surface"]);
    }
}

#[test]
fn what_cannot_be_drawn_is_refused_and_leaves_nothing() {
    let site = Site::packed(SQUARE, "");
    for (options, words) in [
        ("-o a.jpg", ".png or .svg"),
        ("-o a.png --size 100000", "64 to 4096"),
        ("-o a.png --window 1,0,0,1", "no area"),
        ("-o a.png --window 0,0,1", "4 numbers"),
        ("-o a.png --column salt", "choose among z, depth, label"),
        ("-o a.png --pieces --edges", "cannot be used with"),
    ] {
        assert_has(&site.run(2, &format!("draw out.tin {options}")).err, &[words]);
    }
    assert_eq!(site.names(), ["in", "out.tin"]);
}

#[test]
fn a_damaged_blob_is_drawn_or_refused() {
    let site = Site::packed(&files::off_text(&generate::terrain(60, 1000, 1)), "--piece-size 20");
    let whole = site.read("out.tin");
    for at in (0..whole.len()).step_by(7) {
        let mut bytes = whole.clone();
        bytes[at] ^= 0xa5;
        let picture = tinpack::Picture::new().size(64);
        let drawn = tinpack::Blob::from_bytes(bytes)
            .and_then(|blob| blob.draw(site.path("a.svg"), &picture));
        assert!(matches!(drawn, Ok(_) | Err(tinpack::Error::Blob { .. })), "{at}: {drawn:?}");
    }
}

#[test]
fn completions_know_the_commands_and_their_options() {
    let site = Site::new();
    for shell in ["bash", "zsh", "fish", "elvish", "PowerShell"] {
        assert_has(&site.run(0, &format!("completions {shell}")).out, &["locate", "max-error"]);
    }
    for command in ["draw", "completions"] {
        assert_has(
            &site.run(0, &format!("{command} --help")).out,
            &[&format!("\n  tinpack {command}")],
        );
    }
}

#[test]
fn a_piped_table_is_thinned_by_named_columns() {
    let site = Site::new();
    let table = b"h,u,v\n1,0,0\n1,4,0\n1,4,4\n1,0,4\n1.2,2,1\n";
    site.pipe(0, "build - -o out.tin --format xyz --xyz u,v,h --max-error 0.25", table);
    assert_eq!(site.info("out.tin")["vertices"], 4);
    assert_has(
        &site.pipe(2, "build - -o out.tin --format xyz --classes ground", table).err,
        &["LAS"],
    );
}

#[test]
fn a_cloud_reports_its_duplicates_and_keeps_to_the_budget() {
    let site = Site::new();
    site.write("in", "0 0 1\n4 0 1\n0 0 9\n0 4 1\n");
    let said = site.run(0, "build in -o out.tin").err;
    assert_eq!(said, "warning: 1 duplicate point in x and y, left out: in, vertex 2\n");
    assert_has(&site.run(0, "locate out.tin --at 0,0").out, &["0,0,0,1\n"]);
    site.run(1, "build in -o out.tin --strict");
    site.write("in", "1 2 3\n".repeat(200_000) + "4 0 1\n0 4 1\n");
    assert_has(&site.run(0, "build in -o out.tin --memory 64M").err, &["199999 duplicate points"]);
    assert_eq!(site.info("out.tin")["vertices"], 3);
}

#[test]
fn the_finnish_triangulation_gives_the_value_of_proj() {
    let Some(path) = corpus("meshes/fi_nls_ykj_etrs35fin.json") else { return };
    let site = Site::packed(&std::fs::read_to_string(path).unwrap(), "");
    let table = site.run(0, "locate out.tin --at 3210000,6700000").out;
    let (header, row) = table.trim().split_once('\n').unwrap();
    assert_eq!(header, "x,y,face,target_x,target_y");
    let rounded = |field: &str| format!("{:.4}", field.parse::<f64>().unwrap());
    assert_eq!(
        Vec::from_iter(row.split(',').skip(3).map(rounded)),
        ["209948.3217", "6697187.0009"]
    );
    assert_eq!(site.info("out.tin")["crs"], "EPSG:2393");
}

fn is_water([red, _, blue]: [u8; 3]) -> bool {
    i32::from(blue) > i32::from(red) + 25
}

fn lightness(colour: [u8; 3]) -> u32 {
    colour.into_iter().map(u32::from).sum()
}

#[test]
fn what_lies_below_zero_is_water_whichever_way_is_positive() {
    // Land in the west, and a sea bed that falls to the east.
    let shore = |z: [i32; 2]| {
        let [west, east] = z;
        format!("t\n1 4\n1 0 0 {west}\n2 8 0 {east}\n3 8 8 {east}\n4 0 8 {west}\n1 4 1 2 3 4\n")
    };
    let options = "--size 80 --window 0,0,8,8";
    let depths = png(&Site::packed(&shore([-100, 300]), "--format adcirc"), options);
    let [land, shallow, deep] = [5, 30, 75].map(|x| colour(&depths, x, 30));
    assert!(!is_water(land) && is_water(shallow) && is_water(deep), "{land:?} {shallow:?}");
    assert!(lightness(deep) + 100 < lightness(shallow));

    // The same bed as heights has the same colours and the same light.
    let site = Site::packed(&shore([100, -300]), "--format adcirc");
    let heights = png(&site, &format!("{options} --positive up"));
    assert!(heights.data()[..4 * 80 * 80] == depths.data()[..4 * 80 * 80]);
}

#[test]
fn a_place_with_no_value_is_grey() {
    let grid = "t\n2 4\n1 0 0 -1\n2 8 0 -2\n3 8 8 NaN\n4 0 8 -3\n1 3 1 2 4\n2 3 2 3 4\n";
    let picture = png(&Site::packed(grid, "--format adcirc"), "--size 80 --window 0,0,8,8");
    let is_grey = |[red, green, blue]: [u8; 3]| red.abs_diff(green).max(red.abs_diff(blue)) < 10;
    let [known, missing] = [(10, 70), (70, 10)].map(|(x, y)| colour(&picture, x, y));
    assert!(!is_grey(known) && is_grey(missing) && missing != WHITE, "{known:?} {missing:?}");
}

#[test]
fn a_global_mesh_is_one_world_wide() {
    let x = [-170, -50, 70];
    let nodes = (0..6).map(|at| format!("{} {} {} {}\n", at + 1, x[at % 3], [-60, 60][at / 3], at));
    let faces = "1 4 1 2 5 4\n2 4 2 3 6 5\n3 4 3 1 4 6\n";
    let belt = format!("t\n3 6\n{}{faces}", String::from_iter(nodes));
    let site = Site::packed(&belt, "--format adcirc --lonlat");
    let picture = png(&site, "--size 360 --edges --at 90,0");
    assert_eq!((picture.width(), picture.height()), (360, 120));
    assert_eq!(colour(&picture, 270, 60), [214, 32, 48]);
    assert!((0..360).all(|x| colour(&picture, x, 30) != WHITE));
}
