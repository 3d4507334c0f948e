//! What is wrong with an input: where, why and what to do.
//!
//! A reader goes on after a fault and collects them all in [`Faults`], so that the user sees
//! everything in one go.

mod list;

use std::fmt;
use std::path::Path;

use serde::Serialize;

pub use list::{Checked, FaultGroup, Faults};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    /// The input is refused.
    Error,
    /// The input is read as it stands, and deserves a second look.
    Warning,
    /// What a reader assumed or left out.
    Note,
}

/// One thing that is wrong. It is boxed, so that a `Result` that holds it stays small.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(transparent)]
pub struct Fault(Box<FaultParts>);

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct FaultParts {
    pub severity: Severity,
    /// A stable name such as `unknown-node`, by which repeats are grouped.
    pub kind: &'static str,
    pub file: Option<String>,
    /// From 1.
    pub line: Option<u64>,
    /// The name of a column, an attribute or a setting.
    pub column: Option<String>,
    pub cause: String,
    /// May be empty in a note.
    pub remedy: String,
}

impl std::ops::Deref for Fault {
    type Target = FaultParts;
    fn deref(&self) -> &FaultParts {
        &self.0
    }
}

impl Fault {
    pub fn new(
        severity: Severity,
        kind: &'static str,
        cause: impl Into<String>,
        remedy: impl Into<String>,
    ) -> Fault {
        let (cause, remedy) = (cause.into(), remedy.into());
        let (file, line, column) = (None, None, None);
        Fault(Box::new(FaultParts { severity, kind, file, line, column, cause, remedy }))
    }

    pub fn error(kind: &'static str, cause: impl Into<String>, remedy: impl Into<String>) -> Fault {
        Fault::new(Severity::Error, kind, cause, remedy)
    }

    pub fn warning(
        kind: &'static str,
        cause: impl Into<String>,
        remedy: impl Into<String>,
    ) -> Fault {
        Fault::new(Severity::Warning, kind, cause, remedy)
    }

    pub fn note(kind: &'static str, cause: impl Into<String>) -> Fault {
        Fault::new(Severity::Note, kind, cause, "")
    }

    /// A file that the system would not give us.
    pub fn unreadable(file: impl AsRef<Path>, error: &std::io::Error) -> Fault {
        use std::io::ErrorKind::*;
        let (cause, remedy) = match error.kind() {
            NotFound => ("there is no such file or folder".into(), "check the path"),
            IsADirectory => ("this is a folder".into(), "name a file in it"),
            NotADirectory => ("this is not a folder".into(), "name the folder of the files"),
            FileTooLarge => (error.to_string(), "unpack it yourself if it is real, or cut it down"),
            PermissionDenied => (format!("it cannot be read: {error}"), "check its permissions"),
            _ => (format!("it cannot be read: {error}"), "check that the file is whole"),
        };
        Fault::error("unreadable-file", cause, remedy).in_file(file)
    }

    #[must_use]
    pub fn in_file(mut self, file: impl AsRef<Path>) -> Fault {
        self.0.file = Some(file.as_ref().display().to_string());
        self
    }

    #[must_use]
    pub fn at_line(mut self, line: impl Into<Option<u64>>) -> Fault {
        self.0.line = line.into();
        self
    }

    #[must_use]
    pub fn in_column(mut self, column: impl Into<String>) -> Fault {
        self.0.column = Some(column.into());
        self
    }

    #[must_use]
    pub fn with_remedy(mut self, remedy: String) -> Fault {
        self.0.remedy = remedy;
        self
    }

    #[must_use]
    pub fn with_severity(mut self, severity: Severity) -> Fault {
        self.0.severity = severity;
        self
    }
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Severity::Error => "error",
            Severity::Warning => "warning",
            Severity::Note => "note",
        })
    }
}

impl Fault {
    /// `link.csv, line 3, length: cause`, with control characters made harmless to a terminal.
    fn write_place_and_cause(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let line = self.line.map(|line| format!("line {line}"));
        let place: Vec<&str> =
            [&self.file, &line, &self.column].into_iter().flatten().map(String::as_str).collect();
        if !place.is_empty() {
            write!(f, "{}: ", printable(&place.join(", ")))?;
        }
        f.write_str(&printable(&self.cause))
    }

    fn write_remedy(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.remedy.is_empty() {
            return Ok(());
        }
        write!(f, "\n  remedy: {}", printable(&self.remedy))
    }
}

/// Without the severity, which the caller's `error:` supplies.
impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write_place_and_cause(f)?;
        self.write_remedy(f)
    }
}

impl std::error::Error for Fault {}

fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for letter in text.chars() {
        if letter.is_control() { shown.extend(letter.escape_default()) } else { shown.push(letter) }
    }
    shown
}

/// The user's text in quotes, cut short if it is long.
pub fn quoted(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((cut, _)) => format!("\"{}…\"", &text[..cut]),
        None => format!("\"{text}\""),
    }
}

/// `1 link`, `2 links`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The known word that a misspelt one most likely stands for.
pub fn nearest<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word: String = word.to_lowercase().chars().take(100).collect();
    let likeness = |other: &str| {
        let other = other.to_lowercase();
        strsim::normalized_damerau_levenshtein(&word, &other) + strsim::jaro_winkler(&word, &other)
    };
    let scored = known.into_iter().map(|other| (likeness(other), other));
    scored.reduce(|best, next| if next.0 > best.0 { next } else { best }).map(|best| best.1)
}
