//! An object's tags, and whom they admit. They are free text, so one that cannot be understood
//! counts as absent.

/// Where a key is repeated, the first holds.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tags<'a>(pub &'a [(&'a str, &'a str)]);

/// The keys that admit a car, the most specific first.
pub(super) const CAR: [&str; 4] = ["motorcar", "motor_vehicle", "vehicle", "access"];
/// Tonnes. A road that bears no more is closed to trucks.
const LIGHTEST_TRUCK: f64 = 7.5;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Access {
    Closed,
    /// Closed to through traffic.
    Local,
    Open,
}

impl Access {
    pub fn of(words: &str) -> Access {
        let of_word = |word: &str| match word.trim() {
            "no" | "private" | "agricultural" | "forestry" | "delivery" | "bus" | "psv"
            | "taxi" | "emergency" | "military" => Access::Closed,
            "destination" | "customers" | "residents" | "permit" => Access::Local,
            _ => Access::Open,
        };
        words.split(';').map(of_word).max().unwrap_or(Access::Open)
    }
}

impl<'a> Tags<'a> {
    pub fn get(self, key: &str) -> Option<&'a str> {
        self.0.iter().find(|tag| tag.0 == key).map(|tag| tag.1.trim())
    }

    pub fn first<const N: usize>(self, keys: [&str; N]) -> Option<&'a str> {
        keys.into_iter().find_map(|key| self.get(key))
    }

    pub fn is(self, key: &str, value: &str) -> bool {
        self.get(key) == Some(value)
    }

    /// The value of `key:forward`, or of `key:backward`.
    pub fn directed(self, key: &str, against: bool) -> Option<&'a str> {
        let ending = if against { ":backward" } else { ":forward" };
        self.0.iter().find(|tag| tag.0.strip_prefix(key) == Some(ending)).map(|tag| tag.1.trim())
    }

    /// The value for one direction, or else for both.
    pub fn facing(self, key: &str, against: bool) -> Option<&'a str> {
        self.directed(key, against).or_else(|| self.get(key))
    }

    pub fn car_access(self, against: bool) -> Access {
        CAR.into_iter().find_map(|key| self.facing(key, against)).map_or(Access::Open, Access::of)
    }

    /// On a road that is open to cars.
    pub fn bans_trucks(self, against: bool) -> bool {
        let limits = ["maxweight", "maxweight:hgv", "maxweightrating", "maxweightrating:hgv"];
        let tonnes = |key| self.facing(key, against)?.trim_end_matches([' ', 't']).parse().ok();
        matches!(self.facing("hgv", against), Some("no" | "private" | "agricultural" | "forestry"))
            || limits.into_iter().filter_map(tonnes).any(|most: f64| most <= LIGHTEST_TRUCK)
    }

    /// The tags in one text, to be kept until the whole map is known.
    pub fn packed(self) -> String {
        let plain = self.0.iter().filter(|tag| !tag.0.contains('\0') && !tag.1.contains('\0'));
        plain.flat_map(|&(key, value)| [key, "\0", value, "\0"]).collect()
    }
}

pub(super) fn unpacked(text: &str) -> Vec<(&str, &str)> {
    let mut parts = text.split('\0');
    std::iter::from_fn(|| parts.next().zip(parts.next())).collect()
}
