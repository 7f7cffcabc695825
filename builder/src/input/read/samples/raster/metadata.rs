//! What GDAL keeps about a raster apart from its format: XML in a TIFF tag or in an `.aux.xml`
//! file, and world files.

use std::collections::BTreeMap;

use crate::Result;
use crate::input::read::bytes::input::{CUT_SHORT, Input};
use crate::input::read::text::lines::Lines;
use crate::input::read::text::number;
use crate::input::read::text::words::Words;
use crate::input::terrain::Frame;

/// What a band's stored values stand for.
#[derive(Clone, Default)]
pub struct Meaning {
    pub nodata: Option<f64>,
    pub scale: Option<f64>,
    pub offset: Option<f64>,
    pub description: Option<String>,
}

impl Meaning {
    /// Takes from `other` what this leaves open. A scale and an offset go together.
    pub fn or(self, other: Self) -> Self {
        let from = if self.scale.or(self.offset).is_some() { &self } else { &other };
        let (scale, offset) = (from.scale, from.offset);
        let description = self.description.or(other.description);
        Self { nodata: self.nodata.or(other.nodata), scale, offset, description }
    }
}

#[derive(Default)]
pub struct Metadata {
    pub frame: Option<Frame>,
    pub crs: Option<String>,
    /// A value for each band. A cell that has them all has no data.
    pub nodata_values: Vec<f64>,
    bands: BTreeMap<u16, Meaning>,
}

/// The value of a word, whose decimal mark may be a comma.
pub fn decimal(word: &[u8]) -> Option<f64> {
    number::float(word).or_else(|| number::respelled(word, b','))
}

impl Metadata {
    /// The `.aux.xml` file of a raster, which overrides what the raster itself says.
    pub fn beside(input: &Input) -> Result<Self> {
        let Some(side) = input.beside("aux.xml")? else { return Ok(Self::default()) };
        Self::read(Words::new(Lines::new(side)?.into_input()?, Some(1)))
    }

    /// Reads a `PAMDataset` or a `GDALMetadata` element.
    pub fn read(mut words: Words) -> Result<Self> {
        let (mut all, mut band, mut is_open) = (Self::default(), None, false);
        while let Some(tag) = words.tag()? {
            let whole = |name: &str| tag.attribute(name)?.parse::<u16>().ok();
            let (what, of) = match tag.name() {
                "PAMDataset" | "/PAMDataset" => {
                    is_open = tag.name() == "PAMDataset" && !tag.is_empty();
                    continue;
                }
                "PAMRasterBand" | "/PAMRasterBand" => {
                    band = whole("band").and_then(|number| number.checked_sub(1));
                    continue;
                }
                _ if tag.is_empty() => continue,
                "Item" => (tag.attribute("role").or(tag.attribute("name")), whole("sample")),
                "MDI" => (tag.attribute("key"), band),
                name => (Some(name.to_lowercase()), band),
            };
            match (what.as_deref().unwrap_or_default(), of) {
                ("srs", None) => all.crs = Some(words.text()?).filter(|text| !text.is_empty()),
                ("geotransform", None) => {
                    let [x, a, b, y, c, d] = numbers(&mut words, "GeoTransform")?;
                    all.frame = Some(Frame { axes: [[a, b, x], [c, d, y]], first: [0.5; 2] });
                }
                ("NODATA_VALUES", None) => {
                    let text = words.text()?;
                    let values = text.split_whitespace().map(|word| decimal(word.as_bytes()));
                    all.nodata_values = values.collect::<Option<_>>().unwrap_or_default();
                }
                (what @ ("nodatavalue" | "scale" | "offset"), Some(band))
                    if tag.name() != "MDI" =>
                {
                    let meaning = all.bands.entry(band).or_default();
                    let [value] = numbers(&mut words, tag.name())?;
                    *match what {
                        "scale" => &mut meaning.scale,
                        "offset" => &mut meaning.offset,
                        _ => &mut meaning.nodata,
                    } = Some(value);
                }
                ("description", Some(band)) => {
                    let text = String::from_iter(words.text()?.chars().take(60));
                    all.bands.entry(band).or_default().description = Some(text);
                }
                _ => {}
            }
        }
        if is_open {
            return Err(words.error("the XML stops early", CUT_SHORT));
        }
        Ok(all)
    }

    /// What is said of a band, counted from 0.
    pub fn band(&self, band: u16) -> Meaning {
        self.bands.get(&band).cloned().unwrap_or_default()
    }
}

/// Reads the numbers that are an element's text.
fn numbers<const N: usize>(words: &mut Words, element: &str) -> Result<[f64; N]> {
    let text = words.text()?;
    let parts = text.split(|letter| letter == ',' && N > 1);
    let values: Option<Vec<f64>> = parts.map(|part| decimal(part.trim().as_bytes())).collect();
    values.and_then(|values| values.try_into().ok()).ok_or_else(|| {
        let cause = format!("{element} should hold {N} number{}", if N > 1 { "s" } else { "" });
        words.error(cause, "correct it, or write the raster again")
    })
}

/// The frame that a TIFF's world file gives. Its position is that of the first cell's middle.
pub fn world_file(input: &Input) -> Result<Option<Frame>> {
    for extension in ["tfw", "tifw", "tiffw", "wld"] {
        let Some(side) = input.beside(extension)? else { continue };
        let mut words = Words::new(Lines::new(side)?.into_input()?, Some(1));
        let mut numbers = [0.0; 6];
        for number in &mut numbers {
            *number = decimal(words.next()?)
                .ok_or_else(|| words.expected("one of a world file's six numbers"))?;
        }
        let [a, c, b, d, x, y] = numbers;
        return Ok(Some(Frame { axes: [[a, b, x], [c, d, y]], first: [0.0; 2] }));
    }
    Ok(None)
}
