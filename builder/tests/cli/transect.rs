//! `tinpack transect`.

use crate::support::{SQUARE, Site, TETRAHEDRON};

/// Two squares with water between. Each rises by 2 for each unit of x.
const ISLANDS: &str = "OFF\n8 4 0\n0 0 0\n4 0 8\n4 4 8\n0 4 0\n6 0 12\n10 0 20\n10 4 20\n6 4 12\n\
                       3 0 1 2\n3 0 2 3\n3 4 5 6\n3 4 6 7\n";

/// The table without `face`, whose numbers are the blob's own.
fn without_faces(table: &str) -> String {
    let row = |line: &str| {
        let mut fields: Vec<&str> = line.split(',').collect();
        assert_eq!(fields.remove(3).is_empty(), fields[3].is_empty());
        fields.join(",")
    };
    Vec::from_iter(table.lines().map(row)).join(" ")
}

#[test]
fn it_has_a_row_at_each_point_each_edge_and_each_gap() {
    let site = Site::packed(ISLANDS, "--keep-ids");
    let said = site.run(0, "transect out.tin --at -1,1 --at 9,1 --at 9,3.5");
    assert_eq!(
        without_faces(&said.out),
        "distance,x,y,source_face,z 0,-1,1,, 1,0,1,1,0 2,1,1,0,2 5,4,1,0,8 6,5,1,, 7,6,1,3,12 \
         8,7,1,2,14 10,9,1,2,18 12,9,3,3,18 12.5,9,3.5,3,18"
    );
    let piped = site.pipe(0, "transect out.tin", b"name,y,x\na,1,-1\nb,1,9\nc,3.5,9\n");
    assert_eq!(piped.out, said.out);
}

#[test]
fn a_point_that_repeats_or_stands_alone_has_one_row() {
    let site = Site::packed(ISLANDS, "--keep-ids");
    for (points, rows) in [
        ("--at 3,1", "0,3,1,0,6"),
        ("--at 5,1", "0,5,1,,"),
        ("--at 3,1 --at 3,1 --at 5,1 --at 5,1 --at 5,2", "0,3,1,0,6 1,4,1,0,8 2,5,1,, 3,5,2,,"),
    ] {
        let table = without_faces(&site.run(0, &format!("transect out.tin {points}")).out);
        assert_eq!(table, format!("distance,x,y,source_face,z {rows}"));
    }
    assert!(site.run(0, "transect out.tin --at 50,1 --at 60,1").err.contains("does not touch"));
}

#[test]
fn it_refuses_what_has_no_ground() {
    let said = Site::packed(TETRAHEDRON, "").run(1, "transect out.tin --at 0,0 --at 1,1");
    assert!(said.err.contains("not a height field"), "{said:?}");
    let said = Site::packed(SQUARE, "").run(2, "transect out.tin --at 0,0 --at 1e200,1");
    assert!(said.err.contains("segment 1 of the path") && said.out.is_empty(), "{said:?}");
}
