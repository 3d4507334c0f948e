//! `wardrop example`.

use std::path::PathBuf;

use wardrop::examples;
use wardrop_tables::output::{Contents, NewFolder, OutputError};

use crate::Status;
use crate::messages::to_stdout;

#[derive(clap::Args)]
pub struct Flags {
    /// Without a name, the examples are listed
    name: Option<String>,
    /// The folder to write [default: NAME]
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
}

impl Flags {
    pub fn execute(self) -> anyhow::Result<Status> {
        let Some(name) = self.name else { return list() };
        let example = examples::named(&name)?;
        let folder = self.output.unwrap_or_else(|| name.into());
        let draft = NewFolder::begin(&folder, Contents::SCENARIO)?;
        for (file, bytes) in example.files {
            std::fs::write(draft.path().join(file), bytes).map_err(OutputError::at(&folder))?;
        }
        draft.commit()?;
        eprintln!("Wrote {0}. Run it with `wardrop run {0} -o results`.", folder.display());
        Ok(Status::Done)
    }
}

fn list() -> anyhow::Result<Status> {
    let width = examples::all().iter().map(|example| example.name.len()).max().unwrap_or(0);
    for example in examples::all() {
        to_stdout(format!("{:width$}  {}\n", example.name, example.description))?;
    }
    eprintln!("Write one with `wardrop example NAME -o DIR`.");
    Ok(Status::Done)
}
