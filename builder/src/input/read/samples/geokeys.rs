//! The GeoTIFF key directory, which LAS uses too: four words of header, then four for each key.

use crate::input::read::text::lines::to_text;

const MODEL: u16 = 1024;
const RASTER_TYPE: u16 = 1025;
const GEOGRAPHIC: u16 = 2048;
const PROJECTED: u16 = 3072;
/// The keys that describe a system in words, most specific first.
const CITATIONS: [u16; 3] = [3073, 1026, 2049];
const IN_TEXT: u16 = 34737;
const USER_DEFINED: u16 = 32767;

#[derive(Default)]
pub struct GeoKeys {
    pub directory: Vec<u16>,
    pub text: Vec<u8>,
}

impl GeoKeys {
    /// Where a key's value is, its length, and the value or its offset.
    fn entry(&self, key: u16) -> Option<[u16; 3]> {
        let mut entries = self.directory.as_chunks::<4>().0.iter().skip(1);
        entries.find(|entry| entry[0] == key).map(|&[_, rest @ ..]| rest)
    }

    fn code(&self, key: u16) -> Option<u16> {
        self.entry(key).filter(|entry| entry[0] == 0).map(|entry| entry[2])
    }

    /// Whether a raster's frame counts from the middle of the first cell, not from its corner.
    pub fn cells_are_points(&self) -> bool {
        self.code(RASTER_TYPE) == Some(2)
    }

    /// The EPSG code of the horizontal system, or else the file's words for it.
    pub fn crs(&self) -> Option<String> {
        let projected = self.code(MODEL) == Some(1) || self.code(PROJECTED).is_some();
        if let Some(code @ 1..USER_DEFINED) =
            self.code(if projected { PROJECTED } else { GEOGRAPHIC })
        {
            return Some(format!("EPSG:{code}"));
        }
        CITATIONS.into_iter().find_map(|key| {
            let [_, length, start] = self.entry(key).filter(|entry| entry[0] == IN_TEXT)?;
            let bytes = self.text.get(start.into()..)?;
            let text = to_text(bytes.get(..length.into()).unwrap_or(bytes));
            Some(text.trim_end_matches(['|', '\0']).to_owned()).filter(|text| !text.is_empty())
        })
    }
}
