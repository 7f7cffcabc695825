//! PROJ strings, such as `+proj=utm +zone=32 +datum=WGS84`.

use std::collections::BTreeMap;

use super::definition::{DEGREE, Datum, Definition, Parameter, Projection};
use super::{Crs, WEB_MERCATOR, engine};

pub const FOOT: f64 = 0.3048;
pub const SURVEY_FOOT: f64 = 1200.0 / 3937.0;

/// The common ellipsoids: the name here, the EPSG code, the radius and the inverse flattening.
pub const ELLIPSOIDS: [(&str, u16, [f64; 2]); 12] = [
    ("WGS84", 7030, [6_378_137.0, 298.257_223_563]),
    ("GRS80", 7019, [6_378_137.0, 298.257_222_101]),
    ("WGS72", 7043, [6_378_135.0, 298.26]),
    ("GRS67", 7036, [6_378_160.0, 298.247_167_427]),
    ("airy", 7001, [6_377_563.396, 299.324_964_6]),
    ("mod_airy", 7002, [6_377_340.189, 299.324_964_6]),
    ("aust_SA", 7003, [6_378_160.0, 298.25]),
    ("bessel", 7004, [6_377_397.155, 299.152_812_8]),
    ("clrk66", 7008, [6_378_206.4, 294.978_698_213_898]),
    ("clrk80ign", 7011, [6_378_249.2, 293.466_021_293_627]),
    ("intl", 7022, [6_378_388.0, 297.0]),
    ("krass", 7024, [6_378_245.0, 298.3]),
];

/// The terms that have not been used yet.
struct Terms<'a>(BTreeMap<&'a str, &'a str>);

impl Terms<'_> {
    /// A number that may be absent. It is `None` if it is there and malformed.
    fn number(&mut self, key: &str) -> Option<Option<f64>> {
        let parse = |text: &str| text.parse().ok().filter(|number: &f64| number.is_finite());
        self.0.remove(key).map_or(Some(None), |text| parse(text).map(Some))
    }

    fn datum(&mut self) -> Option<Datum> {
        let named = self.0.remove("ellps").unwrap_or("WGS84");
        let known = ELLIPSOIDS.iter().find(|row| row.0 == named)?.2;
        let [radius, a, b, rf] = ["R", "a", "b", "rf"].map(|key| self.number(key));
        let ellipsoid = match (radius?, a?, b?, rf?) {
            (Some(radius), ..) => [radius, 0.0],
            (_, Some(a), _, Some(rf)) => [a, rf],
            (_, Some(a), Some(b), _) if a != b => [a, a / (a - b)],
            (_, Some(a), ..) => [a, 0.0],
            (_, None, None, None) => known,
            _ => return None,
        };
        let mut datum = match self.0.remove("datum") {
            None => Datum { ellipsoid, ..Datum::default() },
            Some("WGS84") => engine::datum(6326)?,
            Some("NAD83") => engine::datum(6269)?,
            Some("NAD27") => engine::datum(6267)?,
            Some("OSGB36") => engine::datum(6277)?,
            Some(_) => return None,
        };
        if let Some(terms) = self.0.remove("towgs84") {
            let shift = datum.to_wgs84.insert([0.0; 7]);
            for (at, term) in terms.split(',').enumerate() {
                *shift.get_mut(at)? = term.parse().ok()?;
            }
        }
        datum.gridded = self.0.remove("nadgrids").is_some_and(|grid| grid != "@null");
        self.0.retain(|&key, &mut value| (key, value) != ("pm", "greenwich"));
        datum.meridian = self.number("pm")?.unwrap_or_default();
        Some(datum)
    }

    fn projection(&mut self, mut method: &str) -> Option<Projection> {
        use Parameter::*;
        if method == "utm" {
            let zone =
                self.0.remove("zone")?.parse().ok().filter(|zone| (1..=60).contains(zone))?;
            return Some(Projection::utm(zone, self.0.remove("south").is_some()));
        }
        let mut parameters = BTreeMap::new();
        if method == "somerc" {
            parameters.insert(Azimuth, 90.0);
        } else if method == "omerc" && self.0.remove("no_uoff").is_some() {
            method = "Hotine_Oblique_Mercator";
        }
        #[rustfmt::skip]
        let keys = [
            ("lat_0", Latitude), ("lon_0", Longitude), ("lonc", Longitude), ("lat_1", Parallel1),
            ("lat_ts", Parallel1), ("lat_2", Parallel2), ("alpha", Azimuth), ("azi", Azimuth),
            ("gamma", Skew), ("k", Scale), ("k_0", Scale), ("x_0", Easting), ("y_0", Northing),
        ];
        for (key, parameter) in keys {
            parameters.extend(self.number(key)?.map(|value| (parameter, value)));
        }
        let first = parameters.get(&Parallel1).copied();
        if let Some(only) =
            first.filter(|_| method == "lcc" && !parameters.contains_key(&Parallel2))
        {
            parameters.entry(Latitude).or_insert(only);
        }
        Some(Projection::new(method, parameters))
    }
}

/// A string with any term that is not understood is not understood at all.
pub(super) fn parse(text: &str) -> Option<Crs> {
    let terms = text.split_whitespace().map(|term| term.trim_start_matches('+'));
    let mut terms = Terms(terms.map(|term| term.split_once('=').unwrap_or((term, ""))).collect());
    let idle = ["no_defs", "wktext", "type", "vunits", "geoidgrids"];
    terms.0.retain(|key, value| !idle.contains(key) && (*key, *value) != ("axis", "enu"));
    let method = terms.0.remove("proj")?;
    let is_web = method == "webmerc" || method == "merc" && text.contains("nadgrids=@null");
    let datum = terms.datum()?;
    let (projection, unit) = if ["longlat", "latlong", "lonlat", "latlon"].contains(&method) {
        (None, DEGREE)
    } else {
        let unit = match terms.0.remove("units") {
            None => terms.number("to_meter")?.unwrap_or(1.0),
            Some("m") => 1.0,
            Some("km") => 1000.0,
            Some("ft") => FOOT,
            Some("us-ft") => SURVEY_FOOT,
            Some(_) => return None,
        };
        (Some(terms.projection(method)?), unit)
    };
    if is_web && (method == "webmerc" || datum.ellipsoid == [6_378_137.0, 0.0]) {
        let plain = projection?.parameters.values().all(|&it| it == 0.0 || it == 1.0);
        return (plain && unit == 1.0).then(|| Crs { code: Some(WEB_MERCATOR), ..Crs::default() });
    }
    let definition = Definition { datum: Some(datum), projection, unit, ..Definition::default() };
    terms.0.is_empty().then(|| Crs { definition: Some(definition), ..Crs::default() })
}
