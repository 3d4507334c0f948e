//! What controls a junction. Where no sign says who gives way, the loader goes by the kinds of road.

use std::ops::Range;

use wardrop_network::{Movement, NodeControl, TurnControl};

use super::signs::SignKind;
use super::streets::Street;

pub(super) struct Approach<'a> {
    pub street: &'a Street<'a>,
    /// Positions in `Network::movements`.
    pub movements: Range<usize>,
}

/// Returns the node's control, and gives the movements theirs where signs single some out. The
/// `signs` include those inside the junction.
pub(super) fn set(
    approaches: &[Approach<'_>],
    signs: &[SignKind],
    movements: &mut [Movement],
) -> NodeControl {
    let streets = || approaches.iter().map(|approach| approach.street);
    let showing = |kind| signs.iter().filter(|&&sign| sign == kind).count();
    if !streams_meet(approaches, movements) {
        return NodeControl::None;
    } else if showing(SignKind::Signal) > 0 || showing(SignKind::Crossing) > 1 {
        // A crossing that stands alone has signals on one arm only.
        return NodeControl::Signal;
    } else if streets().any(|street| street.road.roundabout)
        || showing(SignKind::MiniRoundabout) > 0
    {
        return NodeControl::Roundabout;
    } else if streets().all(|street| street.road.highway.is_motorway()) {
        return NodeControl::None;
    } else if streets().all(|street| street.sign() == Some(SignKind::Stop)) {
        return NodeControl::AllWayStop;
    }
    let signed = |street: &Street<'_>| match street.sign()? {
        SignKind::GiveWay => Some(TurnControl::Yield),
        SignKind::Stop | SignKind::MinorStop => Some(TurnControl::Stop),
        SignKind::Crossing | SignKind::MiniRoundabout | SignKind::Signal => None,
    };
    // A sign on the junction's own node faces every approach, and so singles out none.
    let unsigned = streets().filter(|street| signed(street).is_none()).count();
    if (1..approaches.len()).contains(&unsigned) {
        let of_the_rest = (unsigned <= 2).then_some(TurnControl::None);
        for approach in approaches {
            for movement in &mut movements[approach.movements.clone()] {
                movement.control = signed(approach.street).or(of_the_rest);
            }
        }
    }
    let stops = streets().any(|street| signed(street) == Some(TurnControl::Stop));
    if stops { NodeControl::Stop } else { NodeControl::Yield }
}

/// Not so at a dead end, a fork, or where a road only changes its lanes.
fn streams_meet(approaches: &[Approach<'_>], movements: &[Movement]) -> bool {
    match approaches {
        [] | [_] => false,
        [one, other] => {
            let [one, other] = [one, other].map(|own| &movements[own.movements.clone()]);
            one.len() + other.len() > 2 || one[0].to == other[0].to
        }
        _ => true,
    }
}
