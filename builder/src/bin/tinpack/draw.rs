//! `tinpack draw`.

/// Draw a blob
#[derive(clap::Args)]
pub struct Args {}

pub fn run(_: &Args) -> crate::Outcome {
    Err(tinpack::Error::Options("this release cannot draw".to_owned()).into())
}
