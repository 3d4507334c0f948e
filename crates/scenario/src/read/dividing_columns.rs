//! Columns of a table of trips that are not read, and that say its rows do not add up.

use wardrop_tables::fault::{Fault, quoted};
use wardrop_tables::input::{Column, Row, Table};

use crate::words::is_motor_use;

/// Their values stand for matrices of which a run loads one.
const CASES: &str = "day day_type weekday year scenario";
/// So do theirs, unless the rows have times of their own.
const TIMES: &str =
    "period time_period time_of_day tod hour interval time_slice depart departure departure_time";
/// And theirs, unless the rows have classes.
const CLASSES: &str = "mode trip_mode vehicle_type vehicle_class user_class agent_type";
const WITHOUT_A_CAR: [&str; 5] = ["transit", "pt", "rail", "train", "tram"];

/// What the table's reader tells apart by itself.
#[derive(Clone, Copy, Debug)]
pub struct Known<'a> {
    pub times: bool,
    pub classes: bool,
    /// Those about which the user has spoken, and those that hold the trips.
    pub columns: &'a [Column],
}

pub struct DividingColumns {
    /// Each with the line and the value of the first row, until one differs.
    columns: Vec<(Column, Option<(u64, String)>)>,
    mode: Option<Column>,
    /// From the column's name.
    remedy: fn(&str) -> String,
}

impl DividingColumns {
    pub fn of(table: &Table, known: Known<'_>, remedy: fn(&str) -> String) -> DividingColumns {
        let find = |name| table.find(name).filter(|column| !known.columns.contains(column));
        let lists = [(CASES, false), (TIMES, known.times), (CLASSES, known.classes)];
        let names = lists.into_iter().filter(|list| !list.1).flat_map(|list| list.0.split(' '));
        let columns = names.filter_map(find).map(|column| (column, None)).collect();
        DividingColumns { columns, mode: find("mode|trip_mode"), remedy }
    }

    /// Refuses a row of trips without a car, and the first that differs in each column.
    pub fn check(&mut self, row: &Row<'_>) {
        let remedy = self.remedy;
        let refuse = |column, problem: &str| {
            let cause = format!("{} {problem}", quoted(row.text(column)));
            let fault = row.place(column, Fault::error("mixed-demand", cause, ""));
            let remedy = remedy(fault.column.as_deref().unwrap_or_default());
            row.add(fault.with_remedy(remedy));
        };
        if let Some(mode) = self.mode {
            let word = row.text(mode).to_lowercase();
            if !is_motor_use(&word) || WITHOUT_A_CAR.contains(&word.as_str()) {
                return refuse(mode, "puts no car on the road");
            }
        }
        self.columns.retain_mut(|(column, first)| {
            let (line, first) = first.get_or_insert_with(|| (row.line(), row.text(*column).into()));
            let is_same = first.eq_ignore_ascii_case(row.text(*column));
            if !is_same {
                refuse(*column, &format!("would be added to the {} of line {line}", quoted(first)));
            }
            is_same
        });
    }
}
