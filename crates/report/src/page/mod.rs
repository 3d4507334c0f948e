//! A page of figures, tables and charts, in the order in which they are added.

mod script;
mod table;

use std::path::Path;

use wardrop_tables::output::{OutputError, write_file};

pub use table::{Cell, Table};

use crate::markup::{anchor, escape};

const STYLE: &str = include_str!("../../web/style/page.css");
const MODULES: [&str; 2] =
    [include_str!("../../web/src/dom.js"), include_str!("../../web/src/save.js")];

/// One headline number.
#[derive(Clone, Debug)]
pub struct Figure {
    label: String,
    value: String,
    note: String,
    verdict: Option<bool>,
    target: Option<String>,
}

impl Figure {
    /// The value carries its unit: `12.4 min`.
    pub fn new(label: impl Into<String>, value: impl Into<String>) -> Self {
        let (label, value) = (label.into(), value.into());
        Self { label, value, note: String::new(), verdict: None, target: None }
    }

    /// A line of context under the value.
    pub fn note(self, note: impl Into<String>) -> Self {
        Self { note: note.into(), ..self }
    }

    /// Colours the value as good or bad news. Its words must say the same.
    pub fn good(self, good: bool) -> Self {
        Self { verdict: Some(good), ..self }
    }

    /// Makes the value a link to a fragment of this page.
    pub(crate) fn leading_to(self, fragment: String) -> Self {
        Self { target: Some(fragment), ..self }
    }

    fn html(&self) -> String {
        let [label, note] = [&self.label, &self.note].map(|text| escape(text));
        let value = anchor(&self.value, self.target.as_deref());
        let verdict = self.verdict.map_or("", |good| if good { " good" } else { " bad" });
        format!(
            "<div class=\"figure{verdict}\"><dt>{label}</dt><dd class=\"value\">{value}</dd>\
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
    subtitle: String,
    headings: Vec<String>,
    body: String,
    application: Application,
}

/// What an interactive page adds to a plain one.
#[derive(Clone, Debug, Default)]
pub(crate) struct Application {
    pub styles: &'static [&'static str],
    pub libraries: &'static [&'static str],
    pub modules: &'static [&'static str],
    /// The browser is otherwise told to refuse every request.
    pub loads_images: bool,
}

impl Page {
    pub fn new(title: impl Into<String>) -> Self {
        Self::running(title.into(), Application::default())
    }

    pub(crate) fn running(title: String, application: Application) -> Self {
        Self { title, subtitle: String::new(), headings: vec![], body: String::new(), application }
    }

    /// A few words beside the title.
    pub fn subtitle(&mut self, text: &str) -> &mut Self {
        self.subtitle = text.into();
        self
    }

    pub fn heading(&mut self, text: &str) -> &mut Self {
        self.headings.push(text.into());
        self.add(format!("<h2 id=\"part-{}\">{}</h2>\n", self.headings.len(), escape(text)))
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
        let Application { styles, libraries, modules, loads_images } = self.application;
        let [title, subtitle] = [&self.title, &self.subtitle].map(|text| escape(text));
        let libraries: String =
            libraries.iter().map(|library| format!("<script>{library}</script>\n")).collect();
        format!(
            "<!doctype html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <meta name=\"generator\" content=\"wardrop {version}\">\n\
             <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; \
             script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:{images}\">\n\
             <link rel=\"icon\" href=\"data:,\">\n<title>{title}</title>\n\
             <style>\n{STYLE}{styles}</style>\n</head>\n<body>\n<main>\n\
             <header><h1>{title}</h1><p>{subtitle}</p>{contents}</header>\n{body}</main>\n\
             {libraries}<script type=\"module\">\n{script}</script>\n</body>\n</html>\n",
            version = env!("CARGO_PKG_VERSION"),
            images = if loads_images { " https: http: file:" } else { "" },
            styles = styles.concat(),
            contents = self.contents(),
            body = self.body,
            script = script::bundle(&[&MODULES, modules].concat()),
        )
    }

    /// Replaces `file` whole, or leaves it as it was.
    pub fn write(&self, file: &Path) -> Result<(), OutputError> {
        write_file(file, |out| std::io::Write::write_all(out, self.html().as_bytes()))
    }

    /// Links to the headings, where there are enough to get lost among.
    fn contents(&self) -> String {
        if self.headings.len() < 3 {
            return String::new();
        }
        let link = |(number, text): (u32, &String)| anchor(text, Some(&format!("part-{number}")));
        let links: String = (1..).zip(&self.headings).map(link).collect();
        format!("<nav aria-label=\"Parts of the page\">{links}</nav>")
    }

    /// Takes markup, whose text the caller has escaped.
    pub(crate) fn add(&mut self, html: String) -> &mut Self {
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
