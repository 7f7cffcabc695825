//! `tinpack shoot`: what a vertical ray from each point hits first.

use std::io::Write;

use tinpack::{Blob, Direction, Kind, QueryError};

use crate::Outcome;
use crate::query::{Questions, Shot};

/// Find the first line or border straight above each point, or below it
#[derive(clap::Args)]
#[command(after_help = "\
Writes CSV: the input's columns, then segment, source_face if the blob kept ids, hit_y, and label
if it has labels. These are empty for a ray that hits nothing.

Examples:
  tinpack shoot rivers.tin --at 31.2,12.5
  tinpack shoot rivers.tin towns.csv --down > rivers_south.csv")]
pub struct Args {
    #[command(flatten)]
    questions: Questions,
    /// Shoot towards lesser y
    #[arg(long)]
    down: bool,
}

pub fn run(args: &Args, out: &mut dyn Write) -> Outcome {
    let blob = Blob::open(&args.questions.blob)?;
    // A surface has no locator, but the reason to give is that it is no map.
    if blob.summary()?.kind == Kind::Surface {
        blob.check(Err(QueryError::WrongKind))?;
    }
    let direction = if args.down { Direction::Down } else { Direction::Up };
    let locator = blob.locator()?.low_memory(true);
    args.questions.answer(&mut Shot::new(locator, direction), false, out)
}
