//! The default rule: drivers choose one after another, each seeing what the moves before have
//! done to the queues, so that a thousand of them do not all jump to the same free road. They
//! choose during the next loading, as they are about to leave.

mod correction;
mod divergence;
mod expected;
mod fit;
mod history;
mod monitor;
mod queues;
mod round;
mod rule;
mod servers;
mod setbacks;
mod target;
mod thresholds;

pub use history::History;
pub use rule::Anticipate;
