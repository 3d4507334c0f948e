//! A page of figures, tables and charts, in the order in which they are added.

mod table;

pub use table::{Cell, Table};

use crate::markup::escape;

const STYLE: &str = include_str!("../../web/style/page.css");

/// One headline number.
#[derive(Clone, Debug)]
pub struct Figure {
    label: String,
    value: String,
    note: String,
}

impl Figure {
    /// The value carries its unit: `12.4 min`.
    pub fn new(label: impl Into<String>, value: impl Into<String>) -> Self {
        Self { label: label.into(), value: value.into(), note: String::new() }
    }

    /// A line of context under the value.
    pub fn note(self, note: impl Into<String>) -> Self {
        Self { note: note.into(), ..self }
    }

    fn html(&self) -> String {
        let [label, value, note] = [&self.label, &self.value, &self.note].map(|text| escape(text));
        format!(
            "<div class=\"figure\"><dt>{label}</dt><dd class=\"value\">{value}</dd>\
             <dd class=\"note\">{note}</dd></div>\n"
        )
    }
}

/// One HTML file that needs no server and no network. Its charts save as SVG, its tables as CSV.
///
/// ```
/// use wardrop_report::{Cell, Figure, Page, Table};
///
/// let mut runs = Table::new("Runs", ["Method", "Gap"]);
/// runs.row(["msa".into(), Cell::percent(0.0123, 2)]);
/// let mut page = Page::new("Step sizes");
/// page.figures([Figure::new("Runs", "1")]).heading("Results").table(&runs);
/// assert!(page.html().contains("1.23%"));
/// ```
#[derive(Clone, Debug)]
pub struct Page {
    title: String,
    body: String,
}

impl Page {
    pub fn new(title: impl Into<String>) -> Self {
        Self { title: title.into(), body: String::new() }
    }

    pub fn heading(&mut self, text: &str) -> &mut Self {
        self.add(format!("<h2>{}</h2>\n", escape(text)))
    }

    pub fn paragraph(&mut self, text: &str) -> &mut Self {
        self.add(format!("<p>{}</p>\n", escape(text)))
    }

    pub fn warning(&mut self, text: &str) -> &mut Self {
        self.add(format!("<p class=\"warning\" role=\"note\">{}</p>\n", escape(text)))
    }

    pub fn figures(&mut self, figures: impl IntoIterator<Item = Figure>) -> &mut Self {
        let figures: String = figures.into_iter().map(|figure| figure.html()).collect();
        self.add(format!("<dl class=\"figures\">\n{figures}</dl>\n"))
    }

    pub fn table(&mut self, table: &Table) -> &mut Self {
        self.add(table.html())
    }

    /// Sets charts side by side where there is room.
    pub fn charts(&mut self, charts: impl IntoIterator<Item = impl Picture>) -> &mut Self {
        let card = |svg| format!("<figure class=\"card picture\">{svg}</figure>\n");
        let cards: String = charts.into_iter().map(|chart| card(chart.picture())).collect();
        self.add(format!("<div class=\"cards\">\n{cards}</div>\n"))
    }

    pub fn html(&self) -> String {
        let title = escape(&self.title);
        format!(
            "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n<title>{title}</title>\
             <style>{STYLE}</style>\n<main><h1>{title}</h1>\n{}</main>\n</html>\n",
            self.body
        )
    }

    fn add(&mut self, html: String) -> &mut Self {
        self.body += &html;
        self
    }
}

/// A chart that a [`Page`] can hold.
pub trait Picture {
    /// As SVG, with its text escaped.
    fn picture(&self) -> String;
}

impl Picture for crate::chart::Chart {
    fn picture(&self) -> String {
        self.svg()
    }
}

impl Picture for crate::chart::HeatMap {
    fn picture(&self) -> String {
        self.svg()
    }
}
