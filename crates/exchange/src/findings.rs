//! What an import of XML files has found so far, and how it ends.

use wardrop_network::Model;
use wardrop_scenario::check::lengths::wrong_unit;
use wardrop_scenario::leave_out::LeaveOut;
use wardrop_tables::fault::{Checked, Fault, Faults, Severity};
use wardrop_tables::input::{Element, LengthUnit};

use crate::account::{Account, Names, Unheld, Vocabulary};

pub const fn unheld(name: &'static str, things: &'static str) -> Unheld {
    Unheld { name, things }
}

/// For places in which no name is refused.
pub const fn names(within: &'static str, read: &'static str, harmless: &'static str) -> Names {
    Names { within, read, harmless, unheld: &[] }
}

pub struct Findings {
    pub faults: Faults,
    pub account: Account,
}

impl Findings {
    pub fn new(vocabulary: Vocabulary) -> Findings {
        Findings { faults: Faults::default(), account: Account::new(vocabulary) }
    }

    pub fn cannot_hold(&mut self, kind: Unheld, element: &Element) {
        self.account.cannot_hold(kind, |fault| element.place(fault));
    }

    /// Closes the account, and gives the model back unless there is an error.
    pub fn finish(self, mut model: Model, leave_out: &LeaveOut) -> Result<Checked<Model>, Faults> {
        let Findings { mut faults, account } = self;
        account.close(leave_out, &mut faults, &mut model.settings.leave_out);
        // These formats give lengths in metres, however the network is drawn.
        let misfit = wrong_unit(&model.network, LengthUnit::METRE);
        if misfit.is_some_and(|fault| fault.severity == Severity::Error) {
            model.network.crs = "none".into();
            let cause = "the lengths do not fit the coordinates, which are kept as a sketch";
            faults.add(Fault::note("not-to-scale", cause));
        }
        faults.finish(model)
    }
}
