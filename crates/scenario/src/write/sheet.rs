//! A table with many columns, of which a row fills a few by name.

use std::fmt::Display;

use wardrop_tables::input::join_list;
use wardrop_tables::output::Table;

use crate::Files;

pub(super) enum Cell<'a> {
    Text(&'a str),
    Number(f64),
}

impl<'a, T: AsRef<str> + ?Sized> From<&'a T> for Cell<'a> {
    fn from(text: &'a T) -> Self {
        Cell::Text(text.as_ref())
    }
}

impl From<f64> for Cell<'_> {
    fn from(number: f64) -> Self {
        Cell::Number(number)
    }
}

impl From<Option<f64>> for Cell<'_> {
    fn from(number: Option<f64>) -> Self {
        number.map_or(Cell::Text(""), Cell::Number)
    }
}

/// `row!(sheet, link_id = &link.id, length = link.length)`, in the order of the columns.
macro_rules! row {
    ($sheet:expr, $($column:ident = $value:expr),+ $(,)?) => {
        $sheet.add(&[$((stringify!($column), $value.into())),+])
    };
}
pub(super) use row;

pub(super) struct Sheet {
    file: &'static str,
    columns: Vec<&'static str>,
    table: Table,
    rows: usize,
}

impl Sheet {
    /// `columns` has spaces between the names.
    pub fn new(file: &'static str, columns: &'static str) -> Sheet {
        let columns: Vec<&str> = columns.split_whitespace().collect();
        Sheet { file, table: Table::new(&columns), columns, rows: 0 }
    }

    /// For a table whose rows need an id of their own.
    pub fn next_id(&self) -> f64 {
        (self.rows + 1) as f64
    }

    pub fn add(&mut self, cells: &[(&str, Cell<'_>)]) {
        let mut cells = cells.iter().peekable();
        for &column in &self.columns {
            match cells.next_if(|cell| cell.0 == column).map(|cell| &cell.1) {
                Some(Cell::Text(text)) => self.table.text(text),
                Some(Cell::Number(number)) => self.table.number(*number),
                None => self.table.empty(),
            };
        }
        assert!(cells.next().is_none(), "a cell of {} is out of order", self.file);
        self.table.end_row();
        self.rows += 1;
    }

    /// A table with no rows is left out.
    pub fn save(self, files: &mut Files) {
        if self.rows > 0 {
            files.insert(self.file.into(), self.table.bytes().into());
        }
    }
}

/// With `;` between the items.
pub(super) fn listed(items: impl IntoIterator<Item = impl Display>) -> String {
    join_list(items.into_iter().map(|item| item.to_string()))
}

/// `None` for 0, which is what an empty cell means.
pub(super) fn unless_zero(number: f64) -> Option<f64> {
    (number != 0.0).then_some(number)
}
