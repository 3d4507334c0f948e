//! `[[class]]`: a kind of vehicle and driver.

use serde::{Deserialize, Serialize};

use super::faults::SettingFaults;
use crate::Uses;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Class {
    pub name: String,
    /// Effective: the vehicle and its gap at standstill.
    pub length: f64,
    pub reaction_time: f64,
    pub length_sd: f64,
    pub reaction_time_sd: f64,
    /// km/h.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_speed: Option<f64>,
    /// The words in `allowed_uses` that admit this class. Empty means its name, and `auto`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub uses: Vec<String>,
    /// Money an hour, in the tolls' unit. A class that meets a toll needs it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub value_of_time: Option<f64>,
    /// Its drivers choose their paths as if there were no tolls.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub ignores_tolls: bool,
}

impl Default for Class {
    fn default() -> Self {
        Class::named("car")
    }
}

impl Class {
    /// A class with a car's figures.
    pub fn named(name: &str) -> Class {
        Class {
            name: name.into(),
            length: 7.0,
            reaction_time: 1.5,
            length_sd: 0.0,
            reaction_time_sd: 0.0,
            max_speed: None,
            uses: Vec::new(),
            value_of_time: None,
            ignores_tolls: false,
        }
    }

    pub fn may_use(&self, allowed: &Uses) -> bool {
        let admits = |word: &String| match self.uses.as_slice() {
            _ if word == "all" => true,
            [] => word == "auto" || word.eq_ignore_ascii_case(&self.name),
            uses => uses.iter().any(|own| word.eq_ignore_ascii_case(own)),
        };
        allowed.0.is_empty() || allowed.0.iter().any(admits)
    }

    /// Metres a second; infinite if the class has no limit.
    pub fn top_speed(&self) -> f64 {
        self.max_speed.map_or(f64::INFINITY, |km_per_hour| km_per_hour / 3.6)
    }

    pub(super) fn check(&self, key: &str, faults: &mut SettingFaults) {
        faults.within(&format!("{key}.length"), self.length, 0.5, 200.0);
        faults.within(&format!("{key}.reaction_time"), self.reaction_time, 0.1, 20.0);
        faults.within(&format!("{key}.length_sd"), self.length_sd, 0.0, 50.0);
        faults.within(&format!("{key}.reaction_time_sd"), self.reaction_time_sd, 0.0, 5.0);
        faults.within(&format!("{key}.max_speed"), self.max_speed, 1.0, 1_000.0);
        faults.within(&format!("{key}.value_of_time"), self.value_of_time, 1e-3, 1e9);
        if self.ignores_tolls && self.value_of_time.is_some() {
            let cause = "the class ignores tolls, and has a value_of_time by which to weigh them";
            faults.add(&format!("{key}.ignores_tolls"), cause, "take out one of the two keys");
        }
    }
}
