//! The GeoTIFF key directory, which LAS uses too: four words of header, then four for each key.

use std::collections::BTreeMap;

use super::definition::{DEGREE, Datum, Definition, Parameter, Projection, close};
use super::proj_string::{ELLIPSOIDS, FOOT, SURVEY_FOOT};
use super::{Crs, Units, WGS84, engine, wkt};

const MODEL: u16 = 1024;
const RASTER_TYPE: u16 = 1025;
const CITATION: u16 = 1026;
const GEOGRAPHIC: u16 = 2048;
const GEOGRAPHIC_CITATION: u16 = 2049;
const DATUM: u16 = 2050;
const ANGLE_UNIT: u16 = 2054;
const ELLIPSOID: u16 = 2056;
const RADIUS: u16 = 2057;
const POLAR_RADIUS: u16 = 2058;
const INVERSE_FLATTENING: u16 = 2059;
const MERIDIAN: u16 = 2061;
const TO_WGS84: u16 = 2062;
const PROJECTED: u16 = 3072;
const PROJECTED_CITATION: u16 = 3073;
const PROJECTION: u16 = 3074;
const METHOD: u16 = 3075;
const UNIT: u16 = 3076;
const UNIT_SIZE: u16 = 3077;
/// The keys that may hold each parameter. Readers take any of them for any method.
const PARAMETERS: [(Parameter, &[u16]); 9] = [
    (Parameter::Latitude, &[3081, 3085, 3089]),
    (Parameter::Longitude, &[3080, 3084, 3088, 3095]),
    (Parameter::Parallel1, &[3078]),
    (Parameter::Parallel2, &[3079]),
    (Parameter::Azimuth, &[3094]),
    (Parameter::Skew, &[3096]),
    (Parameter::Scale, &[3092, 3093]),
    (Parameter::Easting, &[3082, 3086, 3090]),
    (Parameter::Northing, &[3083, 3087, 3091]),
];
const UNITS: [(u16, f64); 4] = [(9001, 1.0), (9002, FOOT), (9003, SURVEY_FOOT), (9036, 1000.0)];
const IN_DOUBLES: u16 = 34736;
const IN_TEXT: u16 = 34737;
const USER_DEFINED: u16 = 32767;
/// What GDAL and ESRI put before the WKT of a system that keys cannot express.
const WKT_MARK: &str = "ESRI PE String = ";

/// The content of tags 34735, 34736 and 34737.
#[derive(Debug, Default)]
pub struct GeoKeys {
    pub directory: Vec<u16>,
    pub doubles: Vec<f64>,
    pub text: Vec<u8>,
}

impl GeoKeys {
    /// The length of a key's value in `place`, and its offset or the value itself.
    fn entry(&self, key: u16, place: u16) -> Option<[usize; 2]> {
        let mut entries = self.directory.as_chunks::<4>().0.iter().skip(1);
        let entry = entries.find(|entry| entry[..2] == [key, place])?;
        Some([entry[2].into(), entry[3].into()])
    }

    fn word(&self, key: u16) -> Option<u16> {
        Some(self.entry(key, 0)?[1] as u16)
    }

    fn code(&self, key: u16) -> Option<u32> {
        self.word(key).filter(|code| (1..USER_DEFINED).contains(code)).map(u32::from)
    }

    fn numbers(&self, key: u16) -> Option<&[f64]> {
        let [length, start] = self.entry(key, IN_DOUBLES)?;
        self.doubles.get(start..start + length)
    }

    fn number(&self, key: u16) -> Option<f64> {
        self.numbers(key)?.first().copied()
    }

    fn citation(&self, key: u16) -> Option<String> {
        let [length, start] = self.entry(key, IN_TEXT)?;
        let bytes = self.text.get(start..)?;
        let text = String::from_utf8_lossy(bytes.get(..length).unwrap_or(bytes));
        Some(text.trim_end_matches(['|', '\0']).to_owned()).filter(|text| !text.is_empty())
    }

    /// Whether a raster's frame counts from the middle of the first cell, not from its corner.
    pub fn cells_are_points(&self) -> bool {
        self.word(RASTER_TYPE) == Some(2)
    }

