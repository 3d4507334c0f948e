//! The line on which each part of a scenario was defined, for faults that are found later.

use std::collections::HashMap;
use std::path::PathBuf;

use wardrop_tables::fault::Fault;

/// Empty for a scenario that came from no folder.
#[derive(Debug, Default)]
pub struct Places {
    /// The row of `config.csv`.
    pub config: Option<u64>,
    pub nodes: Lines,
    pub links: Lines,
    pub movements: Lines,
    pub trips: Lines,
    pub demand: Lines,
    /// By signal, then by plan.
    pub plans: HashMap<usize, Lines>,
}

#[derive(Clone, Debug, Default)]
pub struct Lines {
    file: Option<PathBuf>,
    lines: Vec<u64>,
}

impl Lines {
    pub fn of(file: impl Into<PathBuf>) -> Lines {
        Lines { file: Some(file.into()), lines: Vec::new() }
    }

    pub fn push(&mut self, line: u64) {
        self.lines.push(line);
    }

    pub fn line(&self, position: usize) -> u64 {
        self.lines[position]
    }

    pub fn in_file(&self, fault: Fault) -> Fault {
        match &self.file {
            Some(file) => fault.in_file(file),
            None => fault,
        }
    }

    pub fn at(&self, position: usize, fault: Fault) -> Fault {
        self.in_file(fault).at_line(self.lines.get(position).copied())
    }
}
