//! Units by their usual names.

use std::fmt;
use std::str::FromStr;

use super::values::{parse_number, simplified};

/// Other spellings follow a `|`.
fn named<T: Copy>(word: &str, units: &[(&'static str, T)]) -> Result<(&'static str, T), String> {
    let word = simplified(word);
    let first = |names: &'static str| names.split('|').next().unwrap_or(names);
    let found = units.iter().find(|unit| unit.0.split('|').any(|name| simplified(name) == word));
    found.map(|unit| (first(unit.0), unit.1)).ok_or_else(|| {
        let known: Vec<&str> = units.iter().map(|unit| first(unit.0)).collect();
        format!("write one of {}", known.join(", "))
    })
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LengthUnit {
    name: &'static str,
    metres: f64,
}

impl LengthUnit {
    pub const METRE: LengthUnit = LengthUnit { name: "m", metres: 1.0 };
    pub const KILOMETRE: LengthUnit = LengthUnit { name: "km", metres: 1_000.0 };
    pub const FOOT: LengthUnit = LengthUnit { name: "ft", metres: 0.3048 };
    pub const MILE: LengthUnit = LengthUnit { name: "mi", metres: 1_609.344 };
    pub const COMMON: [LengthUnit; 4] = [Self::METRE, Self::KILOMETRE, Self::FOOT, Self::MILE];

    pub fn metres(self, length: f64) -> f64 {
        length * self.metres
    }

    pub fn plural(self) -> &'static str {
        match self.name {
            "m" => "metres",
            "km" => "kilometres",
            "ft" => "feet",
            "mi" => "miles",
            _ => "yards",
        }
    }
}

impl FromStr for LengthUnit {
    type Err = String;
    fn from_str(word: &str) -> Result<Self, String> {
        let units = [
            ("m|meter|meters|metre|metres", Self::METRE.metres),
            ("km|kilometer|kilometers|kilometre|kilometres", Self::KILOMETRE.metres),
            ("ft|foot|feet", Self::FOOT.metres),
            ("mi|mile|miles", Self::MILE.metres),
            ("yd|yard|yards", 0.9144),
        ];
        named(word, &units).map(|(name, metres)| LengthUnit { name, metres })
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SpeedUnit {
    name: &'static str,
    /// This many make a metre a second.
    divisor: f64,
}

impl SpeedUnit {
    pub const KM_PER_HOUR: SpeedUnit = SpeedUnit { name: "kph", divisor: 3.6 };
    pub const MILES_PER_HOUR: SpeedUnit = SpeedUnit { name: "mph", divisor: 3.6 / 1.609_344 };
    pub const METRES_A_SECOND: SpeedUnit = SpeedUnit { name: "m/s", divisor: 1.0 };

    pub fn metres_a_second(self, speed: f64) -> f64 {
        speed / self.divisor
    }

    /// A speed in metres a second, in this unit, with as few digits as read back the same.
    pub fn express(self, metres_a_second: f64) -> f64 {
        let exact = metres_a_second * self.divisor;
        [(exact * 1e6).round() / 1e6, exact, exact.next_up(), exact.next_down()]
            .into_iter()
            .find(|&speed| self.metres_a_second(speed) == metres_a_second)
            .unwrap_or(exact)
    }
}

impl FromStr for SpeedUnit {
    type Err = String;
    fn from_str(word: &str) -> Result<Self, String> {
        let units = [
            ("kph|km/h|kmph|km/hr|kilometers per hour|kilometres per hour", 3.6),
            ("mph|mi/h|mi/hr|miles per hour|mile per hour", Self::MILES_PER_HOUR.divisor),
            ("m/s|mps|meters per second|metres per second", 1.0),
            ("ft/s|fps|feet per second", 1.0 / 0.3048),
        ];
        named(word, &units).map(|(name, divisor)| SpeedUnit { name, divisor })
    }
}

/// `s`, `min`, `h`, or a multiple such as `2s` or `0.01h`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TimeUnit {
    multiple: f64,
    name: &'static str,
    seconds: f64,
}

impl TimeUnit {
    pub const SECOND: TimeUnit = TimeUnit { multiple: 1.0, name: "s", seconds: 1.0 };
    pub const MINUTE: TimeUnit = TimeUnit { multiple: 1.0, name: "min", seconds: 60.0 };
    pub const HOUR: TimeUnit = TimeUnit { multiple: 1.0, name: "h", seconds: 3_600.0 };

    pub fn seconds(self, time: f64) -> f64 {
        time * self.multiple * self.seconds
    }
}

impl FromStr for TimeUnit {
    type Err = String;
    fn from_str(text: &str) -> Result<Self, String> {
        let (number, word) = text.split_at(text.find(char::is_alphabetic).unwrap_or(0));
        let units = [
            ("s|sec|second|seconds", 1.0),
            ("min|mins|minute|minutes", 60.0),
            ("h|hr|hour|hours", 3_600.0),
        ];
        let (name, seconds) = named(word, &units).map_err(|hint| hint + ", or such as 2s")?;
        let multiple = if number.is_empty() { Some(1.0) } else { parse_number(number) };
        let multiple = multiple.filter(|&m| m > 0.0).ok_or("write a multiple above 0, as in 2s")?;
        Ok(TimeUnit { multiple, name, seconds })
    }
}

impl fmt::Display for LengthUnit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name)
    }
}

impl fmt::Display for SpeedUnit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name)
    }
}

impl fmt::Display for TimeUnit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.multiple != 1.0 {
            write!(f, "{}", self.multiple)?;
        }
        f.write_str(self.name)
    }
}