    /// The horizontal system: its EPSG code, or else WKT, or else the file's words for it.
    pub fn crs(&self) -> Option<String> {
        let projected = self.word(MODEL) == Some(1) || self.word(PROJECTED).is_some();
        let unit = UNITS.iter().find(|row| Some(row.0) == self.word(UNIT)).map(|row| row.1);
        let unit = unit.or(self.number(UNIT_SIZE));
        if let Some(code) = self.code(if projected { PROJECTED } else { GEOGRAPHIC }) {
            // LiDAR in feet often has the code of the same system in metres.
            return Some(match (engine::units(code), unit) {
                (Some(Units::Metres(usual)), Some(unit)) if !close(usual, unit) => {
                    let spelt = engine::definition(code).map(|it| Definition { unit, ..it });
                    spelt
                        .map_or(format!("[EPSG:{code} in units of {unit} m]"), |it| wkt::write(&it))
                }
                _ => format!("EPSG:{code}"),
            });
        }
        let keys = [PROJECTED_CITATION, CITATION, GEOGRAPHIC_CITATION];
        let citations = || keys.into_iter().filter_map(|key| self.citation(key));
        let spelt = || {
            let name = citations().next().unwrap_or_else(|| "unnamed".to_owned());
            let name = name.split('|').next()?.trim_start_matches("GCS Name = ").to_owned();
            let (projection, unit) = match projected {
                true => (Some(self.projection(unit?)?), unit?),
                false => (None, DEGREE * self.degrees()?),
            };
            let datum = Some(self.datum()?);
            Some(wkt::write(&Definition { name, datum, projection, unit, reversed: false }))
        };
        let embedded = citations().find_map(|it| Some(it.split_once(WKT_MARK)?.1.to_owned()));
        embedded.or_else(spelt).or_else(|| citations().next())
    }

    /// The degrees in the unit of angles.
    fn degrees(&self) -> Option<f64> {
        match self.word(ANGLE_UNIT) {
            None | Some(9102 | 9122) => Some(1.0),
            Some(9105) => Some(0.9),
            Some(_) => None,
        }
    }

    fn datum(&self) -> Option<Datum> {
        let code = self.code(DATUM).or_else(|| engine::datum_of(self.code(GEOGRAPHIC)?));
        let known = code.and_then(engine::datum);
        let given = || {
            let radius = self.number(RADIUS)?;
            let polar = || self.number(POLAR_RADIUS).filter(|&polar| polar != radius);
            let inverse =
                self.number(INVERSE_FLATTENING).or(polar().map(|b| radius / (radius - b)));
            Some([radius, inverse.unwrap_or_default()])
        };
        let listed = ELLIPSOIDS.iter().find(|row| Some(row.1) == self.word(ELLIPSOID));
        let citation = self.citation(GEOGRAPHIC_CITATION).unwrap_or_default();
        let name = citation.split('|').find_map(|part| part.strip_prefix("Datum = "));
        let shift = |terms: &[f64]| std::array::from_fn(|at| terms.get(at).copied().unwrap_or(0.0));
        let meridian = self.number(MERIDIAN).and_then(|it| Some(it * self.degrees()?));
        let datum = Datum {
            code,
            name: name.unwrap_or("unnamed").to_owned(),
            meridian: meridian.or(known.as_ref().map(|it| it.meridian)).unwrap_or_default(),
            ellipsoid: known.map(|it| it.ellipsoid).or_else(given).or(listed.map(|row| row.2))?,
            to_wgs84: self.numbers(TO_WGS84).map(shift),
            gridded: false,
        };
        Some(datum.identified())
    }

    fn projection(&self, unit: f64) -> Option<Projection> {
        let Some(method) = self.word(METHOD) else {
            return Some(match self.code(PROJECTION)? as u16 {
                code @ (16001..=16060 | 16101..=16160) => Projection::utm(code % 100, code > 16100),
                code => Projection::new(&format!("EPSG conversion {code}"), []),
            });
        };
        let parameters = PARAMETERS.into_iter().filter_map(|(parameter, keys)| {
            let value = keys.iter().find_map(|&key| self.number(key))?;
            let value = if parameter.is_length() { value * unit } else { value };
            Some((parameter, value))
        });
        let unknown = format!("GeoTIFF method {method}");
        Some(Projection::new(Projection::method_of_key(method).unwrap_or(&unknown), parameters))
    }
}

enum Value {
    Word(u16),
    Numbers(Vec<f64>),
    Text(String),
}

