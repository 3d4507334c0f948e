//! `wardrop report`.

use std::path::Path;

#[derive(clap::Subcommand)]
pub enum Command {}

impl Command {
    pub fn execute(self) -> anyhow::Result<crate::Status> {
        match self {}
    }
}

/// Writes the page of one results folder.
pub(crate) fn write_page(results: &Path, file: &Path) -> anyhow::Result<()> {
    let page = wardrop_report::Page::new(results.display().to_string());
    Ok(std::fs::write(file, page.html())?)
}
