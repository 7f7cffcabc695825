//! `tinpack completions`.

/// Print shell completions
#[derive(clap::Args)]
pub struct Args {}

pub fn run(_: &Args, _: &mut dyn std::io::Write) -> crate::Outcome {
    Err(tinpack::Error::Options("this release has no completions".to_owned()).into())
}
