//! A map's columns of numbers: putting them on a grid, writing them, and reading them back.

use tinpack_core::raw::map::{MapColumnEntry, map_tables};
use tinpack_core::raw::{MAX_STEPS, Section, TAG_COLUMN, find_text, width};
use tinpack_core::{FeatureId, Map, Storage};
use zerocopy::IntoBytes;

use crate::input::values::review;
use crate::model::arrangement::FeatureColumn;
use crate::model::blob::RawBlob;
use crate::model::options::Recipe;
use crate::model::remarks::Remarks;
use crate::model::source::MAX_COLUMNS;
use crate::model::verify::{Checked, require};
use crate::support::bits::BitWriter;
use crate::support::container::add_text;
use crate::support::scale::{Quantiser, Spread, Step, is_sound};
use crate::{ColumnSummary, Error, Result, Rounding};

/// The distinct names of the columns that `recipe` asks for.
pub fn asked(recipe: &Recipe) -> Result<Vec<String>> {
    let mut names: Vec<String> = Vec::new();
    for name in recipe.columns.iter().flatten().take(MAX_COLUMNS + 1) {
        names.extend((!names.contains(name)).then(|| name.clone()));
    }
    let mut rounded =
        recipe.column_precision.iter().map(|(name, _)| name).chain(recipe.nodata.names());
    let problem = if let Some(name) = rounded.find(|name| !names.contains(name)) {
        format!("a map keeps only the columns that are named; add {name:?} to --columns")
    } else if recipe.columns.iter().flatten().count() > MAX_COLUMNS {
        format!("keep at most {MAX_COLUMNS} columns")
    } else if let Some(name) = names.iter().find(|name| !(1..=255).contains(&name.len())) {
        format!("the column name {name:?} is empty or over 255 bytes")
    } else {
        return Ok(names);
    };
    Err(Error::Options(problem))
}

/// The number that a property's text stands for. No text, or NaN, is a missing value.
pub fn parse(text: &str) -> Option<f64> {
    match text.trim() {
        "" => Some(f64::NAN),
        "true" | "T" => Some(1.0),
        "false" | "F" => Some(0.0),
        number => fast_float2::parse(number).ok(),
    }
}

/// Rounds a column of so many `inputs` to its grid. NaN stays missing.
pub fn quantise(
    recipe: &Recipe,
    (name, values): (String, Vec<f64>),
    (inputs, remarks): (usize, &mut Remarks),
) -> Result<(FeatureColumn, Rounding)> {
    let mut spread = [Spread::default()];
    values.iter().for_each(|&value| spread[0].add(value));
    let asked = recipe.column_precision.iter().rfind(|(column, _)| *column == name);
    let step = Step::choose(&name, &spread, asked.map(|&(_, step)| step))?;
    review(recipe, (&name, &spread[0], step.value()), inputs, remarks);
    // Step 0 is kept for a missing value, whether or not there is one.
    spread[0].missing = 1;
    let [grid] = Quantiser::for_each(&spread, step);
    let moved = |&value: &f64| (grid.coarse.value(grid.snap(value)) - value).abs();
    let exact = Step::exact(&spread) == Some(step);
    let largest_displacement =
        if exact { 0.0 } else { values.iter().map(moved).fold(0.0, f64::max) };
    let steps = values.iter().map(|&value| grid.snap(value)).collect();
    let column = FeatureColumn { name, scale: grid.coarse, steps };
    Ok((column, Rounding { step: step.value(), largest_displacement }))
}

/// The MapColumns section, which is empty if there are none. Their names are added to `texts`.
pub fn write(columns: &[FeatureColumn], texts: &mut Vec<u8>) -> Vec<u8> {
    if columns.is_empty() {
        return Vec::new();
    }
    let mut head = (columns.len() as u16).to_le_bytes().to_vec();
    let start = head.len() + columns.len() * size_of::<MapColumnEntry>();
    let mut body = Vec::new();
    for FeatureColumn { name, scale, steps } in columns {
        let bits = width(steps.iter().fold(1, |all, steps| all | steps));
        let entry = MapColumnEntry {
            scale: *scale,
            fields: ((start + body.len()) as u64).into(),
            name: add_text(texts, TAG_COLUMN, name).into(),
            name_bytes: name.len() as u8,
            bits: bits as u8,
            has_missing: steps.contains(&0).into(),
        };
        head.extend(entry.as_bytes());
        let mut out = BitWriter::default();
        steps.iter().for_each(|&steps| out.put(steps, bits));
        out.finish(&mut body);
    }
    [head, body].concat()
}

/// What the summary says of each column.
pub fn summaries<S: Storage>(
    blob: &RawBlob,
    map: &Map<S>,
) -> tinpack_core::Result<Vec<ColumnSummary>> {
    let mut all = Vec::new();
    while let Some((entry, _)) = map_tables(map).column_entry(all.len() as u16)?
        && all.len() < MAX_COLUMNS
    {
        all.push(ColumnSummary {
            name: blob.text(TAG_COLUMN, all.len())?.unwrap_or_default(),
            on_faces: true,
            step: entry.scale.step(),
            has_missing: entry.has_missing != 0,
        });
    }
    Ok(all)
}

pub fn read(map: &Map<&[u8]>) -> Checked<Vec<FeatureColumn>> {
    let tables = map_tables(map);
    let (texts, length) = tables.container.section(Section::Metadata)?;
    let mut columns = Vec::new();
    // Each column has bytes of its own, so the section's length bounds the work.
    let mut used = 0u64;
    for (number, column) in (0..=u16::MAX).zip(map.columns()) {
        let column = column?;
        let Some((entry, _)) = tables.column_entry(number)? else { break };
        used += (map.feature_count() * u64::from(entry.bits)).div_ceil(8);
        let fits = (1..=41).contains(&entry.bits)
            && usize::from(number) < MAX_COLUMNS
            && used <= tables.container.section(Section::MapColumns)?.1;
        require(fits && is_sound(&entry.scale), "a column's record is wrong")?;
        let name = find_text(&texts[..length as usize], TAG_COLUMN, number.into())?;
        let steps =
            |id| tables.feature_steps(FeatureId(id), &column).map(Option::unwrap_or_default);
        let steps =
            (0..map.feature_count()).map(steps).collect::<tinpack_core::Result<Vec<_>>>()?;
        require(steps.iter().all(|&steps| steps <= MAX_STEPS + 2), "a value is too large")?;
        require(name.is_some_and(|name| !name.is_empty()), "a column has no name")?;
        let name = name.unwrap_or_default().to_owned();
        columns.push(FeatureColumn { name, scale: entry.scale, steps });
    }
    Ok(columns)
}
