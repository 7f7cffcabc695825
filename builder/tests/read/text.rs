//! Mesh text as it is really saved gives the same result as clean text.

use crate::samples::{OBJ, TEXTS};
use crate::support::{read, resaved};

#[test]
fn every_way_of_saving_reads_alike() {
    for (name, text) in TEXTS {
        let expected = read(name, text).unwrap();
        let respelled = [
            ("Latin-1", text.chars().map(|letter| letter as u8).collect()),
            ("tabs", text.replace(' ', "\t ").into()),
            ("no-break spaces", text.replace(' ', "\u{a0}").into()),
            ("upper case", text.to_uppercase().into()),
            ("lower case", text.to_lowercase().into()),
            ("D exponents", text.replace("e+3", "D+03").into()),
            ("typeset minus", text.replace('-', "\u{2212}").into()),
            ("trailing comments", text.replace('\n', " # note\n").into()),
            ("DOS end of file", format!("{text}\x1a").into()),
        ];
        for (how, bytes) in resaved(text).into_iter().chain(respelled) {
            let mesh = read("mesh", bytes).unwrap_or_else(|error| panic!("{name}, {how}: {error}"));
            assert_eq!(mesh, expected, "{name}, {how}");
        }
    }
}

#[test]
fn lines_are_counted_across_reads() {
    let text = format!("{}v 1 2 oops\n", OBJ.repeat(5000));
    for line_end in ["\n", "\r\n", "\r"] {
        let error = read("a.obj", text.replace('\n', line_end)).unwrap_err().to_string();
        assert!(error.contains("a.obj, line 40001: "), "{error}");
    }
}
