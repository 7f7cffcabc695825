//! TELEMAC's Selafin, in either byte order and precision. Nodes and elements count from 1.
//!
//! ```text
//! title | variable counts | a name for each | 10 parameters | perhaps a date | mesh counts
//! corners | boundary numbers | x | y | for each step: its time, then each variable
//! ```
//!
//! Each of those is a Fortran record, with its length before and after it. Of a mesh of prisms, the
//! lowest plane is read, and each plane of a variable is one of its parts.

use super::variables::{Catalog, Variable};
use crate::input::read::bytes::binary::{Number, bits};
use crate::input::read::bytes::input::{CUT_SHORT, Input};
use crate::input::read::bytes::limits;
use crate::input::read::bytes::random::RandomFile;
use crate::input::read::input_file::Settings;
use crate::input::read::text::lines::to_text;
use crate::model::source::MAX_COLUMNS;
use crate::{Place, Result, Schema, Sink};

const TITLE: u8 = 80;
const INT: Number = Number::Signed(4);
/// The bytes of a record's two lengths.
const FRAME: u64 = 8;
/// The names of the bed's level, in English and French. In 3D it is the lowest plane's.
const BEDS: [&str; 6] =
    ["BOTTOM", "FOND", "BED ELEVATION", "COTE DU FOND", "ELEVATION Z", "COTE Z"];
const DAMAGED: &str = "copy the file again, or write it again from TELEMAC";

pub fn recognise(head: &[u8]) -> Result<bool> {
    let length = head.get(..4).filter(|&it| it == [0, 0, 0, TITLE] || it == [TITLE, 0, 0, 0]);
    Ok(length.is_some() && length == head.get(84..88))
}

struct Records<'a> {
    file: &'a RandomFile,
    big_endian: bool,
    /// The offset of the next record.
    at: u64,
}

impl Records<'_> {
    fn next(&self, input: &mut Input, number: Number) -> Result<f64> {
        let Some(bytes) = input.peek(number.size())?.get(..number.size()) else {
            return Err(input.error(Place::Byte(input.offset()), "the file ends early", CUT_SHORT));
        };
        let value = number.decode(bytes, self.big_endian);
        input.consume(number.size());
        Ok(value)
    }

    /// The length that is written at `at`.
    fn length(&self, at: u64) -> Result<u64> {
        Ok(self.next(&mut self.file.from(at), Number::Unsigned(4))? as u64)
    }

    /// Passes a record that must have `length` bytes, and returns their offset.
    fn pass(&mut self, what: &str, length: u64) -> Result<u64> {
        let start = self.at + 4;
        let error = |cause, remedy| self.file.input.error(Place::Byte(self.at), cause, remedy);
        let found = self.length(self.at)?;
        if found != length {
            return Err(error(format!("{found} bytes hold {what}, not {length}"), DAMAGED));
        } else if start + length + 4 > self.file.length {
            return Err(error(format!("the file ends within {what}"), CUT_SHORT));
        } else if self.length(start + length)? != length {
            return Err(error(format!("the record of {what} is not closed"), DAMAGED));
        }
        self.at += length + FRAME;
        Ok(start)
    }

    fn bytes(&mut self, what: &str, length: usize) -> Result<Vec<u8>> {
        let mut input = self.file.from(self.pass(what, length as u64)?);
        let mut bytes = input.peek(length)?.to_vec();
        bytes.resize(length, 0);
        Ok(bytes)
    }

    fn integers<const N: usize>(&mut self, what: &str) -> Result<[u64; N]> {
        let bytes = self.bytes(what, 4 * N)?;
        Ok(std::array::from_fn(|at| bits(&bytes[4 * at..][..4], self.big_endian)))
    }
}

/// What the records before the first time step say.
struct Header {
    names: Vec<String>,
    origin: [f64; 2],
    epsg: u64,
    /// The nodes and the elements of one plane.
    counts: [u64; 2],
    planes: u64,
    /// The nodes of an element.
    width: u64,
    float: Number,
    /// The offsets of the corners, of x and of y.
    arrays: [u64; 3],
}

