//! A blob's answers as text, to compare with those that are committed.

use std::fmt::Write;
use std::path::Path;

/// The most lines of a part that are shown. Its checksum covers them all.
const SHOWN: usize = 6;

#[derive(Default)]
pub struct Answers(String);

impl Answers {
    pub fn say(&mut self, line: String) {
        writeln!(self.0, "{line}").unwrap();
    }

    pub fn part(&mut self, title: &str, lines: impl IntoIterator<Item = String>) {
        let lines = Vec::from_iter(lines);
        let checksum = crc32fast::hash(lines.join("\n").as_bytes());
        self.say(format!("\n{title}: {} lines, CRC-32 {checksum:08x}", lines.len()));
        for line in lines.iter().step_by(lines.len().div_ceil(SHOWN).max(1)) {
            self.say(format!("  {line}"));
        }
    }

    /// `tools/golden` asks for a missing file to be written. Nothing overwrites one.
    pub fn assert_match(&self, path: &Path) {
        if !path.exists() && std::env::var_os("TINPACK_WRITE_ANSWERS").is_some() {
            std::fs::write(path, &self.0).unwrap();
        }
        let recorded = std::fs::read_to_string(path).expect("answers; run tools/golden");
        for (found, recorded) in self.0.lines().zip(recorded.lines()) {
            assert_eq!(found, recorded);
        }
        assert_eq!(self.0.len(), recorded.len());
    }
}

/// A measure to nine digits, which leaves a reader free in how it rounds its floats.
pub fn rounded(value: f64) -> f64 {
    format!("{value:.8e}").parse::<f64>().unwrap() + 0.0
}
