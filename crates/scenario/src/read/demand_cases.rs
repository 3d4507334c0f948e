//! Columns of `demand.csv` that are not read, and that say its rows do not add up.

use wardrop_tables::fault::quoted;
use wardrop_tables::input::{Column, Row, Table, simplified};

use crate::words::is_motor_use;

/// Their values stand for matrices of which a run loads one.
const CASES: [&str; 5] = ["day", "day_type", "weekday", "year", "scenario"];
/// So do theirs, unless the rows have classes.
const MODES: [&str; 2] = ["mode", "trip_mode"];
const WITHOUT_A_CAR: [&str; 5] = ["transit", "pt", "rail", "train", "tram"];

pub(super) struct Cases {
    /// Each with its value in the first row, until one differs.
    columns: Vec<(Column, Option<String>)>,
    mode: Option<Column>,
}

impl Cases {
    pub fn of(table: &Table, has_classes: bool) -> Cases {
        let find = |name: &&str| {
            let at = table.header().iter().position(|own| simplified(own) == simplified(name));
            at.map(Column::at)
        };
        let mode = MODES.iter().find_map(find);
        let columns = CASES.iter().filter_map(find).chain(mode.filter(|_| !has_classes));
        Cases { columns: columns.map(|column| (column, None)).collect(), mode }
    }

    pub fn check(&mut self, row: &Row<'_>) {
        if let Some(mode) = self.mode {
            let word = row.text(mode).to_lowercase();
            if !is_motor_use(&word) || WITHOUT_A_CAR.contains(&word.as_str()) {
                return row.refuse(
                    mode,
                    "mixed-demand",
                    "puts no car on the road",
                    "delete such rows",
                );
            }
        }
        self.columns.retain_mut(|(column, first)| {
            let first = first.get_or_insert_with(|| row.text(*column).into());
            let is_same = first == row.text(*column);
            if !is_same {
                let problem = format!("would be added to the rows with {}", quoted(first));
                let remedy = "keep the rows of one; or rename the column: to class if it names \
                              classes, and to anything else if the rows add up";
                row.refuse(*column, "mixed-demand", &problem, remedy);
            }
            is_same
        });
    }
}
