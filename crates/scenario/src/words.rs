//! The words of GMNS. The first spelling is written, and those after a `|` are read too.

use wardrop_network::{NodeControl, Protection, TurnControl, TurnKind, Uses};

pub type Words<T> = &'static [(&'static str, T)];

pub const NODE_CONTROLS: Words<NodeControl> = &[
    ("none|no_control|uncontrolled|0", NodeControl::None),
    ("yield|give_way|priority", NodeControl::Yield),
    ("stop|2_stop|stop_2_way|two_way_stop", NodeControl::Stop),
    ("4_stop|stop_4_way|all_way_stop", NodeControl::AllWayStop),
    ("signal|signals|signal_with_RTOR|traffic_signals|1", NodeControl::Signal),
    ("right_before_left", NodeControl::RightBeforeLeft),
    ("roundabout", NodeControl::Roundabout),
];

pub const TURN_CONTROLS: Words<TurnControl> = &[
    ("no_control|none|uncontrolled|0", TurnControl::None),
    ("yield|give_way", TurnControl::Yield),
    ("stop|stop_2_way|2_stop", TurnControl::Stop),
    ("stop_4_way|4_stop|all_way_stop", TurnControl::AllWayStop),
    ("signal|signals|1", TurnControl::Signal),
    ("signal_with_RTOR", TurnControl::SignalWithTurnOnRed),
];

pub const TURN_KINDS: Words<TurnKind> = &[
    ("thru|through|straight|t", TurnKind::Through),
    ("left|l", TurnKind::Left),
    ("right|r", TurnKind::Right),
    ("uturn|u", TurnKind::UTurn),
    ("merge", TurnKind::Merge),
    ("diverge", TurnKind::Diverge),
];

pub const PROTECTIONS: Words<Protection> = &[
    ("protected", Protection::Protected),
    ("permitted|permissive", Protection::Permitted),
    ("rtor|turn_on_red", Protection::TurnOnRed),
];

/// Empty for `None`.
pub fn word_for<T: PartialEq>(words: Words<T>, value: impl Into<Option<T>>) -> &'static str {
    let value = value.into();
    let found = words.iter().find(|word| Some(&word.1) == value.as_ref());
    found.and_then(|word| word.0.split('|').next()).unwrap_or_default()
}

const NOT_MOTOR: &str = "walk foot ped pedestrian bike bicycle cycle parking shoulder twltl none";

pub fn is_motor_use(word: &str) -> bool {
    !NOT_MOTOR.split(' ').any(|other| other == word)
}

/// Whether a class's name shows that it is no car.
pub fn is_heavy_vehicle(name: &str) -> bool {
    const HEAVY: [&str; 8] =
        ["truck", "lorry", "hgv", "heavy", "freight", "trailer", "bus", "coach"];
    let is_heavy = |word: &str| {
        HEAVY.iter().any(|heavy| matches!(word.strip_prefix(heavy), Some("" | "s" | "es")))
    };
    name.to_lowercase().split(|letter: char| !letter.is_alphabetic()).any(is_heavy)
}

/// Open to no one.
pub fn closed() -> Uses {
    Uses(vec!["none".into()])
}
