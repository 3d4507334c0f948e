//! Coordinate systems, under MATSim's own names too.

/// An EPSG code for a name that only MATSim uses. Empty for its system of made-up places.
pub(super) fn usual_name(crs: &str) -> String {
    let in_utm = |zone: &str| {
        let (number, side) = zone.split_at_checked(zone.len().checked_sub(1)?)?;
        Some(number.parse::<u32>().ok()?.min(99) + if side == "S" { 32_700 } else { 32_600 })
    };
    let code = match crs.trim() {
        "Atlantis" => return String::new(),
        "WGS84" => Some(4_326),
        "GK4" | "DHDN_GK4" => Some(31_468),
        "DHDN_SoldnerBerlin" => Some(3_068),
        "CH1903_LV03" | "CH1903_LV03_GT" => Some(21_781),
        "CH1903_LV03_Plus" | "CH1903_LV03_Plus_GT" => Some(2_056),
        "WGS84_SVY21" => Some(3_414),
        "NAD83_UTM17N" => Some(26_917),
        "EPSG5514_KROVAK" => Some(5_514),
        other => other.strip_prefix("WGS84_UTM").and_then(in_utm),
    };
    code.map_or_else(|| crs.trim().into(), |code| format!("EPSG:{code}"))
}
