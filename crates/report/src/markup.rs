//! Text and numbers on their way into HTML or SVG.

use wardrop_network::Time;

/// Safe between tags and inside a quoted attribute.
pub(crate) fn escape(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for letter in text.chars() {
        match letter {
            '&' => safe.push_str("&amp;"),
            '<' => safe.push_str("&lt;"),
            '>' => safe.push_str("&gt;"),
            '"' => safe.push_str("&quot;"),
            '\'' => safe.push_str("&#39;"),
            // XML has no way to write most control characters.
            _ if letter.is_control() => safe.push(' '),
            _ => safe.push(letter),
        }
    }
    safe
}

/// For a chart, which may be saved as XML.
pub(crate) fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// The text, as a link if there is a fragment of the page to lead to.
pub(crate) fn anchor(text: &str, fragment: Option<&str>) -> String {
    match fragment {
        Some(fragment) => format!("<a href=\"#{}\">{}</a>", escape(fragment), escape(text)),
        None => escape(text),
    }
}

/// `1234.5` as `1,234.5`; a dash for what is not a number.
pub(crate) fn grouped(value: f64, decimals: usize) -> String {
    if !value.is_finite() {
        return "–".into();
    }
    let mut text = format!("{:.decimals$}", value.abs());
    let whole_digits = text.find('.').unwrap_or(text.len());
    for position in (1..whole_digits).rev().skip(2).step_by(3) {
        text.insert(position, ',');
    }
    let rounds_to_zero = !text.contains(|digit| matches!(digit, '1'..='9'));
    if value < 0.0 && !rounds_to_zero {
        text.insert(0, '−');
    }
    text
}

/// Puts a plus sign before a number above zero.
pub(crate) fn signed(mut number: String) -> String {
    if !number.starts_with('−') && number.contains(|digit| matches!(digit, '1'..='9')) {
        number.insert(0, '+');
    }
    number
}

/// 0.01 as `1%`.
pub(crate) fn percent(share: f64, decimals: usize) -> String {
    grouped(share * 100.0, decimals) + if share.is_finite() { "%" } else { "" }
}

pub(crate) fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count as f64, 0), if count == 1 { "" } else { "s" })
}

pub(crate) fn minutes(seconds: f64) -> String {
    format!("{}\u{a0}min", grouped(seconds / 60.0, 1))
}

pub(crate) fn distance(metres: f64) -> String {
    match metres < 999.5 {
        true => format!("{}\u{a0}m", grouped(metres, 0)),
        false => format!("{}\u{a0}km", grouped(metres / 1e3, 1)),
    }
}

/// `07:15`, with seconds where there are any.
pub(crate) fn clock(time: Time) -> String {
    let seconds = time.seconds().round() as u32;
    let text = format!("{:02}:{:02}", seconds / 3_600, seconds / 60 % 60);
    if seconds.is_multiple_of(60) { text } else { format!("{text}:{:02}", seconds % 60) }
}

/// A link's name and id, or its id alone.
pub(crate) fn link_label(id: &str, name: &str) -> String {
    if name.is_empty() || name == id { id.into() } else { format!("{name} ({id})") }
}

/// The part of an address that selects something on a report's map.
pub(crate) fn fragment(kind: &str, id: &str) -> String {
    let encode = |byte: u8| match byte.is_ascii_alphanumeric() || b"-._".contains(&byte) {
        true => char::from(byte).to_string(),
        false => format!("%{byte:02X}"),
    };
    format!("{kind}={}", id.bytes().map(encode).collect::<String>())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_grouped_in_threes() {
        let cases = [(999.0, 0, "999"), (1234567.0, 0, "1,234,567"), (-1234.56, 1, "−1,234.6")];
        for (value, decimals, text) in cases {
            assert_eq!(grouped(value, decimals), text);
        }
        assert_eq!(grouped(-0.01, 1), "0.0");
        assert_eq!(grouped(f64::NAN, 1), "–");
    }
}
