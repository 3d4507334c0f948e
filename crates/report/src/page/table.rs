//! Tables, whose numbers are rounded for the eye and kept whole in the markup.

use wardrop_network::Time;

use crate::markup::{anchor, clock, escape, grouped, percent, signed};

#[derive(Clone, Debug)]
pub struct Cell {
    text: String,
    number: Option<f64>,
    target: Option<String>,
}

impl Cell {
    /// What is not a number shows as a dash.
    pub fn number(value: f64, decimals: usize) -> Self {
        Self { text: grouped(value, decimals), number: Some(value), target: None }
    }

    /// Shows 0.01 as `1%`.
    pub fn percent(share: f64, decimals: usize) -> Self {
        Self { text: percent(share, decimals), number: Some(share), target: None }
    }

    /// Shows a plus sign before what is above zero.
    pub fn signed(self) -> Self {
        Self { text: signed(self.text), ..self }
    }

    pub(crate) fn period(start: Time, end: Time) -> Self {
        format!("{}–{}", clock(start), clock(end)).into()
    }

    /// Makes the text a link to a fragment of this page.
    pub(crate) fn leading_to(self, fragment: String) -> Self {
        Self { target: Some(fragment), ..self }
    }

    fn html(&self) -> String {
        let text = anchor(&self.text, self.target.as_deref());
        match self.number {
            None => format!("<td>{text}</td>"),
            Some(value) if value.is_finite() => {
                format!("<td class=\"number\" data-value=\"{value}\">{text}</td>")
            }
            Some(_) => format!("<td class=\"number\" data-value=\"\">{text}</td>"),
        }
    }
}

impl From<String> for Cell {
    fn from(text: String) -> Self {
        Self { text, number: None, target: None }
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

#[derive(Clone, Debug)]
pub struct Table {
    title: String,
    columns: Vec<String>,
    rows: Vec<Vec<Cell>>,
}

impl Table {
    pub fn new(
        title: impl Into<String>,
        columns: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        let columns = columns.into_iter().map(Into::into).collect();
        Self { title: title.into(), columns, rows: vec![] }
    }

    pub fn row(&mut self, cells: impl IntoIterator<Item = Cell>) -> &mut Self {
        self.rows.push(cells.into_iter().collect());
        self
    }

    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    pub(super) fn html(&self) -> String {
        let title = escape(&self.title);
        let heads: String = (0..self.columns.len()).map(|column| self.head(column)).collect();
        let cells = |row: &Vec<Cell>| row.iter().map(Cell::html).collect::<String>();
        let rows: String =
            self.rows.iter().map(|row| format!("<tr>{}</tr>\n", cells(row))).collect();
        format!(
            "<figure class=\"card table\"><figcaption>{title}</figcaption>\n\
             <div class=\"scroll\" tabindex=\"0\" role=\"region\" aria-label=\"{title}\">\
             <table><thead><tr>{heads}</tr></thead><tbody>\n{rows}</tbody></table></div></figure>\n"
        )
    }

    fn head(&self, column: usize) -> String {
        let numeric =
            self.rows.iter().any(|row| row.get(column).is_some_and(|c| c.number.is_some()));
        let class = if numeric { " class=\"number\"" } else { "" };
        format!("<th scope=\"col\"{class}>{}</th>", escape(&self.columns[column]))
    }
}
