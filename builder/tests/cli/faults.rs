//! Inputs that are easy to get silently wrong, each with its right answer. `../faults/README.md`
//! explains the tables.

use std::fs;
use std::path::Path;
use std::process::{Command, Output};

use crate::support::{Site, TINPACK};

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/faults");

fn run(command: &str, blob: &Path, words: &str) -> Output {
    let mut tinpack = Command::new(TINPACK);
    tinpack.current_dir(Path::new(FOLDER).join("inputs")).args(command.split(' ')).arg(blob);
    tinpack.args(words.split_whitespace()).output().unwrap()
}

/// What the command makes of a row.
#[derive(Debug, PartialEq)]
enum Outcome {
    Refused(String),
    /// Whether the build said a text.
    Said(bool),
    Outside,
    Field(String),
}

impl Outcome {
    fn of(build: &str, locate: &str, column: &str) -> Self {
        let site = Site::new();
        let blob = site.path("a.tin");
        let built = run("build -o", &blob, build);
        if built.status.code() == Some(1) {
            return Self::Refused(String::from_utf8(built.stderr).unwrap());
        }
        assert!(built.status.success(), "{build}: {built:?}");
        site.run(0, "verify a.tin");
        if locate == "messages" {
            let said = String::from_utf8([built.stdout, built.stderr].concat()).unwrap();
            return Self::Said(said.contains(column));
        } else if locate.is_empty() {
            return Self::Field(site.info("a.tin")[column].to_string());
        }
        let located = run("locate", &blob, locate);
        assert!(located.status.success(), "{build}, {locate}: {located:?}");
        let table = String::from_utf8(located.stdout).unwrap();
        let field = |name: &str| {
            let mut lines = table.lines().map(|line| line.split(','));
            let mut fields = lines.next().unwrap().zip(lines.next().unwrap());
            let found = fields.find(|&(heading, _)| heading == name);
            found.unwrap_or_else(|| panic!("{build}: no {name} in\n{table}")).1.to_owned()
        };
        if field("face").is_empty() { Self::Outside } else { Self::Field(field(column)) }
    }

    fn is(&self, right: &str) -> bool {
        match (self, right) {
            (Self::Refused(message), "refused") => !message.is_empty(),
            (Self::Said(true), "said") | (Self::Said(false), "unsaid") => true,
            (Self::Outside, "miss") => true,
            (Self::Field(text), "hit") => !text.is_empty(),
            (Self::Field(text), "empty") => text.is_empty(),
            (Self::Field(text), _) => match (text.parse::<f64>(), right.parse::<f64>()) {
                (Ok(found), Ok(number)) => {
                    let decimals = right.split_once('.').map_or(6, |(_, digits)| digits.len());
                    (found - number).abs() <= 0.5 / 10f64.powi(decimals.max(2) as i32)
                }
                _ => text == right,
            },
            _ => false,
        }
    }
}

#[test]
fn every_row_has_its_right_answer() {
    let paths = fs::read_dir(FOLDER).unwrap().map(|entry| entry.unwrap().path());
    let (mut rows, mut wrong) = (0, Vec::new());
    for path in paths.filter(|path| path.extension().is_some_and(|end| end == "tsv")) {
        for row in fs::read_to_string(&path).unwrap().lines().skip(1) {
            let fields: Vec<&str> = row.split('\t').collect();
            let [_, build, locate, column, right] = fields[..] else { panic!("{path:?}: {row}") };
            let outcome = Outcome::of(build, locate, column);
            if !right.split('|').any(|right| outcome.is(right)) {
                wrong.push(format!("{row}: {outcome:?}"));
            }
            rows += 1;
        }
    }
    assert!(rows > 0 && wrong.is_empty(), "of {rows} rows:\n{}", wrong.join("\n"));
}
