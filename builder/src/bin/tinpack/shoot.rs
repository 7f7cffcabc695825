//! `tinpack shoot`: what a vertical ray from each point hits first.

use std::io::Write;

use tinpack::{Blob, Layout};

use crate::Outcome;
use crate::query::{Questions, implicit, map};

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
    let mut answers = match blob.summary()?.layout {
        Layout::Implicit => implicit::shooting(&blob, args.down)?,
        _ => map::shooting(&blob, args.down)?,
    };
    args.questions.answer(&mut *answers, false, out)
}