/// The keys of a system that has no code, if keys can express it.
fn spell(definition: &Definition) -> Option<Vec<(u16, Value)>> {
    use Value::*;
    let Definition { name, datum, projection, unit, reversed } = definition;
    let datum = datum.as_ref().filter(|datum| !reversed && datum.meridian == 0.0)?;
    let word = |code: Option<u32>| code.and_then(|code| u16::try_from(code).ok());
    let (code, [radius, inverse]) = (word(datum.code), datum.ellipsoid);
    let datum_name = if datum.name.is_empty() { "unknown" } else { &datum.name };
    let mut keys = vec![
        (MODEL, Word(if projection.is_some() { 1 } else { 2 })),
        (CITATION, Text(if name.is_empty() { "unknown" } else { name }.replace('|', " "))),
        (GEOGRAPHIC, Word(word(datum.code.and_then(engine::base_of)).unwrap_or(USER_DEFINED))),
        (GEOGRAPHIC_CITATION, Text(format!("GCS Name = unknown|Datum = {datum_name}|"))),
        (DATUM, Word(code.unwrap_or(USER_DEFINED))),
        (ANGLE_UNIT, Word(9102)),
        (RADIUS, Numbers(vec![radius])),
        match inverse {
            0.0 => (POLAR_RADIUS, Numbers(vec![radius])),
            _ => (INVERSE_FLATTENING, Numbers(vec![inverse])),
        },
    ];
    keys.extend(code.is_none().then_some((ELLIPSOID, Word(USER_DEFINED))));
    keys.extend(datum.to_wgs84.map(|shift| (TO_WGS84, Numbers(shift.to_vec()))));
    let Some(projection) = projection else { return definition.units().map(|_| keys) };
    let listed = UNITS.iter().find(|row| close(row.1, *unit)).map(|row| row.0);
    keys.extend([PROJECTED, PROJECTION].map(|key| (key, Word(USER_DEFINED))));
    keys.extend([(METHOD, Word(projection.key()?)), (UNIT, Word(listed.unwrap_or(USER_DEFINED)))]);
    keys.extend(listed.is_none().then(|| (UNIT_SIZE, Numbers(vec![*unit]))));
    // The keys of a cone with two parallels have no scale.
    if projection.key() == Some(8) && projection.get(Parameter::Scale) != 1.0 {
        return None;
    }
    for (parameter, &value) in &projection.parameters {
        let key = PARAMETERS.iter().find(|row| row.0 == *parameter)?.1[0];
        keys.push((key, Numbers(vec![if parameter.is_length() { value / unit } else { value }])));
    }
    Some(keys)
}

/// The keys of a raster whose cells are areas, in the system that `text` names. With no text, a
/// raster in longitude and latitude is on WGS 84.
pub fn geo_keys(text: Option<&str>, lonlat: bool) -> Option<GeoKeys> {
    use Value::*;
    let text = text.or(lonlat.then_some(WGS84))?;
    let crs = Crs::parse(text)?;
    let coded = || {
        let code = engine::horizontal(crs.code?);
        let own = crs.definition.as_ref().and_then(Definition::units);
        let usual = engine::units(code);
        if own.is_some() && usual.is_some() && own != usual {
            return None;
        }
        let geographic = usual.or(own).map_or(lonlat, |units| units == Units::Degrees);
        let (model, key) = if geographic { (2, GEOGRAPHIC) } else { (1, PROJECTED) };
        Some(vec![(MODEL, Word(model)), (key, Word(u16::try_from(code).ok()?))])
    };
    let embedded = || {
        let spelt = || crs.definition.as_ref().map(wkt::write);
        let wkt = if text.contains('[') { text.replace('|', " ") } else { spelt()? };
        let citation = Text(format!("{WKT_MARK}{wkt}"));
        Some(vec![(MODEL, Word(USER_DEFINED)), (PROJECTED_CITATION, citation)])
    };
    let all = coded().or_else(|| spell(crs.definition.as_ref()?)).or_else(embedded)?;
    let sorted = BTreeMap::from_iter(all.into_iter().chain([(RASTER_TYPE, Word(1))]));
    let mut keys = GeoKeys { directory: vec![1, 1, 0, sorted.len() as u16], ..GeoKeys::default() };
    for (key, value) in sorted {
        let (place, length, start) = match value {
            Word(word) => (0, 1, word.into()),
            Numbers(numbers) => {
                keys.doubles.extend(&numbers);
                (IN_DOUBLES, numbers.len(), keys.doubles.len() - numbers.len())
            }
            Text(text) => {
                keys.text.extend(text.bytes().chain(*b"|"));
                (IN_TEXT, text.len() + 1, keys.text.len() - text.len() - 1)
            }
        };
        keys.directory.extend([key, place, length.try_into().ok()?, start.try_into().ok()?]);
    }
    Some(keys)
}
