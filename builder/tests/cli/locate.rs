//! `tinpack locate`: its columns, its digits and its answers.

use std::collections::HashMap;
use std::fmt::Write as _;
use std::io::Read;
use std::process::{Command, Stdio};

use tinpack::read::InputFile;
use tinpack_testkit::{Plain, Streamed, corpus, generate, oracle};

use crate::support::{SQUARE, Site, TETRAHEDRON, TINPACK, assert_has};

/// One field of each row below the header, in a table without quotes.
fn column(table: &str, number: usize) -> Vec<&str> {
    table.lines().skip(1).map(|line| line.split(',').nth(number).unwrap()).collect()
}

#[test]
fn rows_keep_their_order_and_a_miss_leaves_the_added_fields_empty() {
    let site = Site::packed(SQUARE, "--keep-ids");
    let points = b"name,lat,lon\nfar,5,5\ncorner,-1.0,-1\n";
    let said = site.pipe(0, "locate out.tin", points);
    let lines: Vec<&str> = said.out.lines().collect();
    assert_eq!(lines[..2], ["name,lat,lon,face,source_face,z,depth,label", "far,5,5,,,,,"]);
    let face = column(&said.out, 3)[1];
    assert_eq!(lines[2..], [format!("corner,-1.0,-1,{face},0,7,-0.123456789012,42")]);
    site.write("points.csv", points);
    assert_eq!(site.run(0, "locate out.tin points.csv --threads 2").out, said.out);
    assert_eq!(
        site.pipe(0, "locate out.tin -", b"x,y\n").out,
        "x,y,face,source_face,z,depth,label\n"
    );
}

#[test]
fn values_have_no_float_noise_and_lose_no_real_digits() {
    let site = Site::packed(SQUARE, "--columns z");
    let at = "--at -0.3,-0.1 --at=0.7,0.1 --at -1,0.35 --at 0.123456789,0 --at -1.5,0";
    let said = site.run(0, &format!("locate out.tin {at}"));
    assert_eq!(column(&said.out, 0), ["-0.3", "0.7", "-1", "0.123456789", "-1.5"]);
    assert_eq!(column(&said.out, 3), ["9.3", "11.5", "8.35", "10.246913578", ""]);
    let slope = "OFF\n3 1 0\n0 0 -5\n3 0 -4\n0 7 9\n3 0 1 2\n";
    let said = Site::packed(slope, "").run(0, "locate out.tin --at 1,0 --at 0,2.5 --at 0.3,2.45");
    assert_eq!(column(&said.out, 3), ["-4.666666667", "0", "0"]);
}

#[test]
fn nearest_gives_the_values_at_the_closest_point_of_the_mesh() {
    let site = Site::packed(SQUARE, "--columns z");
    let said = site.run(0, "locate out.tin --nearest 0.5 --at 1.4,0.2 --at -1.3,-1.3 --at 1.6,0");
    assert_eq!(column(&said.out, 3), ["12.2", "7", ""]);
}

#[test]
fn text_stays_text_and_names_stay_distinct() {
    let site = Site::packed(&SQUARE.replace("depth", "face").replace("label", "=cmd"), "");
    let points = "x,y,z,@note\n9,9,-73.5,=1+1\n9,9,+2e-3,\"a,\"\"b\"\"\"\n9,9,-2+3,\"-x\ny\"\n";
    let expected = "x,y,input_z,'@note,face,z,mesh_face,'=cmd\n\
                    9,9,-73.5,'=1+1,,,,\n9,9,+2e-3,\"a,\"\"b\"\"\",,,,\n9,9,'-2+3,\"'-x\ny\",,,,\n";
    assert_eq!(site.pipe(0, "locate out.tin", points.as_bytes()).out, expected);
}

#[test]
fn what_cannot_be_answered_is_said_before_any_output() {
    let (surface, square) = (Site::packed(TETRAHEDRON, ""), Site::packed(SQUARE, ""));
    let cases = [
        (surface.run(1, "locate out.tin --at 1,1"), "not a height field"),
        (surface.pipe(1, "locate out.tin", b"x,y\n"), "not a height field"),
        (square.run(1, "locate in --at 1,1"), "not a tinpack blob"),
        (square.pipe(1, "locate out.tin", b"x,y\n0,0\n0,north\n"), "line 3"),
        (square.run(2, "locate out.tin --at 1"), "two numbers"),
        (square.run(2, "locate out.tin --at nan,1"), "two numbers"),
        (square.run(2, "locate out.tin in --at 1,1"), "cannot be used with"),
        (square.run(2, "locate out.tin --at 1,1 --nearest -2"), "0 or more"),
    ];
    for (said, words) in cases {
        assert_has(&said.err, &[words]);
        assert_eq!(said.out, "");
    }
}

/// More rows than one batch holds, each with its number and a point of [`SQUARE`].
fn many_points() -> String {
    let row = |row: u32| format!("{row},0.{:03},0\n", row % 1000);
    std::iter::once("row,x,y\n".to_owned()).chain((0..300_000).map(row)).collect()
}

