//! `tinpack transect`: the profile of a mesh along a path.

use std::io::Write;

use tinpack::Blob;

use crate::query::{Csv, Questions};
use crate::{Outcome, text};

/// List the triangles along a path, with the values at each edge
#[derive(clap::Args)]
#[command(after_help = "\
The points are joined in order by straight segments. Writes CSV: distance, x, y, face, source_face if
the blob kept ids, and each column. There is a row at each point and at each edge between. A hole
or the outside has a row whose face is empty.

Examples:
  tinpack transect bay.tin --at -76.4,37.5 --at -76.0,37.6
  tinpack transect hills.tin route.csv > profile.csv")]
pub struct Args {
    #[command(flatten)]
    questions: Questions,
}

pub fn run(args: &Args, out: &mut dyn Write) -> Outcome {
    let blob = Blob::open(&args.questions.blob)?;
    let mut locator = blob.locator()?.rounded(true);
    // What the blob cannot be asked is refused before any point is read.
    locator.transect(&[])?;
    let transect = locator.transect(&args.questions.all_points()?)?;

    let (fields, mut csv) = (locator.fields(), Csv::new(out));
    let mut names = ["distance", "x", "y", "face"].map(str::to_owned).to_vec();
    names.extend(fields.source_id.then(|| "source_face".to_owned()));
    names.extend(fields.columns.iter().map(|name| text::printable(name)));
    csv.header(std::iter::empty(), &names)?;
    for (at, found) in transect.rows() {
        [at.distance, at.position[0], at.position[1]].into_iter().for_each(|it| csv.number(it));
        csv.optional_id(found.map(|found| found.face().0));
        if fields.source_id {
            csv.optional_id(found.and_then(|found| found.source_id()));
        }
        for column in 0..fields.columns.len() {
            csv.optional_number(found.and_then(|found| found.value(column)));
        }
        csv.end_row()?;
    }
    csv.flush()?;
    if transect.rows().len() > 0 && transect.rows().all(|(_, found)| found.is_none()) {
        let warning = "the path does not touch the mesh; x is the longitude or the easting";
        text::tell("warning", &warning);
    }
    Ok(())
}
