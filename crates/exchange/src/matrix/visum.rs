//! The text matrices of PTV Visum: `$O` lists cells, and `$V` lists zones and then all values.
//!
//! Letters after the first say what precedes them: `M` a mode number, `N` no period and no factor.

use wardrop_scenario::Period;
use wardrop_tables::fault::{Fault, Faults, quoted};

use super::context::{
    Context, Entry, MAX_ZONES, Matrix, Side, bad_volume, is_volume, unknown_zone,
};

pub(super) fn is_visum(text: &str) -> bool {
    let mut lines = Words::new(text).lines;
    lines.next().is_some_and(|(_, first)| first.starts_with('$'))
}

pub(super) fn read(
    file: &str,
    text: &str,
    context: &Context<'_>,
    faults: &mut Faults,
) -> Result<Matrix, Fault> {
    let mut reader = Reader { words: Words::new(text), file, context, faults, factor: 1.0 };
    reader.matrix().map_err(|fault| reader.place(fault))
}

/// The words outside comments.
struct Words<'a> {
    lines: Box<dyn Iterator<Item = (u64, &'a str)> + 'a>,
    rest: &'a str,
    line: u64,
}

impl<'a> Words<'a> {
    fn new(text: &'a str) -> Self {
        let lines = (1..).zip(text.lines().map(str::trim));
        let lines = lines.filter(|(_, line)| !line.is_empty() && !line.starts_with('*'));
        Words { lines: Box::new(lines), rest: "", line: 1 }
    }

    /// `None` at the end, or at a later section such as `$NAMES`.
    fn next(&mut self) -> Option<&'a str> {
        if self.rest.is_empty() {
            (self.line, self.rest) =
                self.lines.next().filter(|(_, line)| !line.starts_with('$'))?;
        }
        let parts = |letter: char| letter.is_whitespace() || letter == ';';
        let (word, rest) = self.rest.split_once(parts).unwrap_or((self.rest, ""));
        self.rest = rest.trim_start_matches(parts);
        Some(word)
    }

    fn expect(&mut self, what: &str) -> Result<&'a str, Fault> {
        self.next().ok_or_else(|| malformed(format!("the matrix ends where {what} should stand")))
    }
}

fn malformed(cause: impl Into<String>) -> Fault {
    Fault::error("bad-matrix", cause, "save the matrix again from Visum, in format $O or $V")
}

/// No mark stands between thousands here, and a dash is 0.
fn number(word: &str) -> Option<f64> {
    if word == "-" { Some(0.0) } else { word.replace(',', ".").parse().ok() }
}

/// `7.30` is half past seven.
fn clock(word: &str) -> Result<f64, Fault> {
    let hundredths = number(&word.replace(':', ".")).map(|time| (time * 100.0).round());
    let time = hundredths.filter(|&time| time >= 0.0 && time % 100.0 < 60.0);
    let seconds = time.map(|time| (time / 100.0).floor() * 3_600.0 + time % 100.0 * 60.0);
    seconds.ok_or_else(|| malformed(format!("{} is not a time in hours.minutes", quoted(word))))
}

struct Reader<'a, 'f> {
    words: Words<'a>,
    file: &'a str,
    context: &'a Context<'a>,
    faults: &'f mut Faults,
    factor: f64,
}

impl Reader<'_, '_> {
    fn place(&self, fault: Fault) -> Fault {
        fault.in_file(self.file).at_line(self.words.line)
    }

    fn matrix(&mut self) -> Result<Matrix, Fault> {
        let first = self.words.lines.next().map_or("", |(_, line)| line);
        let kind = first.split([';', ' ', '\t']).next().unwrap_or(first).to_ascii_uppercase();
        let (layout, flags) = kind.split_at_checked(2).unwrap_or_default();
        if !["$O", "$V"].contains(&layout) || !flags.chars().all(|flag| "MNR".contains(flag)) {
            return Err(malformed(format!("{} is not a format that is read", quoted(&kind))));
        }
        if flags.contains('M') {
            self.words.expect("the mode")?;
        }
        let period = if flags.contains('N') { None } else { self.period_and_factor()? };
        let entries = if layout == "$O" { self.listed()? } else { self.square()? };
        Ok(Matrix { file: self.file.into(), period, entries, ..Matrix::default() })
    }

    fn period_and_factor(&mut self) -> Result<Option<Period>, Fault> {
        let start = clock(self.words.expect("the period")?)?;
        let end = clock(self.words.expect("the period's end")?)?;
        let period = Period::by_the_clock(start, end);
        // A matrix without times has 0.00 0.00.
        if period.is_none() && (start, end) != (0.0, 0.0) && self.context.options.periods.is_empty()
        {
            let cause = "the period ends before it starts, or past the horizon";
            return Err(Fault::error("bad-matrix", cause, "correct it, or give --period"));
        }
        if !self.words.rest.is_empty() {
            return Err(malformed("the line of the period holds more than two times"));
        }
        let factor = self.words.expect("the factor")?;
        let is_alone = self.words.rest.is_empty();
        self.factor = (number(factor).filter(|&factor| is_alone && is_volume(factor)))
            .ok_or_else(|| malformed("this line should hold the factor alone"))?;
        Ok(period)
    }

    /// Adds the entry for a volume above 0, or else its fault.
    fn add(
        &mut self,
        entries: &mut Vec<Entry>,
        word: &str,
        entry: impl FnOnce(f64) -> Result<Entry, Fault>,
    ) {
        let entry = match number(word).filter(|&volume| is_volume(volume)) {
            Some(0.0) => return,
            Some(volume) => entry(volume * self.factor),
            None => Err(bad_volume(word)),
        };
        entries.extend(
            self.faults
                .keep(entry.map_err(|fault| fault.in_file(self.file).at_line(self.words.line))),
        );
    }

    fn listed(&mut self) -> Result<Vec<Entry>, Fault> {
        let (mut entries, context) = (Vec::new(), self.context);
        let zone = |id: &str| context.zone(id).ok_or_else(|| unknown_zone(id));
        while let Some(origin) = self.words.next() {
            let line = self.words.line;
            let (destination, volume) = (self.words.next(), self.words.next());
            let fills_line = line == self.words.line && self.words.rest.is_empty();
            let Some((destination, volume)) = destination.zip(volume).filter(|_| fills_line) else {
                self.words.line = line;
                return Err(malformed("the line should hold an origin, a destination and a value"));
            };
            let entry = |volume| Ok(Entry::new(zone(origin)?, zone(destination)?, volume));
            self.add(&mut entries, volume, entry);
        }
        Ok(entries)
    }

    fn square(&mut self) -> Result<Vec<Entry>, Fault> {
        let size = self.words.expect("the number of zones")?;
        let size =
            size.parse().ok().filter(|&size: &usize| size <= MAX_ZONES).ok_or_else(|| {
                malformed(format!("{} is not a number of zones up to {MAX_ZONES}", quoted(size)))
            })?;
        let ids: Result<Vec<&str>, _> = (0..size).map(|_| self.words.expect("a zone")).collect();
        let side = Side::new(ids?, self.context)?;
        let mut entries = Vec::new();
        for cell in 0..size * size {
            let word = self.words.expect("a value")?;
            self.add(&mut entries, word, |volume| side.entry(cell / size, cell % size, volume));
        }
        match self.words.next() {
            Some(_) => Err(malformed(format!("there are more than {size} × {size} values"))),
            None => Ok(entries),
        }
    }
}
