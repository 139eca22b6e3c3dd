//! `subspace-codes completions`

use std::io::Write;

use clap::{Args, Command};
use clap_complete::Shell;

use super::failure::Failure;
use super::output::Output;

const EXAMPLES: &str = "\
Examples:
  source <(subspace-codes completions bash)
  subspace-codes completions fish > ~/.config/fish/completions/subspace-codes.fish";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Flags {
    /// The shell
    shell: Shell,
}

pub(super) fn run(flags: &Flags, mut command: Command) -> Result<(), Failure> {
    // The generator panics if a write fails, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(flags.shell, &mut command, env!("CARGO_BIN_NAME"), &mut script);
    let mut output = Output::create(None)?;
    output.write_all(&script).map_err(|error| output.failure(&error))?;
    output.finish()
}
