//! Corrects the estimate by what the loading in progress shows.
//!
//! Left alone, the estimate's errors add up over the whole demand period. It does not know of a
//! queue that spills back, or of a left turn whose gaps have run out. Corrected every minute, it
//! only has to look as far ahead as one trip lasts.

use super::fit::Bin;
use super::monitor::{SinceYesterday, Surplus};
use super::servers::{Server, Servers};

/// The vehicles on a road tell of a queue at once, and the wait at its head only later. But the
/// wait is right even if the road is served at a new rate. This is its weight.
const TRUST_IN_WAIT: f32 = 0.4;
/// The bins of idle time that absorb extra vehicles, even on a short road, before they are a queue.
const ABSORBING: f32 = 0.5;
/// A count is off by a vehicle or two, whenever someone passes a little sooner or later.
const NOISE_IN_VEHICLES: f32 = 1.5;
/// Seconds by which the lanes of one road differ by chance.
const NOISE_IN_LANES: f32 = 10.0;

pub fn of_server(seen: &SinceYesterday<'_>, server: &Server) -> Surplus {
    server.widest.map_or_else(|| seen.origins[server.link], |turn| seen.turns[turn])
}

/// The seconds by which a server's delay has changed. `expected(bins)` is what the estimate had so
/// many bins ago, each of which is `width` seconds.
pub fn corrected(
    expected: impl Fn(usize) -> f32,
    surplus: Surplus,
    server: &Server,
    bin: Bin,
    width: f32,
) -> f32 {
    // Those on the road have entered over its whole driving time, and so have that much to spread in.
    let (now, work) = (expected(0), surplus.vehicles * bin.service_time);
    let by_count = work - work.clamp(0.0, (ABSORBING + server.free_time / width) * bin.idle);
    // The wait tells of the moment when the first vehicle entered, and the estimate of the rest.
    let lag = (server.free_time + bin.queue + surplus.wait) / width;
    let by_wait = surplus.wait + now - expected(lag as usize);
    let seen = (by_count + TRUST_IN_WAIT * (by_wait - by_count)).max(-bin.queue);
    let noise = NOISE_IN_VEHICLES * bin.service_time;
    now.clamp(seen - noise, seen + noise)
}

/// By turn: the seconds more that it waits because it cannot use all of its server's lanes.
pub fn own_waits(seen: &SinceYesterday<'_>, servers: &Servers, waits: &mut [f32]) {
    for ((wait, own), &server) in waits.iter_mut().zip(seen.turns).zip(&servers.of_turn) {
        let shared = || of_server(seen, &servers.all[server as usize]).wait.max(0.0);
        let beyond_noise = own.wait - NOISE_IN_LANES;
        *wait = if beyond_noise > 0.0 { (beyond_noise - shared()).max(0.0) } else { 0.0 };
    }
}
