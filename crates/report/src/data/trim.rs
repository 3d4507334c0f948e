//! Keeps the data of a page small.

/// More digits than the page shows would only make it larger.
pub(super) fn rounded(value: f64, decimals: i32) -> f64 {
    let scale = 10f64.powi(decimals);
    (value * scale).round() / scale
}

/// From the first interval in which something happens to the last.
pub(super) fn active_span(
    count: usize,
    is_active: impl Fn(&usize) -> bool,
) -> std::ops::Range<usize> {
    let first = (0..count).find(&is_active).unwrap_or(0);
    first..(0..count).rfind(&is_active).map_or(0, |last| last + 1)
}
