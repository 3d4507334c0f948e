//! The rows of a table by their ids.

use wardrop_tables::fault::{Fault, quoted};
use wardrop_tables::input::{Column, Ids, Row};

pub(super) struct Register<T> {
    thing: &'static str,
    file: &'static str,
    ids: Ids,
    lines: Vec<u64>,
    pub items: Vec<T>,
    /// The table was refused, so an id that is not here is no news.
    pub is_lost: bool,
}

impl<T> Register<T> {
    pub fn new(thing: &'static str, file: &'static str) -> Self {
        let (ids, lines, items) = Default::default();
        Register { thing, file, ids, lines, items, is_lost: false }
    }

    /// The id in this cell, unless it is empty or taken, which leaves a fault.
    pub fn new_id<'r>(&self, row: &Row<'r>, column: Column) -> Option<&'r str> {
        row.require(&[column]);
        let id = row.id(column)?;
        let Some(known) = self.ids.exact(id) else { return Some(id) };
        let (thing, line) = (self.thing, self.lines[known]);
        let cause = format!("{thing} {} is defined twice, first on line {line}", quoted(id));
        let remedy = format!("give each {thing} its own id, or delete one row");
        row.add_at(column, Fault::error("repeated-id", cause, remedy));
        None
    }

    /// As `new_id`, but a row that nothing refers to may do without one.
    pub fn optional_id(&self, row: &Row<'_>, column: Column) -> Option<String> {
        if row.is_empty(column) {
            return Some(format!("line {}", row.line()));
        }
        self.new_id(row, column).map(String::from)
    }

    /// An id that is taken keeps its earlier item.
    pub fn insert(&mut self, id: &str, row: &Row<'_>, item: T) {
        if self.ids.insert(id, self.items.len()).is_ok() {
            self.items.push(item);
            self.lines.push(row.line());
        }
    }

    pub fn get(&self, id: &str) -> Option<&T> {
        self.ids.find(id).map(|position| &self.items[position])
    }

    /// The position of the item that this cell names. An unknown id leaves a fault.
    pub fn position(&self, row: &Row<'_>, column: Column) -> Option<usize> {
        self.position_of(row.text(column), row, column)
    }

    /// As `position`, for one id of a list in the cell.
    pub fn position_of(&self, id: &str, row: &Row<'_>, column: Column) -> Option<usize> {
        let found = self.ids.find(id);
        if found.is_none() && !id.is_empty() && !self.is_lost {
            let cause = format!("there is no {} {}", self.thing, quoted(id));
            let remedy = format!("correct the id, or add the {} to {}", self.thing, self.file);
            row.add_at(column, Fault::error("unknown-id", cause, remedy));
        }
        found
    }

    pub fn find(&self, row: &Row<'_>, column: Column) -> Option<&T> {
        self.position(row, column).map(|position| &self.items[position])
    }

    pub fn find_mut(&mut self, row: &Row<'_>, column: Column) -> Option<&mut T> {
        self.position(row, column).map(|position| &mut self.items[position])
    }
}
