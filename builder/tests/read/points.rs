//! Tables of query points.

use tinpack::Place::Line;
use tinpack::read::{PointBatch, PointFile};
use tinpack::{Error, Result};

use crate::support::{assert_rejected, resaved, saved};

/// A table with the fields of its header and of each row joined by bars.
#[derive(Debug, Default, PartialEq)]
struct Table {
    header: String,
    rows: Vec<String>,
    points: Vec<[f64; 2]>,
}

fn joined<'a>(fields: impl Iterator<Item = &'a [u8]>) -> String {
    fields.map(|field| field.escape_ascii().to_string()).collect::<Vec<_>>().join("|")
}

fn read(bytes: impl AsRef<[u8]>) -> Result<Table> {
    saved("points.csv", bytes, |path| {
        let mut file = PointFile::open(path)?;
        let mut table = Table { header: joined(file.header()), ..Table::default() };
        let mut batch = PointBatch::default();
        while file.read(&mut batch, 2)? {
            assert!(batch.points().len() <= 2);
            table.points.extend(batch.points());
            table.rows.extend((0..batch.points().len()).map(|row| joined(batch.fields(row))));
        }
        Ok(table)
    })
}

#[test]
fn the_caller_may_name_the_axes() {
    let open = |text: &str, [x, y]: [&str; 2]| {
        saved("points.csv", text, |path| {
            let (mut file, mut batch) =
                (PointFile::open_with_axes(path, x, y)?, PointBatch::default());
            file.read(&mut batch, 9).map(|_| (joined(file.header()), batch.points()[0]))
        })
    };
    assert_eq!(open("x,y,Hoch,Rechts\n0,0,2,1", ["rechts", "Hoch"]).unwrap().1, [1.0, 2.0]);
    assert_eq!(open("a 2 1", ["3", "2"]).unwrap(), ("column1|y|x".into(), [1.0, 2.0]));
    assert_rejected(open("x,y\n0,0", ["u", "y"]), Line(1), "no header has the columns");
}

#[test]
fn layouts() {
    let cases = [
        ("1.5,2\n-3,4", "x|y"),
        ("1.5 , 2, 7\n-3, 4,", "x|y|column3"),
        ("1.5,2,\n-3,4,a", "x|y|column3"),
        ("  1.5 \t 2\n-3  4 # note", "x|y"),
        ("1,5;2\n-3;4", "x|y"),
        ("1,5 2\n-3 4", "x|y"),
        ("\"1,5\",\"2\"\n-3,4", "x|y"),
        ("Survey of May 2024\n\n1.5\t2\n-3\t4", "x|y"),
        ("# x and y of the stations\n1.5 2\n-3 4", "x|y"),
        ("Y,X\n2,1.5\n,\n4,-3,", "Y|X"),
        ("# lat lon\n2 1.5\n4 -3", "lat|lon"),
        ("#,x,y\n#1,1.5,2\n# 2,0,0\n#3,-3,4", "#|x|y"),
        ("#,x,y,note\n7,1.5,2,\n8,-3,4,a", "#|x|y|note"),
        (",x,y\n0,1.5,2\n1,-3,4", "|x|y"),
        ("id;Northing (m);Easting [m]\na;2;1,5\nb;4;-3", "id|Northing (m)|Easting [m]"),
        ("x [m] y [m]\n1.5 2\n-3 4", "x[m]|y[m]"),
        ("LAT_deg|Longitude|n\n2|1.5|9\n4|-3|9", "LAT_deg|Longitude|n"),
        ("N\tE\n2\t1.5\n4\t-3", "N|E"),
        ("sep=:\nPOINT_X:POINT_Y\n1.5:2\n-3:4", "POINT_X|POINT_Y"),
        ("Table of x y values,,\n2024,May,\n,,\nz,y,x\n0,2,1.5\n0,4,-3", "z|y|x"),
    ];
    for (text, header) in cases {
        let table = read(text).unwrap_or_else(|error| panic!("{text:?}: {error}"));
        assert_eq!((&*table.header, &*table.points), (header, &[[1.5, 2.0], [-3.0, 4.0]][..]));
    }
}

