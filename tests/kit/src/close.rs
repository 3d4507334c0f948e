//! The one comparison of numbers. What is not a number is close to nothing.

/// `assert_close!(found, expected, tolerance)`, and in a loop the case as a fourth argument.
/// Without a tolerance it allows for rounding: a millionth of the expected value, or of 1.
#[macro_export]
macro_rules! assert_close {
    ($found:expr, $expected:expr $(,)?) => {{
        let expected = $expected as f64;
        $crate::assert_close!($found, expected, 1e-6 * expected.abs().max(1.0))
    }};
    ($found:expr, $expected:expr, $tolerance:expr $(, $case:expr)? $(,)?) => {{
        let (found, expected, tolerance) = ($found as f64, $expected as f64, $tolerance as f64);
        assert!(
            (found - expected).abs() <= tolerance,
            "{}{} is {found}, not {expected} ± {tolerance}",
            String::new() $(+ &format!("{:?}: ", $case))?,
            stringify!($found)
        );
    }};
}
