//! Commands.

#[derive(clap::Subcommand)]
pub enum Command {}

impl Command {
    pub fn execute(self) -> anyhow::Result<crate::Status> {
        match self {}
    }
}
