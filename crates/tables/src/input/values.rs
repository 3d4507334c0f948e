//! Numbers, times and names as people write them.

use std::borrow::Cow;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mark {
    Point,
    Comma,
}

/// A cell read as a number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Reading {
    /// With the decimal mark that it proves, if any.
    Sure(f64, Option<Mark>),
    /// Such as `1,234`, whose `mark` may set off decimals or thousands.
    Either {
        mark: Mark,
        decimals: f64,
        thousands: f64,
    },
    NoNumber,
}

pub(super) fn read_number(text: &str) -> Reading {
    if let Ok(value) = text.parse::<f64>() {
        return match text.find('.') {
            None => Reading::Sure(value, None),
            Some(_) if is_grouped(text, '.') => either(text, Mark::Point, value),
            Some(_) => Reading::Sure(value, Some(Mark::Point)),
        };
    }
    let text = narrowed(text);
    if let Ok(value) = text.parse() {
        return Reading::Sure(value, None);
    }
    match (with_mark(&text, '.'), with_mark(&text, ',')) {
        (Some(point), Some(comma)) if point == comma => Reading::Sure(point, None),
        (Some(_), Some(comma)) => either(&text, Mark::Comma, comma),
        (Some(point), None) => Reading::Sure(point, Some(Mark::Point)),
        (None, Some(comma)) => Reading::Sure(comma, Some(Mark::Comma)),
        (None, None) => Reading::NoNumber,
    }
}

fn either(text: &str, mark: Mark, decimals: f64) -> Reading {
    let thousands = text.replace(['.', ','], "").parse().unwrap_or(decimals);
    Reading::Either { mark, decimals, thousands }
}

/// The value if `mark` sets off the decimals, and any other mark the thousands.
fn with_mark(text: &str, mark: char) -> Option<f64> {
    let (whole, fraction) = text.split_once(mark).unwrap_or((text, ""));
    let group = whole.chars().find(|letter| ".,' \u{a0}\u{202f}\u{2009}’".contains(*letter));
    let whole = match group {
        Some(group) if is_grouped(whole, group) => whole.replace(group, ""),
        Some(_) => return None,
        None => whole.into(),
    };
    format!("{whole}.{fraction}").parse().ok()
}

/// Whether these are digits in threes, such as `-12,345,678`.
fn is_grouped(text: &str, mark: char) -> bool {
    let digits = |group: &str| group.bytes().all(|digit| digit.is_ascii_digit());
    let mut groups = text.strip_prefix(['-', '+']).unwrap_or(text).split(mark);
    let first = groups.next().unwrap_or_default();
    (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && groups.all(|group| group.len() == 3 && digits(group))
        && digits(first)
}

/// Full-width letters and the typographic minus, as ASCII.
fn narrowed(text: &str) -> Cow<'_, str> {
    if text.is_ascii() {
        return text.into();
    }
    let narrow = |letter: char| match letter {
        '\u{ff01}'..='\u{ff5e}' => char::from((u32::from(letter) - 0xfee0) as u8),
        '−' => '-',
        other => other,
    };
    text.chars().map(narrow).collect()
}

/// A finite number outside a table, where no neighbour tells what `1,234` means: it is refused.
pub fn parse_number(text: &str) -> Option<f64> {
    match read_number(text.trim()) {
        Reading::Sure(value, _) | Reading::Either { mark: Mark::Point, decimals: value, .. } => {
            value.is_finite().then_some(value)
        }
        _ => None,
    }
}

/// As [`parse_number`], and `25%` is 0.25.
pub fn parse_share(text: &str) -> Option<f64> {
    match text.trim_end().strip_suffix('%') {
        Some(percent) => Some(parse_number(percent)? / 100.0),
        None => parse_number(text),
    }
}

/// Seconds from `26100`, `7:15`, `07:15:00`, `7:15 am` or `25:00`.
pub fn parse_time(text: &str) -> Option<f64> {
    if text.contains(':') { parse_clock(text) } else { parse_number(text) }
}

pub(super) fn parse_clock(text: &str) -> Option<f64> {
    let text = text.trim().to_ascii_lowercase();
    let halves = [("am", 0), ("a.m.", 0), ("pm", 12), ("p.m.", 12)];
    let half = halves.iter().find_map(|&(word, add)| Some((text.strip_suffix(word)?, add)));
    let mut parts = half.map_or(&text[..], |half| half.0.trim_end()).splitn(3, ':');
    let mut hours: u32 = parts.next()?.parse().ok()?;
    let minutes: u32 = parts.next().filter(|minutes| minutes.len() == 2)?.parse().ok()?;
    let seconds = parts.next().map_or(Some(0.0), |part| part.replace(',', ".").parse().ok())?;
    if let Some((_, add)) = half {
        hours = (1..=12).contains(&hours).then_some(hours % 12 + add)?;
    }
    (minutes < 60 && (0.0..60.0).contains(&seconds))
        .then(|| f64::from(hours) * 3_600.0 + f64::from(minutes) * 60.0 + seconds)
}

/// A name or keyword with only its letters and digits, in lower case: `Link Id` and `link_id`
/// are then the same.
pub fn simplified(name: &str) -> String {
    narrowed(name).chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_with_one_meaning_are_read() {
        for text in ["1234.5", "1,234.5", "1.234,5", "1\u{a0}234,5", "1'234.5", "1,2345e3"] {
            assert_eq!(parse_number(text), Some(1_234.5), "{text}");
        }
        assert_eq!(parse_number("1.234.567"), Some(1_234_567.0));
        assert_eq!(parse_number("0,125"), Some(0.125));
        assert_eq!(parse_number("−１２"), Some(-12.0));
        for text in ["1,234", "1,23,4", "12 m", "NaN", "inf", "1e999", "", ",", "1 2"] {
            assert_eq!(parse_number(text), None, "{text}");
        }
    }

    #[test]
    fn times_are_seconds_or_a_clock() {
        for text in ["26100", "7:15", "07:15:00", "7:15 AM", "7:15:00 a.m."] {
            assert_eq!(parse_time(text), Some(26_100.0), "{text}");
        }
        assert_eq!(parse_time("12:30 am"), Some(1_800.0));
        assert_eq!(parse_time("25:00"), Some(90_000.0));
        for text in ["7:75", "7:5", "-1:00", "13:00 pm", "7:15:nan", "7:"] {
            assert_eq!(parse_time(text), None, "{text}");
        }
    }
}
