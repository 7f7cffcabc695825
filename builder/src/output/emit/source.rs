//! A blob as source code: a C header or a Rust module.
//!
//! File names and column names are the user's, so neither reaches the code unfiltered.

use std::io::{self, Write};
use std::path::Path;

use crate::Summary;

/// What both languages say about a blob.
pub struct SourceCode<'a> {
    bytes: &'a [u8],
    /// The start of every identifier, in capitals.
    prefix: String,
    summary: String,
    /// The name, meaning and value of each constant.
    constants: [(&'static str, &'static str, usize); 2],
    decoders: Option<u32>,
}

impl<'a> SourceCode<'a> {
    pub fn new(blob: &Summary, bytes: &'a [u8], path: &Path) -> Self {
        let [_, faces] = blob.layout.faces_of(blob.kind);
        let mut summary = format!("A tinpack blob of {} {faces}", blob.faces);
        for (number, column) in blob.columns.iter().enumerate() {
            let lead = if number == 0 { ", with columns" } else { "," };
            summary += &format!("{lead} \"{}\"", inert(&column.name));
        }
        let constants = [
            ("WORKSPACE_WORDS", "locate points", blob.workspace_words[0]),
            ("NAVIGATION_WORDS", "navigate as well", blob.workspace_words[1]),
        ];
        Self { bytes, prefix: identifier(path), summary, constants, decoders: blob.decoders }
    }

    pub fn write_header(&self, out: &mut impl Write) -> io::Result<()> {
        let Self { prefix, summary, .. } = self;
        writeln!(out, "/* Written by `tinpack emit`. Include it in one source file only. */")?;
        writeln!(out, "#ifndef {prefix}_BLOB_H\n#define {prefix}_BLOB_H\n")?;
        for (name, purpose, value) in self.constants {
            writeln!(out, "/* The 32-bit words of workspace that it takes to {purpose}. */")?;
            writeln!(out, "#define {prefix}_{name} {value}\n")?;
        }
        let name = prefix.to_lowercase();
        let length = self.bytes.len();
        writeln!(out, "/* {summary}. */\nstatic const unsigned char {name}_blob[{length}] = {{")?;
        for line in self.bytes.chunks(16) {
            write!(out, "   ")?;
            line.iter().try_for_each(|byte| write!(out, " {byte:#04x},"))?;
            writeln!(out)?;
        }
        writeln!(out, "}};\n\n#endif")
    }

    /// The module has no inner attributes, so it serves `include!` as well as `mod`.
    pub fn write_module(&self, out: &mut impl Write) -> io::Result<()> {
        let Self { prefix, summary, .. } = self;
        writeln!(out, "// Written by `tinpack emit`.\n")?;
        for (name, purpose, value) in self.constants {
            writeln!(out, "/// The words of workspace that it takes to {purpose}.")?;
            writeln!(out, "#[allow(dead_code)]\npub const {prefix}_{name}: usize = {value};\n")?;
        }
        if let Some(decoders) = self.decoders {
            writeln!(out, "/// The decoders that it needs, for `tinpack_core::Trimmed`.")?;
            writeln!(
                out,
                "#[allow(dead_code)]\npub const {prefix}_DECODERS: u32 = {decoders:#x};\n"
            )?;
        }
        // One string compiles far faster than a list of numbers.
        let length = self.bytes.len();
        write!(out, "/// {summary}.\npub static {prefix}_BLOB: [u8; {length}] = *b\"")?;
        for line in self.bytes.chunks(24) {
            writeln!(out, "\\")?;
            line.iter().try_for_each(|byte| write!(out, "\\x{byte:02x}"))?;
        }
        writeln!(out, "\";")
    }
}

/// The letters and digits of a file's stem, as the start of an identifier.
fn identifier(path: &Path) -> String {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy().to_ascii_uppercase();
    let mut words: Vec<&str> =
        stem.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty()).collect();
    if !words.first().is_some_and(|word| word.starts_with(|c: char| c.is_ascii_alphabetic())) {
        words.insert(0, "MESH");
    }
    words.join("_")
}

/// `text` with whatever could end a comment, or mean something in one, spelled as a code point.
fn inert(text: &str) -> String {
    let escape = |c: char| {
        if c.is_ascii_alphanumeric() || " _-.".contains(c) {
            c.to_string()
        } else {
            format!("(U+{:04X})", u32::from(c))
        }
    };
    text.chars().map(escape).collect()
}
