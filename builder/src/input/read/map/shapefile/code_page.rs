//! The encoding of a dBASE table's text.

use encoding_rs::Encoding;
use oem_cp::code_table::DECODING_TABLE_CP_MAP;

/// Each code page, and the language driver ids that stand for it. Windows-1252 is left out:
/// programs write its ids whatever their text is, so for them the encoding is guessed.
const DRIVERS: [(u16, &[u8]); 24] = [
    (437, &[0x01, 0x09, 0x0b, 0x0d, 0x0f, 0x11, 0x15, 0x18, 0x19, 0x1b]),
    (737, &[0x6a, 0x86]),
    (850, &[0x02, 0x0a, 0x0e, 0x10, 0x12, 0x14, 0x16, 0x1a, 0x1d, 0x25, 0x37]),
    (852, &[0x1f, 0x22, 0x23, 0x40, 0x64, 0x87]),
    (857, &[0x6b, 0x88]),
    (860, &[0x24]),
    (861, &[0x67]),
    (863, &[0x1c, 0x6c]),
    (865, &[0x08, 0x17, 0x66]),
    (866, &[0x26, 0x65]),
    (874, &[0x50, 0x7c]),
    (932, &[0x13, 0x7b]),
    (936, &[0x4d, 0x7a]),
    (949, &[0x4e, 0x79]),
    (950, &[0x4f, 0x78]),
    (1250, &[0xc8]),
    (1251, &[0xc9]),
    (1253, &[0xcb]),
    (1254, &[0xca]),
    (1255, &[0x7d]),
    (1256, &[0x7e]),
    (1257, &[0xcc]),
    (10000, &[0x04]),
    (10007, &[0x96]),
];

#[derive(Clone, Copy)]
pub enum CodePage {
    Web(&'static Encoding),
    /// A page of DOS, by its number.
    Dos(u16),
}

impl CodePage {
    fn numbered(page: u16) -> Option<Self> {
        let dos = || DECODING_TABLE_CP_MAP.contains_key(&page).then_some(Self::Dos(page));
        // The Cyrillic page of the Macintosh goes by the number of its Ukrainian twin.
        let page = if page == 10007 { 10017 } else { page };
        codepage::to_encoding(page).map(Self::Web).or_else(dos)
    }

    pub fn of_driver(id: u8) -> Option<Self> {
        Self::numbered(DRIVERS.iter().find(|(_, ids)| ids.contains(&id))?.0)
    }

    /// The one that a `.cpg` file names: `UTF-8`, `1251`, `ANSI 1251`, `OEM 850`, `8859-2` or the like.
    pub fn named(name: &str) -> Option<Self> {
        let number = name.trim_start_matches(|letter: char| !letter.is_ascii_digit());
        let iso = number.strip_prefix("8859").map(|part| part.trim_start_matches(['-', '_']));
        let labelled = Encoding::for_label(name.as_bytes())
            .or_else(|| Encoding::for_label(format!("iso-8859-{}", iso?).as_bytes()));
        labelled.map(Self::Web).or_else(|| Self::numbered(number.parse().ok()?))
    }

    pub fn decode(self, bytes: &[u8]) -> String {
        match self {
            Self::Web(encoding) => encoding.decode_without_bom_handling(bytes).0.into(),
            Self::Dos(page) => DECODING_TABLE_CP_MAP[&page].decode_string_lossy(bytes),
        }
    }
}