#[test]
fn rows_keep_their_own_answers_across_batches() {
    let site = Site::packed(SQUARE, "--columns z");
    let said = site.pipe(0, "locate out.tin", many_points().as_bytes());
    assert!(column(&said.out, 0).iter().map(|row| row.parse::<u32>().unwrap()).eq(0..300_000u32));
    for (z, row) in column(&said.out, 4).into_iter().zip(0..) {
        assert_eq!(z, (f64::from(10_000 + 2 * (row % 1000)) / 1000.0).to_string());
    }
}

#[test]
fn a_large_blob_taken_by_districts_gives_the_same_answers() {
    let mesh = generate::terrain(500, 9000, 1);
    let site = Site::packed(&tinpack_testkit::files::off_text(&mesh), "");
    let row = |[x, y]: [f64; 2]| format!("{},{y}\n", x - 500.0);
    let points: String = generate::uniform_points(3000, 10_000, 2).into_iter().map(row).collect();
    let whole = site.pipe(0, "locate out.tin --nearest 100", points.as_bytes()).out;
    // Bytes may follow a blob, and a sparse file makes them cheap.
    let file = std::fs::File::options().write(true).open(site.path("out.tin")).unwrap();
    file.set_len(200 << 20).unwrap();
    assert!(site.pipe(0, "locate out.tin --nearest 100", points.as_bytes()).out == whole);
    assert!(column(&whole, 3).iter().filter(|z| !z.is_empty()).count() > 2000);
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let site = Site::packed(SQUARE, "");
    site.write("points.csv", many_points());
    let mut command = Command::new(TINPACK);
    command.current_dir(site.0.path()).args(["locate", "out.tin", "points.csv"]);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &b""[..]));
}

/// A file's triangles and quads, the quads split along one diagonal, with each triangle's face id.
fn split(source: &Streamed, diagonal: usize) -> (Plain, Vec<u64>) {
    let numbers: HashMap<u64, u32> = source.vertices.iter().map(|found| found.0).zip(0..).collect();
    let (points, heights) = source.vertices.iter().map(|found| (found.1, found.2[0])).unzip();
    let (mut triangles, mut ids) = (Vec::new(), Vec::new());
    for (id, corners, _) in &source.faces {
        for next in 1..corners.len() - 1 {
            let corner = |at: usize| numbers[&corners[(at + diagonal) % corners.len()]];
            triangles.push([0, next, next + 1].map(corner));
            ids.push(*id);
        }
    }
    (Plain { points, heights, triangles }, ids)
}

#[test]
fn chesapeake_gives_the_depths_of_brute_force() {
    let Some(path) = corpus("meshes/chesapeake_hgrid.ll") else { return };
    let site = Site::packed(&std::fs::read_to_string(&path).unwrap(), "--keep-ids");
    let source = Streamed::new(InputFile::new(path));
    // A quad has two ways to split, and the file does not say which is meant.
    let splits = [0, 1].map(|diagonal| split(&source, diagonal));
    let mesh = &splits[0].0;
    let vertices = mesh.points.iter().copied().step_by(300).collect();
    let points = [
        generate::points_in_triangles(mesh, 300, 1),
        generate::points_in_box(mesh, 150, 2),
        vertices,
    ];
    let (points, mut table) = (points.concat(), "lon,lat\n".to_owned());
    points.iter().for_each(|[x, y]| writeln!(table, "{x},{y}").unwrap());
    site.write("points.csv", table);
    let said = site.run(0, "locate out.tin points.csv");
    let (faces, depths) = (column(&said.out, 3), column(&said.out, 4));
    assert_eq!(depths.len(), points.len());
    for ((&point, face), depth) in points.iter().zip(faces).zip(&depths) {
        let mut right = Vec::new();
        for (mesh, ids) in &splits {
            let holding = oracle::holding(mesh, point).into_iter();
            right.extend(holding.map(|at| (ids[at], oracle::height(mesh, at, point))));
        }
        let agrees = |&(id, z): &(u64, f64)| {
            face.parse() == Ok(id) && (depth.parse::<f64>().unwrap() - z).abs() < 1e-7
        };
        let outside = right.is_empty() && depth.is_empty();
        assert!(outside || right.iter().any(agrees), "{point:?}: {face} {depth} for {right:?}");
    }
    assert!((30..150).contains(&depths.iter().filter(|depth| depth.is_empty()).count()));
}

#[test]
fn a_name_that_a_table_repeats_many_times_stays_short() {
    let table = format!("x,y{}\n0,0\n", ",a".repeat(20_000));
    let out = Site::packed(SQUARE, "").pipe(0, "locate out.tin -", table.as_bytes()).out;
    let names: std::collections::HashSet<_> = out.lines().next().unwrap().split(',').collect();
    assert_eq!(names.len(), 20_006);
    assert!(names.iter().all(|name| name.len() < 20));
}