impl Header {
    fn read(records: &mut Records<'_>) -> Result<Self> {
        let input = &records.file.input;
        records.pass("the title", TITLE.into())?;
        let variables: u64 = records.integers::<2>("the numbers of variables")?.iter().sum();
        if variables > MAX_COLUMNS as u64 {
            let cause = format!("{variables} variables, and the limit is {MAX_COLUMNS}");
            return Err(input.error(Place::Byte(records.at), cause, DAMAGED));
        }
        let name = |bytes: Vec<u8>| to_text(&bytes[..16]).trim_matches([' ', '\0']).to_owned();
        let names = (0..variables).map(|_| records.bytes("a variable's name", 32).map(name));
        let names = names.collect::<Result<_>>()?;
        let [_, epsg, east, north, _, _, planes, _, _, dated] =
            records.integers("the parameters")?;
        if dated == 1 {
            records.pass("the date", 24)?;
        }
        let place = Place::Byte(records.at);
        let [elements, nodes, width, _] = records.integers("the sizes of the mesh")?;
        let planes = match width {
            3 | 4 if planes <= 1 => 1,
            6 if planes > 1 && nodes % planes == 0 && elements % (planes - 1) == 0 => planes,
            _ => {
                let cause = format!("elements of {width} nodes in {planes} planes are not read");
                return Err(input.error(place, cause, "give the two-dimensional result"));
            }
        };
        let corners = records.pass("the elements", 4 * width * elements)?;
        records.pass("the boundary numbers", 4 * nodes)?;
        // The title's tag is often wrong about the precision.
        let size = if records.length(records.at)? == 8 * nodes { 8 } else { 4 };
        let [x, y] = [records.pass("x", size * nodes)?, records.pass("y", size * nodes)?];
        Ok(Self {
            names,
            origin: [east, north].map(|bits| INT.value(bits)),
            epsg,
            counts: [nodes / planes, elements / (planes - 1).max(1)],
            planes,
            width,
            float: Number::Float(size as usize),
            arrays: [corners, x, y],
        })
    }
}

pub fn read(input: Input, settings: &Settings, sink: &mut dyn Sink) -> Result<()> {
    let file = &RandomFile::new(input)?;
    let big_endian = file.from(0).peek(1)?.first() == Some(&0);
    let mut records = Records { file, big_endian, at: 0 };
    let Header { names, origin, epsg, counts: [nodes, elements], planes, width, float, arrays } =
        Header::read(&mut records)?;
    let size = float.size() as u64;
    let (first_step, variable_bytes) = (records.at, size * nodes * planes + FRAME);
    let step_bytes = size + FRAME + names.len() as u64 * variable_bytes;
    let mut catalog =
        Catalog { steps: (file.length - first_step) / step_bytes, ..Catalog::default() };
    if first_step + catalog.steps * step_bytes < file.length {
        let cause = format!("the file ends within time step {}", catalog.steps + 1);
        if catalog.steps == 0 {
            return Err(file.input.error(Place::Byte(file.length), cause, CUT_SHORT));
        }
        sink.warn(&format!("{cause}, which is left out; copy it again if it was cut short"));
    }
    let named = |bed: &&str| names.iter().position(|name| name.eq_ignore_ascii_case(bed));
    catalog.z = BEDS.iter().find_map(named).filter(|_| catalog.steps > 0);
    for name in names {
        catalog.add(Variable { name, on_faces: false, parts: planes, timed: true });
    }
    let time_of = |step: u64| {
        let time = records.next(&mut file.from(first_step + step * step_bytes + 4), float);
        Some(format!("{} s", time.ok()?))
    };
    let selection = catalog.select((&file.input, settings), time_of, sink)?;
    // GDAL keeps an EPSG code in a parameter that TELEMAC does not use.
    let code = (2000..32767).contains(&epsg).then(|| format!("EPSG:{epsg}"));
    sink.begin(&Schema {
        planar: true,
        crs: file.input.text_beside("prj")?.or(code),
        announced: Some((nodes, elements)),
        ..selection.schema
    })?;

    let mut series = vec![file.from(arrays[1]), file.from(arrays[2])];
    for pick in &selection.picks[0] {
        let before = size + FRAME + pick.variable as u64 * variable_bytes;
        records.at = first_step + selection.step * step_bytes + before;
        let start = records.pass("a variable", variable_bytes - FRAME)?;
        series.push(file.from(start + pick.part * nodes * size));
    }
    let mut row = vec![0.0; series.len()];
    for id in 1..=nodes {
        for (value, input) in row.iter_mut().zip(&mut series) {
            *value = records.next(input, float)?;
        }
        sink.vertex(id, [origin[0] + row[0], origin[1] + row[1]], &row[2..])?;
    }
    let mut input = file.from(arrays[0]);
    let (mut corners, unused) =
        if width == 6 { (vec![0; 3], 3) } else { (vec![0; width as usize], 0) };
    for id in 1..=elements {
        for corner in &mut corners {
            let index = records.next(&mut input, INT)?;
            if !(1.0..=nodes as f64).contains(&index) {
                let (cause, remedy) = limits::no_such_vertex(index, nodes, 1);
                return Err(input.error(Place::Byte(input.offset() - 4), cause, remedy));
            }
            *corner = index as u64;
        }
        input.skip(4 * unused)?;
        sink.face(id, &corners, &[])?;
    }
    Ok(())
}
