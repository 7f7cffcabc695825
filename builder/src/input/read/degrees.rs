//! Files that say that their x is a longitude, and so need no `--lonlat`.

use super::mesh::{dhi, netcdf};
use super::{Format, InputFile};
use crate::support::crs::{self, Units};
use crate::support::scale::Step;
use crate::{Builder, Layout, Report, Result, Source};

/// A file of any other format is a plane unless the user says otherwise, whatever its CRS.
fn is_in_degrees(file: &mut InputFile) -> Result<bool> {
    let format = file.peek_format()?;
    // It is opened a second time, which a pipe cannot be.
    if !matches!(format, Format::NetCdf | Format::Dhi) || file.fingerprint().is_none() {
        return Ok(format == Format::Hgt);
    }
    let mut input = file.open()?.0;
    input.memory = file.settings.memory;
    match format {
        Format::NetCdf => netcdf::is_in_degrees(input, &file.settings),
        _ => dhi::is_in_degrees(input),
    }
}

impl Builder {
    /// This builder, with [`lonlat`](Self::lonlat) on if the first source says that it is in
    /// degrees and the other options allow it. Also gives what adds a note of that to the report.
    pub(crate) fn suited<S: Source>(
        &self,
        sources: &mut [S],
    ) -> Result<(Self, impl Fn(Report) -> Report + use<S>)> {
        let recipe = &self.recipe;
        let fits_a_turn =
            |step: f64| Step::new(step).is_some_and(|step| step.in_a_turn().is_some());
        let in_degrees = |crs| crs::units(crs) == Some(Units::Degrees);
        let may = !recipe.lonlat
            && recipe.from_crs.as_deref().is_none_or(in_degrees)
            && recipe.layout == Layout::Pieces
            && recipe.precision.is_none_or(fits_a_turn);
        let mut note = None;
        let first = sources.first_mut().and_then(|source| source.as_any()?.downcast_mut());
        if let Some(file) = first.filter(|_| may)
            && is_in_degrees(file)?
        {
            note = Some(format!("{}: x is a longitude, so it is built with --lonlat", file.name()));
        }
        let builder = self.clone().lonlat(recipe.lonlat || note.is_some());
        let note = note.filter(|_| recipe.to_crs.is_none());
        Ok((builder, move |mut report: Report| {
            report.notes.extend(note.clone());
            report
        }))
    }
}
