//! Building a map in pieces: arrange it, pack it in the profile that was asked for or fits, write.

use std::path::Path;

use tinpack_core::raw::{LAYOUT_PIECES, Section, feature};

use super::arrange::{Arranged, arrange};
use super::{borders, chains, pack};
use crate::model::target::Target;
use crate::support::rim;
use crate::{Builder, Error, Kind, Profile, Report, Result, Source};

/// The most segments in a piece.
fn piece_size(profile: Profile) -> usize {
    match profile {
        Profile::Fast | Profile::Chip => 16,
        Profile::Balanced => 48,
        Profile::Small => 256,
    }
}

fn check(builder: &Builder) -> Result<()> {
    if builder.ids_out.is_none() {
        return Ok(());
    }
    let problem = "a map's ids are its features' positions in the input; leave --ids-out out";
    Err(Error::Options(problem.to_owned()))
}

pub fn build(
    builder: &Builder,
    sources: &mut [&mut dyn Source],
    output: Option<&Path>,
) -> Result<(Vec<u8>, Report)> {
    check(builder)?;
    let recipe = &builder.recipe;
    let mut target = Target::new(output)?;
    let Arranged { map, rounding, columns, findings, notes, suggests_lonlat } =
        arrange(builder, sources)?;
    let (mut chains, vertices) = chains::chains(&map.edges);
    let [x_bits, y_bits] = pack::piece_widths(&map, 1).position;
    borders::order(&mut chains, map.kind, x_bits.max(y_bits).into());
    let rim = rim::section(rounding.largest_displacement, &map.grid[0]);
    let rim = rim.filter(|_| map.kind == Kind::Polygons);
    let mut write = |profile: Profile| {
        builder.report("packing", 0, None)?;
        let most = recipe.piece_size.unwrap_or(piece_size(profile));
        let sections = pack::pack(&map, &chains, vertices, most)?;
        target.clear()?;
        let mut sections = Vec::from_iter(sections.iter().map(|(id, bytes)| (*id, &bytes[..])));
        // It goes beside the header, which is read with it.
        rim.iter().for_each(|rim| sections.insert(1, (Section::Rim, rim)));
        let needs = if map.columns.is_empty() { 0 } else { feature::MAP_COLUMNS };
        target.write_sections((map.kind, LAYOUT_PIECES, needs), &sections)?;
        target.read(&super::CODEC, |blob| Ok((profile, blob.summary()?.sizes)))
    };
    let (mut profile, mut sizes) =
        write(recipe.max_size.map_or(recipe.profile, |_| Profile::Fast))?;
    if let Some(limit) = recipe.max_size {
        for smaller in [Profile::Balanced, Profile::Small] {
            if sizes.bytes > limit {
                (profile, sizes) = write(smaller)?;
            }
        }
        if sizes.bytes > limit {
            let over = sizes.bytes - limit;
            let step = rounding.step;
            let cause =
                format!("the smallest profile takes {} bytes, {over} over the limit", sizes.bytes);
            let remedy = format!(
                "each tenfold --precision from {step:e} saves about {} bytes, or simplify the map",
                vertices * 83 / 100
            );
            return Err(Error::input(sources[0].name(), crate::Place::Whole, cause, remedy));
        }
    }
    builder.report("finishing", 0, None)?;
    let report = Report {
        kind: map.kind,
        profile,
        least_error: None,
        faces: map.features.into(),
        vertices,
        welded: 0,
        sizes,
        grid: rounding,
        columns,
        findings,
        notes,
        resumed: 0,
        suggests_lonlat,
    };
    Ok((target.commit()?, report))
}
