//! Where the arrays of a .vtu or .vtp file are: within their tags, or appended after them.

use super::array::{Array, Binary, Codec};
use super::{CellList, Data, Piece, Shapes, Sizes, not_a_mesh, number_named};
use crate::Result;
use crate::input::read::bytes::input::CUT_SHORT;
use crate::input::read::bytes::limits;
use crate::input::read::mesh::passed::PassedOver;
use crate::input::read::mesh::variables::Variable;
use crate::input::read::text::tags::Tag;
use crate::input::read::text::words::Words;

const MAX_PIECES: usize = 1 << 12;
const EXPORT_AGAIN: &str = "export the mesh again";
/// The lists of cells, in the order of their data, each with the shape of its cells.
const LISTS: [(&str, Shapes); 5] = [
    ("Cells", Shapes::Unknown),
    ("Verts", Shapes::All(2)),
    ("Lines", Shapes::All(4)),
    ("Polys", Shapes::All(7)),
    ("Strips", Shapes::All(6)),
];
const SECTIONS: [&str; 4] = ["Points", "PointData", "CellData", "FieldData"];

/// A `DataArray` of numbers.
struct Entry {
    section: String,
    name: String,
    parts: u64,
    array: Array,
    /// Its offset counts from the start of the appended data.
    appended: bool,
}

fn count(words: &Words, tag: &Tag, name: &str, default: u64) -> Result<u64> {
    let Some(text) = tag.attribute(name).filter(|text| !text.is_empty()) else {
        return Ok(default);
    };
    let count =
        text.parse().map_err(|_| words.error(format!("{name} is {text:?}"), EXPORT_AGAIN))?;
    limits::id(name, count).map_err(|(cause, remedy)| words.error(cause, remedy))
}

/// How the file's binary arrays are written.
fn binary_of(words: &Words, file: &Tag) -> Result<Binary> {
    let says = |name: &str| file.attribute(name).unwrap_or_default();
    if !matches!(&*says("type"), "UnstructuredGrid" | "PolyData") {
        return Err(not_a_mesh(words, &says("type")));
    }
    let codec = match &*says("compressor") {
        "" => None,
        "vtkZLibDataCompressor" => Some(Codec::Zlib),
        "vtkLZ4DataCompressor" => Some(Codec::Lz4),
        "vtkLZMADataCompressor" => Some(Codec::Lzma),
        other => return Err(words.error(format!("{other:?} is not read"), "save it with zlib")),
    };
    let size_bytes = if says("header_type").ends_with("64") { 8 } else { 4 };
    Ok(Binary { big_endian: says("byte_order") == "BigEndian", base64: true, size_bytes, codec })
}

/// Finds the start of an array's numbers, which tags of information may come before.
fn entry(words: &mut Words, tag: &Tag, section: &str, binary: Binary) -> Result<Option<Entry>> {
    let says = |name: &str| tag.attribute(name).unwrap_or_default();
    let Some(number) = number_named(&says("type")) else { return Ok(None) };
    let appended = says("format") == "appended";
    let binary = (appended || says("format") == "binary").then_some(binary);
    let mut depth = 0;
    while !appended && (depth > 0 || opens_information(words)?) {
        match words.tag()?.as_ref().map(Tag::name) {
            Some("InformationKey") => depth += 1,
            Some("/InformationKey") => depth -= 1,
            Some(_) => {}
            None => break,
        }
    }
    let at = if appended { count(words, tag, "offset", 0)? } else { words.input.offset() };
    Ok(Some(Entry {
        section: section.to_owned(),
        name: says("Name"),
        parts: count(words, tag, "NumberOfComponents", 1)?,
        array: Array { at, line: words.line, number, binary },
        appended,
    }))
}

fn opens_information(words: &mut Words) -> Result<bool> {
    Ok(words.input.peek(256)?.trim_ascii_start().starts_with(b"<InformationKey"))
}

