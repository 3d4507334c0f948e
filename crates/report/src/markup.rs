//! Text and numbers on their way into HTML or SVG.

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
