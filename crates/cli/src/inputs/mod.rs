//! The commands that make and review scenarios.

mod import;

pub use import::{Import, save_import};

#[derive(clap::Subcommand)]
pub enum Command {}

impl Command {
    pub fn execute(self) -> anyhow::Result<crate::Status> {
        match self {}
    }
}
