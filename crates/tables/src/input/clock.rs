//! A bare number is seconds from midnight. These are the signs that its writer meant the clock.

/// What to write instead of a time that is in doubt.
pub const REMEDY: &str = "write a time of day with a colon, as in 07:00; if seconds are \
                                 meant, write them so too, as in 00:11:40 for 700 s";

/// `0700` or `07.30`. No one pads seconds so.
pub fn is_padded(text: &str) -> bool {
    matches!(text.as_bytes(), [b'0', b'0'..=b'9', ..])
        && !text.contains(':')
        && text.contains(|digit| matches!(digit, '1'..='9'))
}

/// `0.291666667`, as a spreadsheet holds 07:00: a whole minute of the day, and no round second.
pub(crate) fn looks_like_share_of_a_day(number: f64) -> bool {
    let is_whole = |number: f64| (number - number.round()).abs() < 1e-3;
    number < 1.0 && is_whole(number * 1_440.0) && !is_whole(number * 1_000.0)
}

/// The seconds that `730` stands for, if it is 07:30.
pub fn as_hours_and_minutes(number: f64) -> Option<f64> {
    let (hours, minutes) = ((number / 100.0).floor(), number % 100.0);
    (number <= 2_400.0 && minutes < 60.0 && minutes % 5.0 == 0.0)
        .then_some(hours * 3_600.0 + minutes * 60.0)
}

/// `7` to `8.5`, or a spreadsheet's shares of a day. As seconds, it is over before a car has
/// crossed a junction or two.
pub fn looks_like_hours(start: f64, end: f64) -> bool {
    start < end && (end <= 24.0 || start > 0.0 && end < 30.0)
}

/// `700` to `830`: a few hours of the day by the clock, and no round period in seconds.
pub fn looks_like_hours_and_minutes(start: f64, end: f64) -> bool {
    let both = |is: &dyn Fn(f64) -> bool| is(start) && is(end);
    let round = if both(&|time| time % 100.0 % 15.0 == 0.0) { 60.0 } else { 30.0 };
    both(&|time| time >= 400.0 && as_hours_and_minutes(time).is_some())
        && (1.0..=400.0).contains(&(end - start))
        && !both(&|time| time % round == 0.0)
}

/// Whether a period in seconds could be taken for one by the clock.
pub fn may_be_misread(start: f64, end: Option<f64>) -> bool {
    end.map_or(start > 0.0 && start <= 2_400.0, |end| {
        looks_like_hours(start, end) || looks_like_hours_and_minutes(start, end)
    })
}

/// `00:11:40` for 700 s, which no reader can doubt. For times within the first hour.
pub fn with_colons(seconds: f64) -> String {
    let (minutes, seconds) = ((seconds / 60.0).floor(), seconds % 60.0);
    format!("00:{minutes:02}:{}{seconds}", if seconds < 10.0 { "0" } else { "" })
}
