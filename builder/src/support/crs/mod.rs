//! Coordinate reference systems (CRSs): what a text means, and how to get from one to another.
//!
//! ```text
//! code, wkt, proj_string, geokeys  ->  Definition  ->  same, units, geo_keys, Transform
//! ```
//!
//! The EPSG registry and the projections are those of `proj-core`, behind the `crs` feature.

mod definition;
#[cfg_attr(not(feature = "crs"), path = "absent.rs")]
mod engine;
mod geokeys;
mod proj_string;
mod wkt;

use self::definition::{Definition, Vertical};
pub use self::engine::Transform;
pub use self::geokeys::{GeoKeys, geo_keys};

/// Longitude and latitude on WGS 84.
pub const WGS84: &str = "EPSG:4326";
const WEB_MERCATOR: u32 = 3857;

/// What a text says.
#[derive(Clone, Debug, Default)]
struct Crs {
    /// The EPSG code of its horizontal part.
    code: Option<u32>,
    /// That part, if the text spells it out.
    definition: Option<Definition>,
    vertical: Option<Vertical>,
}

impl Crs {
    /// Reads an EPSG code in any of its spellings, WKT 1 or 2, or a PROJ string.
    fn parse(text: &str) -> Option<Self> {
        let text = text.trim_matches(|letter: char| letter.is_whitespace() || letter == '\0');
        if text.contains("proj=") && !text.contains('[') {
            proj_string::parse(text)
        } else {
            Self::from_code(text).or_else(|| wkt::parse(text))
        }
    }

    fn from_code(text: &str) -> Option<Self> {
        let text = text.to_ascii_lowercase();
        let text = text.trim_start_matches("+init=").split(" +").next()?;
        let words: Vec<_> = text.split([':', '/', '#', ',']).map(str::trim).collect();
        let last = *words.last()?;
        let (horizontal, vertical) = match last {
            _ if text.contains('[') => return None,
            "crs84" | "wgs84" | "wgs 84" => ("4326", None),
            "84" if words[0] == "crs" => ("4326", None),
            "crs83" => ("4269", None),
            "crs27" => ("4267", None),
            "102100" | "900913" => ("3857", None),
            _ if words.len() > 1 && !words.iter().any(|it| it.starts_with("epsg")) => return None,
            _ => {
                // The first code of `EPSG:a+b`, or of a compound URN, is the horizontal one.
                let parts = words.iter().flat_map(|word| word.split('+'));
                let mut codes = parts.filter(|it| it.parse().is_ok_and(|code: u32| code > 1023));
                (codes.next()?, codes.next())
            }
        };
        let vertical = vertical.map(|code| Vertical { code: code.parse().ok(), unit: None });
        Some(Self { code: Some(horizontal.parse().ok()?), definition: None, vertical })
    }
}

/// Whether two texts mean the same system, whatever their order of axes. A text with no word on
/// heights agrees with any.
pub fn same(a: &str, b: &str) -> bool {
    a == b
        || Crs::parse(a).zip(Crs::parse(b)).is_some_and(|(a, b)| {
            let heights = engine::vertical(&a).zip(engine::vertical(&b));
            let horizontal = match (&a.definition, &b.definition) {
                _ if a.code.is_some() && a.code == b.code && units_of(&a) == units_of(&b) => true,
                (Some(a), Some(b)) if a.is_like(b) => true,
                _ => engine::behave_alike(&a, &b),
            };
            horizontal && heights.is_none_or(|(a, b)| a.is_like(b))
        })
}

/// The unit of x and y.
#[derive(Clone, Copy, Debug)]
pub enum Units {
    Degrees,
    /// So many metres, on the plane of a projection or of a site.
    Metres(f64),
}

impl PartialEq for Units {
    fn eq(&self, other: &Self) -> bool {
        match (*self, *other) {
            (Self::Metres(a), Self::Metres(b)) => definition::close(a, b),
            (Self::Degrees, Self::Degrees) => true,
            _ => false,
        }
    }
}

/// The unit of x and y, if the text tells it.
pub fn units(text: &str) -> Option<Units> {
    units_of(&Crs::parse(text)?)
}

fn units_of(crs: &Crs) -> Option<Units> {
    match &crs.definition {
        Some(definition) => definition.units(),
        None => engine::units(crs.code?),
    }
}

/// The least and the greatest length on the ground, in metres, of one unit of a projected system
/// at a point.
pub fn scale_at(text: &str, point: [f64; 2]) -> Option<[f64; 2]> {
    engine::scale_at(&Crs::parse(text)?, point)
}

/// A system's code or name, for a message.
pub fn shown(text: &str) -> String {
    let name = match Crs::parse(text) {
        Some(Crs { code: Some(code), .. }) => return format!("EPSG:{code}"),
        Some(Crs { definition: Some(it), .. }) if !it.name.is_empty() => it.name,
        _ => text.to_owned(),
    };
    format!("{:?}", String::from_iter(name.chars().take(80)))
}

/// Whether a text is an EPSG code, WKT or a PROJ string.
pub fn is_understood(text: &str) -> bool {
    Crs::parse(text).is_some()
}

/// Whether a system also says what heights are measured from.
pub fn has_heights(text: &str) -> bool {
    Crs::parse(text).is_some_and(|crs| {
        engine::vertical(&crs).is_some_and(|it| it.code.is_some()) || crs.vertical.is_some()
    })
}
