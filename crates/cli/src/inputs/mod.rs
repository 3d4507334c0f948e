//! The commands that make and review scenarios.

mod check;
mod example;
mod import;

use std::io::{ErrorKind, Write};

use clap::CommandFactory;

use crate::Status;
pub use import::{Import, save_import};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Write an embedded scenario to edit, or list them
    #[command(after_help = "Example:\n  wardrop example district -o district")]
    Example(example::Flags),
    /// Review a scenario: every error and warning at once
    #[command(after_help = "The exit status is 1 if there is an error, and else 0.\n\n\
                            Example:\n  wardrop check district --json")]
    Check(check::Flags),
    /// Print the script that completes commands in a shell
    #[command(after_help = "Example:\n  wardrop completions bash > \
                            ~/.local/share/bash-completion/completions/wardrop")]
    Completions {
        /// The shell that is to run the script
        shell: clap_complete::Shell,
    },
}

impl Command {
    pub fn execute(self) -> anyhow::Result<Status> {
        match self {
            Command::Example(flags) => flags.execute(),
            Command::Check(flags) => flags.execute(),
            Command::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(
                    shell,
                    &mut crate::Arguments::command(),
                    "wardrop",
                    &mut script,
                );
                print(script)?;
                Ok(Status::Done)
            }
        }
    }
}

/// Unlike `print!`, this lets a reader such as `head` stop early.
fn print(text: impl AsRef<[u8]>) -> std::io::Result<()> {
    match std::io::stdout().write_all(text.as_ref()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        result => result,
    }
}
