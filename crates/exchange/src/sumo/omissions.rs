//! What a simulation holds and a scenario does not. Whatever of it changes the traffic of cars is
//! refused until the user names it.

use std::collections::BTreeMap;

use wardrop_scenario::leave_out::LeaveOut;
use wardrop_tables::fault::{Fault, Faults};
use wardrop_tables::input::Element;

/// A name for `--leave-out`, and the things that it stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Omission(&'static str, &'static str);

impl Omission {
    pub const CALIBRATORS: Self = Self("calibrators", "calibrators that set a flow or a speed");
    pub const CYCLISTS: Self = Self("cyclists", "cyclists among the cars");
    pub const DRIVERS: Self =
        Self("driver-models", "vehicles with another car-following model or speedFactor");
    pub const OTHER_VEHICLES: Self = Self("other-vehicles", "vehicles of another vClass on roads");
    pub const PEDESTRIANS: Self =
        Self("pedestrians", "pedestrians, or flows of them, who may use the crossings");
    pub const PERSON_TRIPS: Self =
        Self("person-trips", "persons, or flows of them, who may take a car or a taxi");
    pub const POSITIONS: Self = Self("positions", "vehicles that start or end far along an edge");
    pub const RAIL: Self = Self("rail", "trains and trams that share or may cross roads");
    pub const REROUTERS: Self = Self("rerouters", "rerouters");
    pub const SIGNAL_LOGIC: Self =
        Self("signal-logic", "signal programs whose type is neither static nor actuated");
    pub const SPEED_SIGNS: Self = Self("speed-signs", "variable speed signs");
    pub const STOPS_OFF_ROAD: Self = Self("stops-off-road", "stops on lanes that are no road");
    pub const TIMETABLES: Self = Self("timetables", "until times of stops");
    pub const TRIGGERED: Self = Self("triggered-vehicles", "vehicles that wait for a load");

    pub fn names() -> [&'static str; 14] {
        [
            Self::CALIBRATORS,
            Self::CYCLISTS,
            Self::DRIVERS,
            Self::OTHER_VEHICLES,
            Self::PEDESTRIANS,
            Self::PERSON_TRIPS,
            Self::POSITIONS,
            Self::RAIL,
            Self::REROUTERS,
            Self::SIGNAL_LOGIC,
            Self::SPEED_SIGNS,
            Self::STOPS_OFF_ROAD,
            Self::TIMETABLES,
            Self::TRIGGERED,
        ]
        .map(|omission| omission.0)
    }
}

/// The faults so far, and the count of each kind of thing that is left out.
#[derive(Default)]
pub struct Findings {
    pub faults: Faults,
    harmless: BTreeMap<&'static str, usize>,
    /// With the place of the first, in a fault that holds nothing else.
    omitted: BTreeMap<Omission, (usize, Fault)>,
}

impl Findings {
    /// Counts things without which the cars drive just the same.
    pub fn pass_over(&mut self, things: &'static str, count: usize) {
        if count > 0 {
            *self.harmless.entry(things).or_default() += count;
        }
    }

    pub fn omit(&mut self, omission: Omission, item: &Element) {
        self.omitted.entry(omission).or_insert_with(|| (0, item.place(Fault::note("", "")))).0 += 1;
    }

    /// Takes back what has turned out to matter too little.
    pub fn excuse(&mut self, omission: Omission) {
        self.omitted.remove(&omission);
    }

    pub fn finish(mut self, leave_out: &LeaveOut) -> Faults {
        for (Omission(name, things), (count, first)) in self.omitted {
            let cause = format!("the model cannot hold {things} ({count}, the first here)");
            let file = first.file.as_deref().unwrap_or_default();
            self.faults.add(leave_out.fault(name, cause).in_file(file).at_line(first.line));
        }
        let counts: Vec<String> =
            self.harmless.iter().map(|(things, count)| format!("{things}: {count}")).collect();
        if !counts.is_empty() {
            self.faults.add(Fault::note("left-out", format!("left out: {}", counts.join("; "))));
        }
        self.faults
    }
}
