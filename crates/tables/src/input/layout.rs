//! Finds a table in its file: the delimiter, and the header below any title rows.

use super::values::simplified;

const DELIMITERS: [u8; 4] = *b",;\t|";
/// Lines that may stand above the header.
const TITLE_LINES: usize = 50;

#[derive(Clone, Debug)]
pub(super) struct Layout {
    pub delimiter: u8,
    pub header: Vec<String>,
    /// From 1.
    pub header_line: u64,
    /// Where the line after the header starts.
    pub body: usize,
}

impl Layout {
    /// The first of the lines that name most of the wanted columns, split the way that gives most
    /// cells. With none wanted, it is the first of the widest lines.
    pub fn find(text: &str, wanted: &[&str]) -> Option<Layout> {
        let mut best: Option<((usize, usize), Layout)> = None;
        let mut body = 0;
        for (line, header_line) in text.split_inclusive('\n').take(TITLE_LINES).zip(1..) {
            body += line.len();
            for delimiter in DELIMITERS {
                let header = split(line, delimiter);
                let found = wanted.iter().filter(|names| position(&header, names).is_some());
                let named = header.iter().filter(|name| !name.is_empty()).count();
                // A matrix has an empty corner, so its header names one cell fewer than its rows.
                let corner = usize::from(named > 1 && header[0].is_empty());
                let score = (found.count(), named + corner);
                if named > 0 && best.as_ref().is_none_or(|best| score > best.0) {
                    best = Some((score, Layout { delimiter, header, header_line, body }));
                }
            }
            if best.as_ref().is_some_and(|best| best.0.0 == wanted.len().max(1)) {
                break;
            }
        }
        best.map(|best| best.1)
    }
}

/// The column with the first of these names, which are parted by `|`.
pub(super) fn position(header: &[String], names: &str) -> Option<usize> {
    let mut names = names.split('|').map(simplified);
    names.find_map(|name| {
        header.iter().position(|cell| cell.len() >= name.len() && simplified(cell) == name)
    })
}

pub(super) fn reader(text: &str, delimiter: u8) -> csv::Reader<&[u8]> {
    let mut builder = csv::ReaderBuilder::new();
    builder.delimiter(delimiter).has_headers(false).flexible(true).from_reader(text.as_bytes())
}

fn split(line: &str, delimiter: u8) -> Vec<String> {
    // No header is this long, and a file that is one huge line should not be split four times.
    let line = &line[..line.floor_char_boundary(1 << 18)];
    let line = without_space_before_quotes(line, delimiter);
    let record = reader(&line, delimiter).into_records().next().and_then(Result::ok);
    record.iter().flatten().map(|name| trimmed(name).into()).collect()
}

pub(super) fn trimmed(cell: &str) -> &str {
    match cell.as_bytes() {
        [b'!'..=b'~', .., b'!'..=b'~'] | [b'!'..=b'~'] | [] => cell,
        _ => cell.trim_matches(|letter: char| letter.is_whitespace() || letter == '\0'),
    }
}

/// Makes `a, "b, c"` two cells, as its writer meant.
pub(super) fn without_space_before_quotes(text: &str, delimiter: u8) -> String {
    let mut tidy = String::with_capacity(text.len());
    let mut quoted = false;
    for part in text.split_inclusive('"') {
        let opens_cell = part.strip_suffix('"').map(|before| before.trim_end_matches(' '));
        match opens_cell.filter(|before| before.ends_with([char::from(delimiter), '\n'])) {
            Some(before) if !quoted => {
                tidy.extend([before, "\""]);
                quoted = true;
            }
            _ => {
                // A quote straight after a closing one is a doubled quote, and the cell goes on.
                quoted = !quoted && part == "\"";
                tidy.push_str(part);
            }
        }
    }
    tidy
}
