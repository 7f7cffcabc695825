//! The `tinpack` command: parses the arguments, runs one command, and turns its outcome into an
//! exit code. Each command is a module with its `Args` and a `run`.

mod build;
mod completions;
mod demo;
mod draw;
mod emit;
mod export;
mod heap;
mod help;
mod index;
mod info;
mod inputs;
mod locate;
mod progress;
mod query;
mod shoot;
mod signals;
mod text;
mod transect;
mod verify;
mod window;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::Parser;

/// Packs triangle meshes and maps into small blobs that are queried where they lie.
#[derive(Parser)]
#[command(name = "tinpack", version, after_help = EXAMPLES)]
enum Command {
    Demo(demo::Args),
    Build(Box<build::Args>),
    Locate(locate::Args),
    Shoot(shoot::Args),
    Transect(transect::Args),
    Info(info::Args),
    Verify(verify::Args),
    Export(export::Args),
    Draw(draw::Args),
    Emit(emit::Args),
    Completions(completions::Args),
}

const EXAMPLES: &str = "\
Examples:
  tinpack demo
  tinpack build hgrid.gr3 -o bay.tin
  tinpack locate bay.tin --at -76.1,37.5
  tinpack build countries.geojson -o world.tin --label NAME";

/// Why a command stopped.
#[derive(Debug, thiserror::Error)]
enum Failure {
    #[error(transparent)]
    Library(#[from] tinpack::Error),
    #[error("cannot write to standard output: {0}")]
    Output(#[from] io::Error),
}

type Outcome<T = ()> = Result<T, Failure>;

/// The command, or else the end of the process.
fn parse() -> Command {
    Command::try_parse().unwrap_or_else(|error| {
        let message = error.to_string();
        let public = text::without_signatures(&message);
        if public == message {
            error.exit();
        }
        let _ = write!(io::stderr(), "{public}");
        std::process::exit(error.exit_code())
    })
}

fn main() -> ExitCode {
    let command = parse();
    signals::survive_file_size_limit();
    let out = &mut io::stdout().lock();
    let outcome = match command {
        Command::Demo(args) => demo::run(&args, out),
        Command::Build(mut args) => build::run(&mut args, out),
        Command::Locate(args) => locate::run(&args, out),
        Command::Shoot(args) => shoot::run(&args, out),
        Command::Transect(args) => transect::run(&args, out),
        Command::Info(args) => info::run(&args, out),
        Command::Verify(args) => verify::run(&args, out),
        Command::Export(args) => export::run(&args),
        Command::Draw(args) => draw::run(&args),
        Command::Emit(args) => emit::run(&args),
        Command::Completions(args) => completions::run(&args, out),
    };
    match outcome.and_then(|()| Ok(out.flush()?)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(Failure::Output(error)) if error.kind() == io::ErrorKind::BrokenPipe => {
            ExitCode::SUCCESS
        }
        Err(failure) => {
            text::tell("error", &failure);
            let usage = matches!(failure, Failure::Library(tinpack::Error::Options(_)));
            ExitCode::from(if usage { 2 } else { 1 })
        }
    }
}
