//! Words and numbers as the commands print them.

use std::fmt::Display;
use std::io::{self, Write};

use tinpack::{Kind, Layout, Sizes};

/// `text` with control characters, and those that reorder a line, spelled out as escapes.
pub fn printable(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for letter in text.chars() {
        if steers_a_terminal(letter) {
            safe.extend(letter.escape_default());
        } else {
            safe.push(letter);
        }
    }
    safe
}

pub fn steers_a_terminal(letter: char) -> bool {
    letter.is_control() || matches!(letter, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Writes a message to standard error. If that fails there is nowhere left to say so.
pub fn tell(label: &str, message: &dyn Display) {
    let message = without_signatures(&message.to_string());
    let lines: Vec<String> = message.split('\n').map(printable).collect();
    let _ = writeln!(io::stderr(), "{label}: {}", lines.join("\n"));
}

/// `message` without the query string of any URL among the arguments, even one that was given in
/// the wrong place.
pub fn without_signatures(message: &str) -> String {
    std::env::args_os().fold(message.to_owned(), |message, argument| {
        let argument = argument.to_string_lossy();
        let query = argument.split_once("://").and_then(|(_, rest)| Some(&rest[rest.find('?')?..]));
        query.map(|query| message.replace(query, "")).unwrap_or(message)
    })
}

/// The shortest digits that read back as `value`.
pub fn digits(buffer: &mut ryu::Buffer, value: f64) -> &str {
    // Adding zero makes one value of -0 and 0.
    let text = buffer.format(value + 0.0);
    text.strip_suffix(".0").unwrap_or(text)
}

/// As [`digits`], where speed does not matter.
pub fn number(value: f64) -> String {
    digits(&mut ryu::Buffer::new(), value).to_owned()
}

/// A whole number with commas between its thousands.
pub fn grouped(count: u64) -> String {
    match count / 1000 {
        0 => count.to_string(),
        thousands => format!("{},{:03}", grouped(thousands), count % 1000),
    }
}

/// A count with its noun.
pub fn counted(count: u64, one: &str, many: &str) -> String {
    format!("{} {}", grouped(count), if count == 1 { one } else { many })
}

/// What a blob's faces are called.
#[derive(Clone, Copy)]
pub struct Noun(Kind, Layout);

impl Noun {
    pub fn of(kind: Kind, layout: Layout) -> Self {
        Self(kind, layout)
    }

    /// The singular and the plural.
    pub fn words(self) -> [&'static str; 2] {
        self.1.faces_of(self.0)
    }

    /// How many faces and vertices a blob has.
    pub fn elements(self, faces: u64, vertices: u64) -> String {
        let [one, many] = self.words();
        format!("{}, {}", counted(faces, one, many), counted(vertices, "vertex", "vertices"))
    }

    /// What a blob's bits are counted by, and how many of those it has.
    pub fn unit(self, faces: u64, vertices: u64) -> (&'static str, u64) {
        if matches!(self.0, Kind::Polygons | Kind::Lines) {
            ("vertex", vertices)
        } else {
            (self.words()[0], faces)
        }
    }
}

pub fn kind(kind: Kind) -> &'static str {
    match kind {
        Kind::HeightField => "height field",
        Kind::Surface => "surface",
        Kind::Polygons => "polygons",
        Kind::Lines => "lines",
        _ => "unknown",
    }
}

/// A blob's bits by purpose.
pub fn purposes(sizes: &Sizes) -> [(&'static str, u64); 5] {
    [
        ("connectivity", sizes.connectivity),
        ("coordinates", sizes.coordinates),
        ("index", sizes.index),
        ("columns", sizes.columns),
        ("other", sizes.other),
    ]
}

/// Writes the table of what a blob's bytes are spent on.
pub fn breakdown(out: &mut dyn Write, sizes: &Sizes, (unit, count): (&str, u64)) -> io::Result<()> {
    writeln!(out, "{:14}{:>14}{:>17}", "", "bytes", format!("bits a {unit}"))?;
    for (purpose, bits) in purposes(sizes).into_iter().chain([("total", 8 * sizes.bytes)]) {
        let each =
            if count == 0 { "-".into() } else { format!("{:.2}", bits as f64 / count as f64) };
        writeln!(out, "{purpose:14}{:>14}{each:>17}", grouped(bits / 8))?;
    }
    Ok(())
}
