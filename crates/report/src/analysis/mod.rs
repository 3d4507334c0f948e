//! What a report shows beyond the tables of the results folder.

mod bottlenecks;
mod comparison;
mod delays;
mod diagram;
mod inputs;
mod queue_origins;
mod run;

pub(crate) use bottlenecks::Bottleneck;
pub(crate) use comparison::{OriginChange, compare_origins, lost_by_origin};
pub(crate) use delays::Tally;
pub(crate) use diagram::Diagram;
pub(crate) use inputs::Inputs;
pub(crate) use run::{Run, quantile};