#[test]
fn fields_keep_their_text() {
    let text = b"name,x,y,note\n\"a, b\", 1.50,2, \"two\r\n\r\n# lines\"\nBa\xeda,3,4\n,5,6,7\"\n";
    let rows = [r"a, b|1.50|2|two\n\n# lines", r"Ba\xeda|3|4|", r#"|5|6|7\""#];
    assert_eq!(read(text).unwrap().rows, rows);
    assert_eq!(read("x y a b\n1 2 \"\" \"c d\"").unwrap().rows, ["1|2||c d"]);
}

#[test]
fn every_way_of_saving_reads_alike() {
    for text in ["name;lat;lon\nBaía;1,5;2\nb;3;4\nc;5;6\n", "1.5 2\n3 4\n5 6\n"] {
        let expected = read(text).unwrap();
        assert_eq!(expected.points.len(), 3);
        for (how, bytes) in resaved(text) {
            assert_eq!(read(bytes).unwrap(), expected, "{how}");
        }
    }
}

#[test]
fn tables_without_rows() {
    for (text, header) in [("", "x|y"), ("\n# none\n,,\n", "x|y"), ("id,lat,lon\n", "id|lat|lon")] {
        assert_eq!(read(text).unwrap(), Table { header: header.into(), ..Table::default() });
    }
}

#[test]
fn other_values_settle_a_doubtful_mark() {
    for text in ["1,234\t0,5", "1,234;5,678", "1.234;5.678"] {
        assert_eq!(read(text).unwrap().points[0][0], 1.234, "{text}");
    }
}

#[test]
fn what_is_unclear_is_an_error() {
    let endless = format!("x,y,a\n1,2,\"{}", "3,4,b\n".repeat(400_000));
    let cases = [
        ("x,y\n1,2\n\n3,abc", 4, "\"abc\" in column \"y\" is not a number"),
        ("x,y\r1,2\r3,", 3, "is empty"),
        ("NaN,2\n3,4", 1, "not finite"),
        ("1,2\n#DIV/0!,4", 2, "#DIV/0!"),
        ("n/a,2\n3,4", 1, "neither"),
        ("a,b\n1,2", 1, "names x and y"),
        ("pier,1,2", 1, "names x and y"),
        ("1,2\nx,y\n3,4", 2, "not a number"),
        ("x,y,lon,lat\n1,2,3,4", 1, "could each be"),
        ("1,5.5,6.5\n2,7.5,8.5\n3,9.5,1.5", 1, "row number"),
        ("x,y\n1,5,2,5", 2, "4 fields"),
        ("point id x y z\n1 2 3 4", 2, "4 fields"),
        ("x\ty\n1,234\t5", 2, "thousands"),
        ("x;y\n1,5;2\n1.234;5", 3, "thousands"),
        ("x,y,a\n1,2,\"b\n3,4,c", 2, "never ends"),
        (&endless, 2, "never ends"),
        (&"1".repeat(2 << 20), 1, "longer than"),
    ];
    for (text, line, words) in cases {
        assert_rejected(read(text), Line(line), words);
    }
}

#[test]
fn a_long_table_is_read_to_its_end() {
    let text: String = (0..100_000).map(|n| format!("{n}.5,-{n}\r\n")).collect();
    let expected = (0..100_000).map(|n| [f64::from(n) + 0.5, -f64::from(n)]);
    assert!(read(text).unwrap().points.into_iter().eq(expected));
}

#[test]
fn cut_or_changed_bytes_give_rows_or_an_input_error() {
    for text in ["sep=;\nT\n# c\n\"a\";x (m);y\n\"b\n\";1,5;2\n", "# x [m] y\n1 2\n3 4 # c\n"] {
        for at in 0..text.len() {
            let (front, back) = (&text.as_bytes()[..at], &text.as_bytes()[at + 1..]);
            let changed = b"\0\n\",# (\xff".map(|byte| [front, &[byte], back].concat());
            for bytes in changed.iter().map(Vec::as_slice).chain([front]) {
                assert!(matches!(read(bytes), Ok(_) | Err(Error::Input { .. })), "{bytes:?}");
            }
        }
    }
}
