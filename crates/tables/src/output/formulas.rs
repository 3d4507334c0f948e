//! Users' text stays text in a spreadsheet.

use std::borrow::Cow;

use crate::input::decode;

/// The lines from which a table's delimiter is judged.
const SAMPLED_LINES: usize = 50;

/// Puts `'` before text that a spreadsheet would run as a formula. Numbers and ids such as `-12`
/// or `-45#0` can call nothing and stay as they are, so that they still join to the user's tables.
pub fn guarded(text: &str) -> Cow<'_, str> {
    if is_formula(text) { format!("'{text}").into() } else { text.into() }
}

/// The text that [`guarded`] was given.
pub fn unguarded(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|text| is_formula(text)).unwrap_or(cell)
}

fn is_formula(text: &str) -> bool {
    // Looking past apostrophes makes `unguarded` the exact inverse.
    let text = text.trim_start_matches(['\'', ' ']);
    let in_an_id = |letter: char| letter.is_alphanumeric() || "-_.#:; ".contains(letter);
    match text.as_bytes().first() {
        Some(b'=' | b'@' | b'\t' | b'\r') => true,
        Some(b'+') => text.parse::<f64>().is_err(),
        Some(b'-') => !text.chars().all(in_an_id) && text.parse::<f64>().is_err(),
        _ => false,
    }
}

/// A copy of a user's table with each cell [`guarded`], which our readers read as the original.
/// A table without formulas keeps its bytes.
///
/// ```
/// use wardrop_tables::output::guarded_table;
/// let copy = guarded_table(b"id;note;change\n=a;\"@b;=c\";-1,5\n'=d; +e;x,=y\n");
/// assert_eq!(&copy[..], b"id;note;change\n'=a;\"'@b;=c\";-1,5\n'=d; '+e;x,=y\n");
/// ```
pub fn guarded_table(bytes: &[u8]) -> Cow<'_, [u8]> {
    let Ok(text) = decode(bytes.into()) else { return bytes.into() };
    let delimiter = delimiter(&text);
    let mut copy = String::with_capacity(text.len());
    for cell in cells(&text, delimiter) {
        let rest = cell.trim_start_matches(|letter: char| letter.is_whitespace() || letter == '"');
        let value = rest.trim_end_matches([delimiter, '\n', ' ', '"']);
        let is_number = || value.replace(',', ".").parse::<f64>().is_ok();
        let runs = !value.starts_with('\'') && is_formula(value) && !is_number();
        copy.extend([&cell[..cell.len() - rest.len()], if runs { "'" } else { "" }, rest]);
    }
    if copy.len() == text.len() { bytes.into() } else { copy.into_bytes().into() }
}

/// The one that most lines have.
fn delimiter(text: &str) -> char {
    let lines = || text.lines().take(SAMPLED_LINES);
    let uses = |&letter: &char| {
        let counts = lines().map(|line| line.matches(letter).count());
        counts.fold((0, 0), |(lines, all), count| (lines + count.min(1), all + count))
    };
    ['|', '\t', ';', ','].into_iter().max_by_key(uses).unwrap_or(',')
}

/// As written, each with the delimiter or line end that follows it.
fn cells(text: &str, delimiter: char) -> impl Iterator<Item = &str> {
    let (mut is_blank, mut has_quotes, mut in_quotes) = (true, false, false);
    text.split_inclusive(move |letter| {
        if letter == '"' && (is_blank || has_quotes) {
            (has_quotes, in_quotes) = (true, !in_quotes);
        }
        let ends = !in_quotes && (letter == delimiter || letter == '\n');
        is_blank = ends || (is_blank && letter == ' ');
        has_quotes &= !ends;
        ends
    })
}
