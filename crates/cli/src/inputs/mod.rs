//! The commands that make and review scenarios.

mod check;
mod example;
mod import;

use crate::Status;
pub use import::{Import, save, save_import, save_import_with};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Write an embedded scenario to edit, or list them
    #[command(after_help = "Example:\n  wardrop example district -o district")]
    Example(example::Flags),
    /// Review a scenario: every error and warning at once
    #[command(after_help = "The exit status is 1 if there is an error, and else 0.\n\n\
                            Example:\n  wardrop check district --json")]
    Check(check::Flags),
}

impl Command {
    pub fn execute(self) -> anyhow::Result<Status> {
        match self {
            Command::Example(flags) => flags.execute(),
            Command::Check(flags) => flags.execute(),
        }
    }
}
