//! Names that are nearly, but not quite, the ones that a reader knows.

use super::values::simplified;

/// Units with which people end a column's name, [`simplified`].
const UNITS: &str = "vph vphpl vehh vehhr pcu pcuh perlane perhour s sec secs seconds min mins \
                     minutes h hr hour hours hhmm m km ft mi kph kmh mph usd eur gbp cents";

/// One letter too many, too few, wrong or out of place. A short word with another letter in it is
/// another word, as `line` is beside `lane`; and so is one with another digit.
pub fn is_slip_for(written: &str, meant: &str) -> bool {
    let letters = |word: &str| word.replace(|letter: char| letter.is_ascii_digit(), "");
    let is_other_word = written.len() == meant.len()
        && (letters(written) == letters(meant)
            || meant.len() <= 4 && strsim::levenshtein(written, meant) == 1);
    written.len() < 40 && strsim::damerau_levenshtein(written, meant) == 1 && !is_other_word
}

/// A slip, or the name with a unit after it.
pub(super) fn resembles_column(written: &str, name: &str) -> bool {
    let (before_brackets, name) = (written.split(['(', '[']).next(), simplified(name));
    let written = simplified(before_brackets.unwrap_or(written));
    let is_unit = |rest: &str| rest.is_empty() || UNITS.split_whitespace().any(|unit| unit == rest);
    written.strip_prefix(&name).is_some_and(is_unit)
        || name.len() > 3 && is_slip_for(&written, &name)
}
