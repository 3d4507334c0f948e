//! What the user chooses about an import of matrices.

use std::path::PathBuf;

use wardrop_scenario::Period;

use super::profile::Profile;

/// What a row of a table with no header stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    /// An origin, a destination and their trips.
    Cells,
    /// An origin, and its trips to each zone.
    Rows,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TripEnd {
    Origins,
    Destinations,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The matrices to take from files that hold several, in this order.
    pub tables: Vec<String>,
    /// One for all matrices, or one for each.
    pub classes: Vec<String>,
    /// One for all matrices, or one for each. It overrides a Visum file's own.
    pub periods: Vec<Period>,
    /// Columns of a long table, each with a value: only rows that hold it are read.
    pub rows: Vec<(String, String)>,
    /// Columns of a long table whose different values are all one matrix.
    pub sum_over: Vec<String>,
    /// The OMX lookup that holds the zone ids.
    pub lookup: Option<String>,
    pub profile: Option<Profile>,
    /// For a table with no header that may be read either way.
    pub layout: Option<Layout>,
    pub factor: f64,
    /// A table of each zone's origins and destinations, to which the trips are grown.
    pub trip_ends: Option<PathBuf>,
    /// The end whose total holds, where the two differ.
    pub keep_total: Option<TripEnd>,
    /// Whether the scenario's cells stay. Otherwise only those of other classes do.
    pub append: bool,
}

impl Default for Options {
    fn default() -> Self {
        let (tables, classes, periods, rows, sum_over) = Default::default();
        Options {
            tables,
            classes,
            periods,
            rows,
            sum_over,
            lookup: None,
            profile: None,
            layout: None,
            factor: 1.0,
            trip_ends: None,
            keep_total: None,
            append: false,
        }
    }
}

impl Options {
    /// Those of `rows` in their order, and then those of `sum_over`.
    pub(super) fn named_columns(&self) -> impl Iterator<Item = &str> {
        self.rows.iter().map(|row| &row.0).chain(&self.sum_over).map(String::as_str)
    }
}
