//! Agent types, or mode types, as classes.

use wardrop_network::settings::Class;
use wardrop_scenario::read::class_of_size;
use wardrop_scenario::{is_heavy_vehicle, is_motor_use};
use wardrop_tables::fault::Faults;

use super::settings::{Record, Sections};
use super::vocabulary::MODE_SPEEDS;
use crate::account::Account;

const TYPE: &str = "agent_type|mode_type|type";

#[derive(Debug)]
pub(super) struct Mode {
    /// By which demand files and columns name it, in lower case.
    pub code: String,
    pub class: Class,
}

pub(super) fn code_of(record: &Record) -> Option<String> {
    record.get(TYPE).map(str::to_lowercase)
}

/// Those with motor vehicles, a car first. `auto_is_any_motor` is how osm2gmns uses the word.
pub(super) fn read(
    sections: &Sections,
    auto_is_any_motor: bool,
    account: &mut Account,
    faults: &mut Faults,
) -> Vec<Mode> {
    // Each with its code and name. A demand file may name a type that nothing defines.
    let mut types: Vec<(&Record, String, String)> = Vec::new();
    for record in sections.records("mode_types").chain(sections.records("demand_files")) {
        let name = record.get("name").map(str::to_lowercase);
        let code = code_of(record).or(name.clone());
        if let Some(code) = code.filter(|code| types.iter().all(|known| known.1 != *code)) {
            types.push((record, code.clone(), name.unwrap_or(code)));
        }
    }
    types.retain(|(_, code, name)| is_motor_use(code) && is_motor_use(name));
    let called = |word: &str| types.iter().filter(|own| own.1 == word || own.2 == word).count();
    let mut modes = Vec::new();
    for (record, code, name) in &types {
        let pce = record.number("pce", 0.1..=10.0, faults).unwrap_or(1.0);
        let mut class = class_of_size(if called(name) == 1 { name } else { code }, pce);
        class.value_of_time = record.number("vot", 0.0..=1e9, faults).filter(|&vot| vot >= 1e-3);
        class.uses = vec![name.clone(), code.clone()];
        class.uses.dedup();
        let is_heavy = is_heavy_vehicle(name) || is_heavy_vehicle(code);
        if called("auto") == 0 && (auto_is_any_motor || !is_heavy) {
            class.uses.push("auto".into());
        }
        if record.number("desired_speed_ratio", 0.0..=10.0, faults).is_some_and(|own| own != 1.0) {
            account.cannot_hold(MODE_SPEEDS, |fault| record.place(fault));
        }
        modes.push(Mode { code: code.clone(), class });
    }
    // The first class sets the capacities, which are in passenger cars.
    let is_no_car = |mode: &Mode| mode.class.length != Class::default().length;
    modes.sort_by_key(is_no_car);
    if modes.first().is_none_or(is_no_car) {
        let name = if called("car") == 0 { "car" } else { "passenger car" };
        let code = if called("auto") == 0 { "auto" } else { name };
        modes.insert(0, Mode { code: code.into(), class: Class::named(name) });
    }
    modes
}
