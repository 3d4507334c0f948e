//! Input that changes traffic and that the model cannot hold. An import refuses it until the user
//! names it with `--leave-out`.

use wardrop_tables::fault::{Fault, Faults, quoted};

/// What the user has agreed to go on without.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct LeaveOut {
    names: Vec<String>,
}

impl LeaveOut {
    pub fn new(names: impl IntoIterator<Item = impl Into<String>>) -> LeaveOut {
        LeaveOut { names: names.into_iter().map(Into::into).collect() }
    }

    /// Refuses a name that is not among those that the format knows.
    pub fn check(&self, known: &[&str]) -> Result<(), Fault> {
        let Some(name) = self.names.iter().find(|name| !known.contains(&name.as_str())) else {
            return Ok(());
        };
        let cause = format!("{} is nothing that can be left out here", quoted(name));
        let remedy = match known {
            [] => "drop the flag".into(),
            _ => format!("use one of {}", known.join(", ")),
        };
        Err(Fault::error("unknown-leave-out", cause, remedy))
    }

    pub fn extend(&mut self, names: &[String]) {
        self.names.extend_from_slice(names);
    }

    pub fn has(&self, name: &str) -> bool {
        self.names.iter().any(|named| named == name)
    }

    /// Adds to a scenario's setting `leave_out` the names that some of these faults bear, so that
    /// its results can say what they lack.
    pub fn record(&self, faults: &Faults, setting: &mut Vec<String>) {
        let met = self.names.iter().filter(|name| faults.iter().any(|fault| fault.kind == *name));
        setting.extend(met.cloned());
        setting.sort();
        setting.dedup();
    }

    /// An error of the kind `name` that asks for the flag, or a note once the flag is given.
    /// `cause` says what the input holds that the model cannot.
    pub fn fault(&self, name: &'static str, cause: impl Into<String>) -> Fault {
        if self.has(name) {
            Fault::note(name, format!("{}; left out as asked", cause.into()))
        } else {
            Fault::error(name, cause, format!("give --leave-out {name} to go on without it"))
        }
    }
}
