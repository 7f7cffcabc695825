//! `tinpack completions`: the script that teaches a shell the commands and their options.

use std::io::Write;

use clap::CommandFactory;
use clap_complete::Shell;

/// Print the script that completes tinpack's commands and options in a shell
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  tinpack completions bash > ~/.local/share/bash-completion/completions/tinpack
  tinpack completions zsh > ~/.zfunc/_tinpack
  tinpack completions fish > ~/.config/fish/completions/tinpack.fish")]
pub struct Args {
    /// The shell
    #[arg(ignore_case = true)]
    shell: Shell,
}

pub fn run(args: &Args, out: &mut dyn Write) -> crate::Outcome {
    // The generator panics if a write fails, as it would into a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut crate::Command::command(), "tinpack", &mut script);
    Ok(out.write_all(&script)?)
}
