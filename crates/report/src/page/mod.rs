//! A page of figures, tables and charts, in the order in which they are added.

mod modules;
mod table;

use std::path::Path;

use serde_json::Value;
use wardrop_tables::output::{OutputError, write_file};

pub(crate) use modules::{Library, Module, modules};
pub use table::{Cell, Table};

use crate::markup::{anchor, escape};

const STYLE: &str = include_str!("../../web/style/page.css");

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
    pub fn good(self, good: impl Into<Option<bool>>) -> Self {
        Self { verdict: good.into(), ..self }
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
#[derive(Clone, Debug)]
pub struct Page {
    title: String,
    subtitle: String,
    basis: Vec<String>,
    source: Source,
    headings: Vec<String>,
    body: String,
    application: Application,
}

/// What a chart or a table that is saved from the page says it shows.
#[derive(Clone, Debug, Default)]
struct Source {
    subject: String,
    runs: Vec<String>,
}

/// What a kind of page adds to the parts that all have.
#[derive(Clone, Debug)]
pub(crate) struct Application {
    pub styles: &'static [&'static str],
    pub libraries: &'static [Library],
    /// The first starts the page.
    pub modules: &'static [Module],
    /// The browser is otherwise told to refuse every request.
    pub loads_images: bool,
}

const PLAIN: Application =
    Application { styles: &[], libraries: &[], modules: modules!["plain.js"], loads_images: false };

impl Page {
    pub fn new(title: impl Into<String>) -> Self {
        Self::running(title.into(), PLAIN)
    }

    pub(crate) fn running(title: String, application: Application) -> Self {
        let (subtitle, body, source) = Default::default();
        Self { title, subtitle, basis: vec![], source, headings: vec![], body, application }
    }

    /// A few words beside the title.
    pub fn subtitle(&mut self, text: &str) -> &mut Self {
        self.subtitle = text.into();
        self
    }

    /// A line under the title that says what the figures rest on. Saved pictures repeat it.
    pub fn basis(&mut self, text: String) -> &mut Self {
        self.basis.push(text);
        self
    }

    /// Names what is saved from the page.
    pub fn source(&mut self, subject: &str, runs: Vec<String>) -> &mut Self {
        self.source = Source { subject: subject.into(), runs };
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

    /// Sets narrow tables side by side where there is room, and leaves out the empty ones.
    pub fn tables(&mut self, tables: &[Table]) -> &mut Self {
        let cards: String = tables.iter().filter(|it| !it.is_empty()).map(Table::html).collect();
        self.add(format!("<div class=\"cards\">\n{cards}</div>\n"))
    }

    /// Sets charts side by side where there is room. The script of a plain page draws them. The
    /// `subject` tells them from others of the same title once they are saved.
    pub fn charts(&mut self, subject: &str, charts: impl IntoIterator<Item = Value>) -> &mut Self {
        let card = |chart: Value| {
            let data = escape(&chart.to_string());
            format!("<p data-chart=\"{data}\"><noscript>A chart needs JavaScript.</noscript></p>\n")
        };
        let cards: String = charts.into_iter().map(card).collect();
        let subject = escape(subject);
        self.add(format!("<div class=\"cards\" data-subject=\"{subject}\">\n{cards}</div>\n"))
    }

    pub fn html(&self) -> String {
        let Application { styles, libraries, modules, loads_images } = self.application;
        let [title, subtitle] = [&self.title, &self.subtitle].map(|text| escape(text));
        let line = |text: &String| format!("<p class=\"basis\">{}</p>", escape(text));
        format!(
            "<!doctype html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <meta name=\"generator\" content=\"wardrop {version}\">\n\
             <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; \
             script-src 'unsafe-inline' data:; style-src 'unsafe-inline'; img-src data:{images}\">\n\
             <link rel=\"icon\" href=\"data:,\">\n<title>{title}</title>\n\
             <style>\n{STYLE}{styles}</style>\n</head>\n\
             <body data-subject=\"{subject}\" data-runs=\"{runs}\">\n<main>\n\
             <header><h1>{title}</h1><p>{subtitle}</p>{contents}{basis}</header>\n{body}{licences}\
             </main>\n{scripts}</body>\n</html>\n",
            version = env!("CARGO_PKG_VERSION"),
            images = if loads_images { " https: http: file:" } else { "" },
            styles = styles.concat(),
            subject = escape(&self.source.subject),
            runs = escape(&Value::from(&self.source.runs[..]).to_string()),
            basis = self.basis.iter().map(line).collect::<String>(),
            contents = self.contents(),
            body = self.body,
            licences = modules::licences(libraries),
            scripts = modules::scripts(libraries, modules),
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
