//! Corrects the estimate by what the loading in progress shows.
//!
//! Left alone, the estimate's errors add up over the whole demand period. It does not know of a
//! queue that spills back, or of a left turn whose gaps have run out. Corrected every minute, it
//! only has to look as far ahead as one trip lasts.

use super::fit::Bin;
use super::monitor::{SinceYesterday, Surplus};
use super::servers::Server;

pub fn of_server(seen: &SinceYesterday<'_>, server: &Server) -> Surplus {
    server.turns.first().map_or_else(|| seen.origins[server.link], |&turn| seen.turns[turn])
}

/// The seconds by which the census says that a server's delay has changed. `expected(bins)` is what
/// the estimate had so many bins ago, each of which is `width` seconds.
pub fn observed(
    expected: impl Fn(usize) -> f32,
    surplus: Surplus,
    server: &Server,
    bin: Bin,
    width: f32,
) -> f32 {
    // Those on the road have entered over its whole driving time, and so have that much to spread in.
    let work = surplus.vehicles * bin.service_time;
    let by_count = work - work.clamp(0.0, server.free_time / width * bin.idle);
    // The wait tells of the moment when the first vehicle entered, and the estimate of the rest.
    let lag = (server.free_time + bin.queue + surplus.wait) / width;
    let by_wait = surplus.wait + expected(0) - expected(lag as usize);
    // The count tells of a queue at once. The wait is late, but right at any rate of service.
    ((by_count + by_wait) / 2.0).max(-bin.queue)
}
