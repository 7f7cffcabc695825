//! A netCDF file's attributes, and slices of its variables with the CF conventions applied.

use std::io::ErrorKind;
use std::ops::Range;
use std::sync::Arc;

use netcdf_reader::{
    FileStorage, NcAttrValue, NcAttribute, NcFile, NcMetadataMode, NcOpenOptions, NcSliceInfo,
    NcSliceInfoElem, NcType, NcVariable,
};

use crate::input::read::bytes::guard::guarded;
use crate::input::read::bytes::input::{Input, is_system_error};
use crate::input::read::bytes::widen::widen;
use crate::input::terrain::Ruler;
use crate::{Place, Result};

/// The text of an attribute, unless it is missing or blank.
pub fn text(attributes: &[NcAttribute], name: &str) -> Option<String> {
    let text = attributes.iter().find(|it| it.name == name)?.value.as_string()?;
    Some(text.trim_matches([' ', '\0', '\n']).to_owned()).filter(|text| !text.is_empty())
}

/// The numbers of an attribute, which some models write as text.
pub fn numbers(variable: &NcVariable, name: &str) -> Vec<f64> {
    match variable.attributes.iter().find(|it| it.name == name).map(|it| &it.value) {
        Some(NcAttrValue::Floats(values)) => values.iter().copied().map(widen).collect(),
        value => value.and_then(NcAttrValue::as_f64_vec).unwrap_or_else(|| {
            text(&variable.attributes, name).and_then(|it| it.parse().ok()).into_iter().collect()
        }),
    }
}

/// The value that stands in a variable of this type where none was written. It is `None` for a
/// type that is no number. Bytes have none, which is NaN here.
pub fn default_fill(kind: &NcType) -> Option<f64> {
    Some(match kind {
        NcType::Byte | NcType::UByte => f64::NAN,
        NcType::Short => -32767.0,
        NcType::UShort => 65535.0,
        NcType::Int => -2_147_483_647.0,
        NcType::UInt => 4_294_967_295.0,
        NcType::Int64 => i64::MIN as f64,
        NcType::UInt64 => u64::MAX as f64,
        NcType::Float | NcType::Double => 9.969_209_968_386_869e36,
        _ => return None,
    })
}

/// What a variable's stored numbers stand for.
pub struct Packing {
    single: bool,
    /// Added to a negative number that is really unsigned.
    wrap: f64,
    missing: Vec<f64>,
    valid: [f64; 2],
    ruler: Ruler,
}

impl Packing {
    pub fn of(variable: &NcVariable) -> Self {
        let first = |name: &str| numbers(variable, name).first().copied();
        let single = variable.dtype == NcType::Float;
        let stored = |value: f64| if single { widen(value as f32) } else { value };
        let unsigned = text(&variable.attributes, "_Unsigned");
        let wrap = match variable.dtype {
            _ if !unsigned.is_some_and(|it| it.eq_ignore_ascii_case("true")) => 0.0,
            NcType::Byte => 256.0,
            NcType::Short => 65536.0,
            NcType::Int => 4_294_967_296.0,
            _ => 0.0,
        };
        let stored = |value: f64| stored(value) + if value < 0.0 { wrap } else { 0.0 };
        // The default is there whatever is declared, unless it is a likely value of a small type.
        let declared = first("_FillValue");
        let default = default_fill(&variable.dtype).filter(|it| declared.is_none() || *it > 1e30);
        let others = ["missing_value", "dry_Value"].map(|name| numbers(variable, name)).concat();
        let valid = match numbers(variable, "valid_range")[..] {
            [least, most] => [least, most],
            _ => [first("valid_min").unwrap_or(f64::NAN), first("valid_max").unwrap_or(f64::NAN)],
        };
        let [scale, offset] = ["scale_factor", "add_offset"].map(first);
        Self {
            single,
            wrap,
            missing: declared.into_iter().chain(default).chain(others).map(stored).collect(),
            valid: valid.map(stored),
            ruler: Ruler::new(scale.unwrap_or(1.0), offset.unwrap_or(0.0)),
        }
    }

