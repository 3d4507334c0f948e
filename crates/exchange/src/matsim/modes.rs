//! MATSim's modes as uses.

use wardrop_network::Uses;

/// Those that are taken to drive on the roads where no config lists them.
pub(super) const USUAL: [&str; 6] = ["car", "truck", "freight", "hgv", "van", "motorcycle"];

/// The word in `allowed_uses`.
pub(super) fn use_of(mode: &str) -> String {
    if mode == "car" { "auto".into() } else { mode.to_lowercase() }
}

pub(super) fn admits(uses: &Uses, mode: &str) -> bool {
    uses.0.is_empty() || uses.0.contains(&use_of(mode))
}
