//! Finds the least error at which a terrain fits a size, by building it several times.

use std::fs;
use std::path::Path;

use super::codecs;
use crate::support::atomic_file::{Output, hidden_beside};
use crate::{Builder, Error, Layout, Place, Profile, Report, Result, Source};

/// The errors that are tried are the rungs of a ladder, whose rung 0 is 1. They have at most three
/// digits, and each is at most 2.5% above the one before.
type Rung = i32;

const DECADE: Rung = 160;
const FIRST: Rung = 2 * DECADE;
const HIGHEST: Rung = 8 * DECADE;
/// This rung stands for no error at all.
const ZERO: Rung = -9 * DECADE;

fn error_at(rung: Rung) -> f64 {
    let hundredths = match rung.rem_euclid(DECADE) {
        nth @ ..50 => 100 + 2 * nth,
        nth @ ..110 => 200 + 5 * (nth - 50),
        nth => 500 + 10 * (nth - 110),
    };
    let text = format!("{hundredths}e{}", rung.div_euclid(DECADE) - 2);
    if rung == ZERO { 0.0 } else { text.parse().expect("it is a number") }
}

/// What a build at one rung came to.
#[derive(Clone, Copy)]
struct Trial {
    rung: Rung,
    bytes: u64,
    /// The error is far below the step of the heights, so less would change little.
    is_nearly_exact: bool,
}

/// A rung that fits `limit` while the one below does not, or else the smallest trial.
///
/// It comes from above, where builds are cheap. Bytes go roughly as a power of the error.
fn search(
    limit: u64,
    mut build: impl FnMut(Rung) -> Result<Trial>,
) -> Result<std::result::Result<Rung, Trial>> {
    let room = |trial: Trial| (limit as f64 / trial.bytes as f64).log10();
    let (mut fits, mut over) = (build(FIRST)?, None);
    while fits.bytes > limit {
        if fits.rung == HIGHEST {
            return Ok(Err(fits));
        }
        over = Some(fits);
        fits = build(if fits.rung == FIRST { FIRST + DECADE } else { HIGHEST })?;
    }
    // How many trials in a row have fitted, or have not if it is negative.
    let mut streak = 0i32;
    while fits.rung - over.map_or(ZERO - 1, |over| over.rung) > 1 {
        let rung = match over {
            None if fits.is_nearly_exact => ZERO,
            None => {
                let down = (room(fits) * f64::from(DECADE)) as Rung;
                (fits.rung - down.clamp(1 << streak.min(7), DECADE)).max(ZERO)
            }
            Some(over) => {
                let share = room(fits) / (room(fits) - room(over));
                let share = if streak.abs() > 2 { 0.5 } else { share };
                let down = (share * f64::from(fits.rung - over.rung)).round() as Rung;
                (fits.rung - down).clamp(over.rung + 1, fits.rung - 1)
            }
        };
        match build(rung)? {
            trial if trial.bytes <= limit => (fits, streak) = (trial, streak.max(0) + 1),
            trial => (over, streak) = (Some(trial), streak.min(0) - 1),
        }
    }
    Ok(Ok(fits.rung))
}

/// Builds `sources` afresh, thinned to `error`.
fn build_at(
    builder: &Builder,
    sources: &mut [&mut dyn Source],
    output: Option<&Path>,
    error: f64,
) -> Result<(Vec<u8>, Report)> {
    for source in sources.iter_mut() {
        if source.fingerprint().is_none() || !source.thin_afresh(error)? {
            return Err(Error::Options(format!(
                "--max-error auto reads points or rasters several times, and {} is no regular \
                 file; save it as one",
                source.name()
            )));
        }
    }
    (codecs::to_build(builder.recipe.layout, false).build)(builder, sources, output)
}

/// Builds at the least error that fits `limit`.
pub fn build(
    builder: &Builder,
    sources: &mut [&mut dyn Source],
    output: Option<&Path>,
    limit: u64,
) -> Result<(Vec<u8>, Report)> {
    let (mut last, recipe) = (builder.clone(), &builder.recipe);
    if recipe.layout != Layout::Pieces {
        let problem = "only the pieces layout can be fitted to a size; give --max-error a height";
        return Err(Error::Options(problem.to_owned()));
    }
    let picks_profile = !builder.has_profile && recipe.piece_size.is_none();
    last.recipe.max_size = picks_profile.then_some(limit);
    let mut trying = Builder { strict: false, ids_out: None, ..last.clone() };
    trying.recipe.max_size = None;
    if picks_profile {
        trying.recipe.profile = Profile::Small;
    }
    // An output that cannot be written fails before the search.
    let held = output.map(Output::create).transpose()?;
    let draft = output.map(|path| hidden_beside(path, ".trial"));
    let found = search(limit, |rung| {
        let built = build_at(&trying, sources, draft.as_deref(), error_at(rung));
        let _ = draft.as_ref().map(fs::remove_file);
        // The next search would start from its first trial, so this one's stages are of no use.
        if let Err(Error::Interrupted { work_dir: Some(folder) }) = &built {
            let _ = fs::remove_dir_all(folder);
            return Err(Error::Interrupted { work_dir: None });
        }
        let (_, Report { sizes, columns, .. }) = built?;
        let is_nearly_exact = columns.iter().any(|(_, z)| z.step > 10.0 * error_at(rung));
        Ok(Trial { rung, bytes: sizes.bytes, is_nearly_exact })
    })?;
    drop(held);
    let error = found.map(error_at).map_err(|Trial { bytes, .. }| {
        let cause = format!("at any error it takes {bytes} bytes or more, and {limit} are allowed");
        let remedy = "raise --max-size, or fill its gaps, whose outlines are never thinned";
        Error::input(sources[0].name(), Place::Whole, cause, remedy)
    })?;
    let (bytes, report) = build_at(&last, sources, output, error)?;
    Ok((bytes, Report { least_error: Some(error), ..report }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rungs_rise_by_small_steps() {
        for rung in ZERO + 1..HIGHEST {
            let ratio = error_at(rung + 1) / error_at(rung);
            assert!(1.009 < ratio && ratio < 1.0251, "{rung}");
        }
    }

    #[test]
    fn a_search_ends_at_the_edge_in_few_trials() {
        let curves: [fn(f64) -> f64; 3] = [
            |error| 300.0 + 4e6 / (error + 0.3).powf(1.4),
            |error| 300.0 + 1e3 / (error + 1e-4).powi(2),
            |error| if error < 7.0 { 1e7 } else { 300.0 },
        ];
        for (curve, limit) in curves.iter().flat_map(|it| [9, 12, 16, 20, 40].map(|n| (it, 1 << n)))
        {
            let (bytes_at, mut trials) = (|rung| curve(error_at(rung)) as u64, 0);
            let found = search(limit, |rung| {
                trials += 1;
                Ok(Trial { rung, bytes: bytes_at(rung), is_nearly_exact: error_at(rung) < 1e-3 })
            });
            let least = (ZERO..=HIGHEST).find(|&rung| bytes_at(rung) <= limit);
            assert_eq!(found.unwrap().ok(), least);
            assert!(trials <= 24, "{trials} for {limit}");
        }
    }
}