    /// Leaves out the valid range, which on coordinates and indices is more often wrong than used.
    pub fn unbounded(self) -> Self {
        Self { valid: [f64::NAN; 2], ..self }
    }

    fn value(&self, raw: f64) -> f64 {
        let value = if self.single { widen(raw as f32) } else { raw };
        let value = if value < 0.0 { value + self.wrap } else { value };
        let missing =
            self.missing.contains(&value) || value < self.valid[0] || value > self.valid[1];
        if missing { f64::NAN } else { self.ruler.at(value) }
    }
}

pub struct Dataset {
    pub input: Input,
    pub length: u64,
    file: NcFile,
    pub variables: Vec<NcVariable>,
    pub attributes: Vec<NcAttribute>,
}

/// Calls the decoder, whose errors and panics are put down to `what`.
fn decode<T>(
    input: &Input,
    what: &str,
    call: impl FnOnce() -> netcdf_reader::Result<T>,
) -> Result<T> {
    let detail = match guarded(call) {
        Some(Ok(value)) => return Ok(value),
        Some(Err(netcdf_reader::Error::Io(error)))
            if is_system_error(&error) && error.kind() != ErrorKind::OutOfMemory =>
        {
            return Err(input.read_error(error));
        }
        Some(Err(error)) => error.to_string().chars().take(200).collect(),
        None => "it is damaged".to_owned(),
    };
    let remedy = "copy the file again if it is damaged or cut short, raise --memory if its chunks \
                  are large, or write it plainly with nccopy -k nc6";
    Err(input.error(Place::Whole, format!("{what} cannot be read ({detail})"), remedy))
}

impl Dataset {
    pub fn open(mut input: Input) -> Result<Self> {
        let file = input.seekable()?;
        let length = file.metadata().map_err(|error| input.read_error(error))?.len();
        let share = |parts: u64| usize::try_from(input.memory / parts).unwrap_or(usize::MAX);
        let options = NcOpenOptions {
            chunk_cache_bytes: share(16),
            max_chunk_bytes: share(4),
            max_read_bytes: share(4),
            metadata_mode: NcMetadataMode::Lossy,
            ..NcOpenOptions::default()
        };
        let (file, variables, attributes) = decode(&input, "the header", || {
            let storage = Arc::new(FileStorage::from_file(file)?);
            let file = NcFile::from_storage_with_options(storage, options)?;
            let (variables, attributes) =
                (file.variables()?.to_vec(), file.global_attributes()?.to_vec());
            Ok((file, variables, attributes))
        })?;
        Ok(Self { input, length, file, variables, attributes })
    }

    pub fn variable(&self, name: &str) -> Option<&NcVariable> {
        self.variables.iter().find(|variable| variable.name == name)
    }

    /// The values in a range of each dimension, with NaN for the missing ones.
    pub fn read(
        &self,
        (variable, packing): (&NcVariable, &Packing),
        ranges: &[Range<u64>],
    ) -> Result<Vec<f64>> {
        let slice =
            |it: &Range<u64>| NcSliceInfoElem::Slice { start: it.start, end: it.end, step: 1 };
        let selection = NcSliceInfo { selections: ranges.iter().map(slice).collect() };
        let wanted: u64 = ranges.iter().map(|range| range.end - range.start).product();
        let raw = decode(&self.input, &format!("the variable {}", variable.name), || {
            let raw = self.file.read_variable_slice_as_f64(&variable.name, &selection)?;
            let short =
                || netcdf_reader::Error::InvalidData("it is shorter than its dimensions".into());
            (raw.len() as u64 == wanted).then_some(raw).ok_or_else(short)
        })?;
        Ok(raw.iter().map(|&raw| packing.value(raw)).collect())
    }
}
