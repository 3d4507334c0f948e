//! What is wrong with some settings.

/// A value that makes no sense.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SettingFault {
    /// Dotted, with positions from 0 in lists: `class.1.length`.
    pub key: String,
    pub cause: String,
    pub remedy: String,
}

/// Collects the faults of all sections, so that the user sees them in one go.
#[derive(Debug, Default)]
pub struct SettingFaults(pub Vec<SettingFault>);

impl SettingFaults {
    pub fn add(&mut self, key: &str, cause: impl Into<String>, remedy: impl Into<String>) {
        self.0.push(SettingFault { key: key.into(), cause: cause.into(), remedy: remedy.into() });
    }

    /// Refuses NaN too. An unset optional value passes.
    pub fn within(&mut self, key: &str, value: impl Into<Option<f64>>, least: f64, most: f64) {
        if let Some(value) = value.into().filter(|value| !(least..=most).contains(value)) {
            let remedy = format!("give a number from {least} to {most}");
            self.add(key, format!("{key} is {value}, which is out of range"), remedy);
        }
    }

    /// Checks the `start` and `end` under `key`.
    pub(super) fn period(&mut self, key: &str, what: &str, start: f64, end: f64) {
        self.within(&format!("{key}.start"), start, 0.0, 1e9);
        self.within(&format!("{key}.end"), end, 0.0, 1e9);
        if end <= start {
            let cause = format!("the {what} ends at {end} s and starts at {start} s");
            self.add(&format!("{key}.end"), cause, "give an end after the start");
        }
    }
}
