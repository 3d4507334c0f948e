//! `scenario.toml`, with the keys that differ from the defaults.

use toml::{Table, Value};
use wardrop_network::Settings;

const HEADING: &str = "# A key that is not here has its default. A run's summary.json lists all.\n";
const ALWAYS: [&str; 3] = ["format", "seed", "class"];

pub(super) fn text(settings: &Settings) -> String {
    let table = |settings: &Settings| {
        // TOML's integers have a sign.
        let mut held = settings.clone();
        held.seed &= i64::MAX as u64;
        Table::try_from(held).expect("settings are plain data")
    };
    let mut defaults = table(&Settings::default());
    defaults.retain(|key, _| !ALWAYS.contains(&key));
    let mut own = table(settings);
    drop_equal(&mut own, &defaults);
    format!("{HEADING}{own}")
}

fn drop_equal(own: &mut Table, defaults: &Table) {
    own.retain(|key, value| match (value, defaults.get(key)) {
        (Value::Table(section), Some(Value::Table(defaults))) => {
            drop_equal(section, defaults);
            !section.is_empty()
        }
        (value, default) => Some(&*value) != default,
    });
}
