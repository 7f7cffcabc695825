//! What `build --help` and the completions show: the headings, and the values of each option that
//! has a fixed set.

use std::ffi::OsStr;
use std::fs::File;
use std::io::Read;
use std::str::FromStr;

use clap::builder::{PossibleValue, TypedValueParser};
use tinpack::read::Format;
use tinpack::{Duplicates, Error, Index, Layout, Profile};

pub const READING: &str = "Reading the input";
pub const CONTENT: &str = "What the blob keeps";
pub const PACKING: &str = "Size and speed";
pub const RESOURCES: &str = "Resources";

pub fn format() -> Listed<Format> {
    Listed { names: Format::names().collect(), parse: Format::from_str }
}

pub fn layout() -> Listed<Layout> {
    Listed::new("pieces implicit optimal schnyder-6n schnyder-5n schnyder-4n schnyder-6n-target")
}

pub fn profile() -> Listed<Profile> {
    Listed::new("fast balanced small chip")
}

pub fn duplicates() -> Listed<Duplicates> {
    Listed::new("first lowest highest mean")
}

pub fn index() -> Listed<Index> {
    Listed::new("default comparisons grid")
}

/// Shows clap a type's values, and leaves the parsing to the library, which also takes other names
/// and any letter case.
#[derive(Clone)]
pub struct Listed<T> {
    names: Vec<&'static str>,
    parse: fn(&str) -> Result<T, Error>,
}

impl<T: FromStr<Err = Error>> Listed<T> {
    /// Takes the values with spaces between them.
    fn new(names: &'static str) -> Self {
        Self { names: names.split(' ').collect(), parse: T::from_str }
    }
}

impl<T: Clone + Send + Sync + 'static> TypedValueParser for Listed<T> {
    type Value = T;

    fn parse_ref(
        &self,
        command: &clap::Command,
        option: Option<&clap::Arg>,
        value: &OsStr,
    ) -> Result<T, clap::Error> {
        self.parse.parse_ref(command, option, value)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(self.names.iter().map(PossibleValue::new)))
    }
}

/// A coordinate reference system as it is typed, or the text of the `.prj` or `.wkt` file that has it.
pub fn crs(text: &str) -> Result<String, String> {
    const MOST_BYTES: u64 = 1 << 20;
    if ![".prj", ".wkt"].iter().any(|end| text.to_ascii_lowercase().ends_with(end)) {
        return Ok(text.trim().to_owned());
    }
    let mut bytes = Vec::new();
    let read = File::open(text).and_then(|file| file.take(MOST_BYTES).read_to_end(&mut bytes));
    read.map_err(|error| format!("cannot read it: {error}"))?;
    Ok(encoding_rs::UTF_8.decode(&bytes).0.lines().map(str::trim).collect())
}