pub fn scan(mut words: Words, passed: &mut PassedOver) -> Result<Vec<Piece>> {
    let mut pieces: Vec<(Tag, Vec<Entry>)> = Vec::new();
    let (mut binary, mut section, mut appended) = (None, String::new(), None);
    let most_entries = words.input.memory / 4096;
    let mut entries = 0;
    loop {
        let tag = words.tag()?.ok_or_else(|| words.error("the XML stops early", CUT_SHORT))?;
        match (tag.name(), binary) {
            ("VTKFile", _) => binary = Some(binary_of(&words, &tag)?),
            ("/VTKFile", _) => break,
            _ if pieces.len() > MAX_PIECES || entries > most_entries => {
                let remedy = "merge the pieces, or save it with fewer arrays";
                return Err(words.error("there are too many pieces or arrays", remedy));
            }
            ("Piece", _) => pieces.push((tag, Vec::new())),
            ("DataArray" | "Array", Some(binary)) => {
                let found = entry(&mut words, &tag, &section, binary)?;
                match (found.filter(|_| section != "FieldData"), pieces.last_mut()) {
                    (Some(entry), Some((_, all))) => all.push(entry),
                    _ => passed.add(&tag.attribute("Name").unwrap_or("an unnamed array".into())),
                }
                entries += 1;
            }
            ("AppendedData", _) => {
                let head = words.input.peek(256)?;
                let blank = head.len() - head.trim_ascii_start().len();
                if head.get(blank) != Some(&b'_') {
                    return Err(words.error("the appended data does not start with _", CUT_SHORT));
                }
                let base64 = tag.attribute("encoding").is_none_or(|it| it != "raw");
                appended = Some((words.input.offset() + blank as u64 + 1, base64));
                break;
            }
            (name, _) if SECTIONS.contains(&name) || LISTS.iter().any(|list| list.0 == name) => {
                section = name.to_owned();
            }
            _ => {}
        }
    }
    for entry in pieces.iter_mut().flat_map(|piece| &mut piece.1).filter(|entry| entry.appended) {
        let (start, base64) =
            appended.ok_or_else(|| words.error("the appended data is missing", CUT_SHORT))?;
        entry.array.at += start;
        entry.array.binary = entry.array.binary.map(|binary| Binary { base64, ..binary });
    }
    pieces.iter().map(|(tag, entries)| piece(&words, tag, entries)).collect()
}

fn piece(words: &Words, tag: &Tag, entries: &[Entry]) -> Result<Piece> {
    let find = |section: &str, name: &str| {
        let found = entries.iter().find(|entry| entry.section == section && entry.name == name);
        let cause = || format!("a piece has no array of {name} for its {section}");
        found.map(|entry| entry.array).ok_or_else(|| words.error(cause(), EXPORT_AGAIN))
    };
    let points = entries.iter().find(|entry| entry.section == "Points");
    if let Some(Entry { parts, .. }) = points.filter(|entry| entry.parts != 3) {
        return Err(words.error(format!("a point has {parts} coordinates, not 3"), EXPORT_AGAIN));
    }
    let count_of = |what: &str| count(words, tag, &format!("NumberOf{what}"), 0);
    let points = points.map(|entry| entry.array);
    let mut piece = Piece { count: count_of("Points")?, points, ..Piece::default() };
    for (section, shapes) in LISTS {
        let count @ 1.. = count_of(section)? else { continue };
        let shapes =
            if section == "Cells" { Shapes::Each(find(section, "types")?) } else { shapes };
        let (sizes, corners) =
            (Sizes::Ends(find(section, "offsets")?), find(section, "connectivity")?);
        piece.cells.push(CellList { count, shapes, sizes, corners, size: None });
    }
    for entry in entries.iter().filter(|entry| entry.section.ends_with("Data") && entry.parts > 0) {
        let variable = Variable::plain(&entry.name, entry.section == "CellData");
        piece.add(Data {
            variable: Variable { parts: entry.parts, ..variable },
            array: entry.array,
        });
    }
    Ok(piece)
}
