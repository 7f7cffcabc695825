//! Finds x, y and a height among the names in a header.

use super::record::Record;
use crate::input::read::bytes::limits::Fault;
use crate::input::read::text::lines::{quote, to_text};

/// Names for x, and the names for y that go with them.
type Pair = [&'static [&'static str]; 2];

const PAIRS: [Pair; 3] = [
    [&["x", "xcoord"], &["y", "ycoord"]],
    [
        &["lon", "long", "lng", "longitude", "decimallongitude"],
        &["lat", "latitude", "decimallatitude"],
    ],
    [&["easting", "eastings", "east"], &["northing", "northings", "north"]],
];
/// These often mean something else, so they count only when no other pair is there.
const INITIALS: Pair = [&["e"], &["n"]];
const HEIGHTS: [&str; 12] = [
    "z",
    "zcoord",
    "elevation",
    "elev",
    "height",
    "h",
    "altitude",
    "alt",
    "depth",
    "level",
    "rl",
    "bathymetry",
];
/// Words that may stand beside a name, as in `POINT_X` or `lat_deg`.
const FILLERS: [&str; 13] = [
    "coord",
    "coordinate",
    "point",
    "pos",
    "position",
    "decimal",
    "dd",
    "deg",
    "degrees",
    "m",
    "ft",
    "utm",
    "wgs84",
];

/// Whether `text` is a unit of length or of angle, or a dash for none.
pub(super) fn is_unit(text: &[u8]) -> bool {
    const UNITS: [&str; 10] =
        ["m", "km", "ft", "feet", "meter", "metre", "deg", "degree", "dd", "°"];
    let text = to_text(text).to_lowercase();
    let word = text.trim_start_matches(['(', '[']).split([')', ']', '_', ' ']).next().unwrap_or("");
    text == "-" || UNITS.contains(&word.strip_suffix('s').unwrap_or(word))
}

/// The columns of x and y: `None` if the names hold no pair, a fault if they hold several.
pub(super) fn find(header: &Record, given: Option<[&str; 2]>) -> Option<Result<[usize; 2], Fault>> {
    if let Some([x, y]) = given {
        return Some(Ok([named(header.fields(), x)?, named(header.fields(), y)?]));
    }
    let stems: Vec<String> = header.fields().map(stem).collect();
    let columns_of = |pair: &Pair| {
        let [xs, ys]: [Vec<usize>; 2] =
            pair.map(|names| (0..stems.len()).filter(|&c| names.contains(&&*stems[c])).collect());
        (!xs.is_empty() && !ys.is_empty()).then(|| [xs, ys].concat())
    };
    let mut columns: Vec<usize> = PAIRS.iter().filter_map(columns_of).flatten().collect();
    if columns.is_empty() {
        columns = columns_of(&INITIALS)?;
    }
    Some(columns.try_into().map_err(|columns: Vec<usize>| {
        let names: Vec<_> = columns.iter().take(6).map(|&c| quote(header.field(c))).collect();
        let cause = format!("the columns {} could each be x or y", names.join(", "));
        (cause, "rename all but the pair that is in the mesh's coordinates, or name that pair")
    }))
}

/// The column that a user calls `name`.
pub(super) fn named<'a>(mut header: impl Iterator<Item = &'a [u8]>, name: &str) -> Option<usize> {
    header.position(|field| to_text(field).to_lowercase() == name.trim().to_lowercase())
}

/// The column that a user calls by a number from 1.
pub(super) fn numbered(name: &str) -> Option<usize> {
    name.trim().parse::<u16>().ok()?.checked_sub(1).map(usize::from)
}

/// The columns that could be a height. One called z outranks the others.
pub(super) fn heights(header: &[Vec<u8>]) -> Vec<usize> {
    let among = |names: &[&str]| -> Vec<usize> {
        (0..header.len()).filter(|&column| names.contains(&&*stem(&header[column]))).collect()
    };
    Some(among(&HEIGHTS[..1])).filter(|found| !found.is_empty()).unwrap_or_else(|| among(&HEIGHTS))
}

/// A name in lower case, without units in brackets, punctuation and fillers.
fn stem(name: &[u8]) -> String {
    let name = String::from_utf8_lossy(name).to_ascii_lowercase();
    let bare = name.split(['(', '[']).next().unwrap_or_default();
    let words = bare.split(|letter: char| !letter.is_alphanumeric());
    words.filter(|word| !FILLERS.contains(word)).collect()
}
