//! The most that an input may ask for. Each limit is well above real use, and is tested before
//! the memory or the time is spent.

use crate::fault::Fault;

pub const VEHICLES: usize = 100_000_000;
pub const LINKS: usize = 20_000_000;
/// On one link, pockets included.
pub const LANES: usize = 32;
/// Roads into a junction with signals or priorities, and roads out of it.
pub const ARMS: usize = 16;
/// Metres.
pub const LINK_LENGTH: f64 = 1e7;
/// A cell may pass [`LINK_LENGTH`] by this factor until the unit of all lengths has been judged,
/// so that feet taken for miles are named as that.
pub const UNIT_SLIP: f64 = 1e3;
/// In the file's own unit. Placeholders such as 99,999 pass.
pub const SPEED: f64 = 1e6;
/// Metres a second.
pub const SLOWEST: f64 = 1e-3;
pub const TOLL: f64 = 1e9;
/// Seconds of a signal's cycle, a turn's penalty or a bus's dwell.
pub const DELAY: f64 = 86_400.0;
/// Vehicles an hour. Placeholders such as 999,999 pass.
pub const CAPACITY: f64 = 1e12;
/// The last departure, in seconds from the scenario's midnight.
pub const HORIZON: f64 = 72.0 * 3_600.0;
/// Levels of XML elements.
pub const NESTING: usize = 100;
/// Bytes of one XML tag with its attributes, or of the text between two tags.
pub const XML_ITEM: usize = 32 << 20;
/// Bytes of a settings file.
pub const SETTINGS_SIZE: usize = 16 << 20;
/// Bytes of a file that is read whole, once unpacked. XML is read as a stream.
pub const UNPACKED_SIZE: u64 = 8 << 30;
/// Past [`UNPACKED_FREELY`] bytes, a file may unpack to this many times its packed size. Real
/// tables and XML reach about 50.
pub const UNPACK_RATIO: u64 = 200;
pub const UNPACKED_FREELY: u64 = 16 << 20;

/// Refuses an amount above its limit: `at_most(links.len() as f64, LINKS as f64, "links")`.
pub fn at_most(amount: f64, limit: f64, things: &str) -> Result<(), Fault> {
    if amount <= limit {
        return Ok(());
    }
    let cause = format!("there are {amount:.0} {things}, and the limit is {limit}");
    Err(Fault::error("over-limit", cause, "look for a wrong unit or value, or split the input"))
}
