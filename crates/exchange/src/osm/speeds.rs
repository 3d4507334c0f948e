//! Speed limits: signed, or implied by a country's law for a kind of road.

use super::tags::Tags;

const MILE: f64 = 1.609_344;
/// What drivers keep to where there is no limit, in km/h.
const UNLIMITED: f64 = 130.0;
/// The keys that may name the law that sets a road's limit, as `DE:urban` does.
pub(super) const LAWS: [&str; 4] =
    ["maxspeed:type", "source:maxspeed", "zone:maxspeed", "zone:traffic"];

const KINDS: [&str; 4] = ["urban", "rural", "trunk", "motorway"];
/// km/h for those kinds, after the OSM wiki's "Default speed limits". A region comes before its
/// country, and the last row is for all others.
const LIMITS: [(&str, [f64; 4]); 25] = [
    ("BE-BRU", [30.0, 70.0, 120.0, 120.0]),
    ("BE-VLG", [50.0, 70.0, 120.0, 120.0]),
    ("BE", [50.0, 90.0, 120.0, 120.0]),
    ("AT DE", [50.0, 100.0, 100.0, 130.0]),
    ("BG PL", [50.0, 90.0, 120.0, 140.0]),
    ("BY KZ MD RU UZ", [60.0, 90.0, 90.0, 110.0]),
    ("CA NO", [50.0, 80.0, 80.0, 100.0]),
    ("CH FI", [50.0, 80.0, 100.0, 120.0]),
    ("DK", [50.0, 80.0, 80.0, 130.0]),
    ("EE LV", [50.0, 90.0, 90.0, 110.0]),
    ("ES", [50.0, 90.0, 90.0, 120.0]),
    ("FR", [50.0, 80.0, 110.0, 130.0]),
    ("GB UK", [30.0 * MILE, 60.0 * MILE, 70.0 * MILE, 70.0 * MILE]),
    ("IE", [50.0, 80.0, 100.0, 120.0]),
    ("IL", [50.0, 80.0, 90.0, 110.0]),
    ("JP", [60.0, 60.0, 60.0, 100.0]),
    ("AU NZ", [50.0, 100.0, 100.0, 100.0]),
    ("NL", [50.0, 80.0, 100.0, 130.0]),
    ("PH", [40.0, 80.0, 80.0, 100.0]),
    ("PT", [50.0, 90.0, 100.0, 120.0]),
    ("RO", [50.0, 90.0, 100.0, 130.0]),
    ("RS", [50.0, 80.0, 100.0, 130.0]),
    ("SE", [50.0, 70.0, 90.0, 110.0]),
    ("ZA", [60.0, 100.0, 100.0, 120.0]),
    ("", [50.0, 90.0, 110.0, 130.0]),
];

/// km/h for cars in one direction. Of limits by lane, the highest holds.
pub(super) fn limit(tags: Tags<'_>, against: bool) -> Option<f64> {
    let signed = ["maxspeed:motorcar", "maxspeed", "maxspeed:lanes"];
    let highest = |text: &str| text.split('|').filter_map(parse).reduce(f64::max);
    signed.into_iter().chain(LAWS).find_map(|key| highest(tags.facing(key, against)?))
}

/// The `DE` of `DE:urban`, or the `BE-VLG` of `BE-VLG:rural`, and the rest.
pub(super) fn country(text: &str) -> Option<(String, &str)> {
    let (place, rest) = text.split_once(':')?;
    let is_code = place.split('-').next()?.len() == 2 && place.starts_with(char::is_alphabetic);
    is_code.then(|| (place.to_ascii_uppercase(), rest))
}

fn parse(text: &str) -> Option<f64> {
    let text = text.split(';').next()?.trim();
    let (place, kind) = country(text).unwrap_or((String::new(), text));
    let is_in = |places: &str| places.split(' ').any(|own| place.starts_with(own));
    let by_law = |kind| {
        let kind = KINDS.iter().position(|&own| own == kind)?;
        LIMITS.iter().find(|row| is_in(row.0)).map(|row| row.1[kind])
    };
    let speed = match kind {
        "none" => UNLIMITED,
        "living_street" if is_in("BE BY CZ FR HU LT LV PL RU SK UA") => 20.0,
        "walk" | "living_street" => 7.0,
        "bicycle_road" | "cyclestreet" => 30.0,
        "nsl_restricted" => 30.0 * MILE,
        "nsl_single" => 60.0 * MILE,
        "nsl_dual" => 70.0 * MILE,
        "expressway" | "motorroad" => by_law("trunk")?,
        _ if KINDS.contains(&kind) => by_law(kind)?,
        _ => {
            let number = kind.trim_start_matches(|c: char| c.is_alphabetic() || c == ':');
            let is_miles = kind.ends_with("mph") || is_in("GB UK US");
            let number = number.trim_end_matches(['k', 'm', '/', 'p', 'h', ' ']);
            number.parse::<f64>().ok()? * if is_miles { MILE } else { 1.0 }
        }
    };
    (1.0..=200.0).contains(&speed).then_some(speed)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn speed_limits_are_km_an_hour() {
        for text in ["50", "50 km/h", "DE:urban", "50;30", "DE:zone50", "DE:zone:50", "XX:urban"] {
            assert_eq!(parse(text), Some(50.0), "{text}");
        }
        assert_eq!(["25 mph", "GB:zone25"].map(parse), [Some(40.233_6); 2]);
        for text in ["signals", "sign", "0", "-30", "NaN", "", "http://a.example/30"] {
            assert_eq!(parse(text), None, "{text}");
        }
    }

    #[test]
    fn a_countrys_law_sets_the_limit_where_no_sign_does() {
        let laws = ["RU:urban", "DE:rural", "fr:rural", "BE-VLG:rural", "BE-WAL:rural"];
        assert_eq!(laws.map(parse), [60.0, 100.0, 80.0, 70.0, 90.0].map(Some));
        assert_eq!(limit(Tags(&[("source:maxspeed", "PL:motorway")]), false), Some(140.0));
        let signed = [("zone:traffic", "DE:rural"), ("maxspeed:backward", "70")];
        assert_eq!([false, true].map(|way| limit(Tags(&signed), way)), [Some(100.0), Some(70.0)]);
    }
}
