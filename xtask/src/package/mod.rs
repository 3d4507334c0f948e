//! Commands.

#[derive(clap::Subcommand)]
pub enum Task {}

impl Task {
    pub fn execute(self) -> anyhow::Result<()> {
        match self {}
    }
}
