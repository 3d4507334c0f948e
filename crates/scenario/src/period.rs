//! A period of the demand or of a count, from a row or from a flag.

use std::str::FromStr;

use wardrop_tables::input::{Column, Row};
use wardrop_tables::limits;

use crate::read::parse_period;

const DAY: f64 = 86_400.0;

/// Seconds from midnight.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Period {
    pub start: f64,
    pub end: f64,
}

impl Period {
    pub const FIRST_HOUR: Period = Period { start: 0.0, end: 3_600.0 };

    /// `None` unless the end follows the start, within the horizon.
    pub fn new(start: f64, end: f64) -> Option<Period> {
        (0.0 <= start && start < end && end <= limits::HORIZON).then_some(Period { start, end })
    }

    /// `None` if both cells are empty, or if they leave a fault.
    pub fn of_row(row: &Row<'_>, start: Column, end: Column) -> Option<Period> {
        if row.is_empty(start) && row.is_empty(end) {
            return None;
        }
        row.require(&[start, end]);
        let (from, to) = row.period(start, end);
        let period = Period::new(from?, to?);
        if period.is_none() {
            let remedy = "give a later end; past midnight, go on with 24:15";
            row.refuse(end, "empty-period", "is not after the start", remedy);
        }
        period
    }

    /// The time that two periods share.
    pub fn overlap(self, other: Period) -> Option<Period> {
        Period::new(self.start.max(other.start), self.end.min(other.end))
    }

    pub fn seconds(self) -> f64 {
        self.end - self.start
    }
}

impl FromStr for Period {
    type Err = String;

    fn from_str(text: &str) -> Result<Period, String> {
        // 1800-3600 may be seconds as well.
        let period = parse_period(text).filter(|period| text.contains(':') || period.1 <= DAY);
        period.and_then(|(start, end)| Period::new(start, end)).ok_or(format!(
            "write a start and a later end, up to {}:00, such as 7:00-9:00",
            limits::HORIZON / 3_600.0
        ))
    }
}
