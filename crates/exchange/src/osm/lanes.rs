//! Which lanes lead to which turn: by the painted arrows, and else by the side of the turn.

use wardrop_network::{LaneSet, TurnKind};

/// The arrows on one lane.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Arrows {
    left: bool,
    through: bool,
    right: bool,
    back: bool,
    /// A slight turn is the way ahead where there is no turn to that side.
    slight: bool,
}

impl Arrows {
    pub fn of(lane: &str) -> Arrows {
        let has = |words: &[&str]| lane.split(';').any(|word| words.contains(&word.trim()));
        Arrows {
            left: has(&["left", "slight_left", "sharp_left"]),
            through: has(&["through", "none", "", "merge_to_left", "merge_to_right"]),
            right: has(&["right", "slight_right", "sharp_right"]),
            back: has(&["reverse"]),
            slight: has(&["slight_left", "slight_right"]),
        }
    }

    fn points(self, kind: TurnKind, kinds: &[TurnKind]) -> bool {
        let turns = (self.left && kinds.contains(&TurnKind::Left))
            || (self.right && kinds.contains(&TurnKind::Right));
        match kind {
            TurnKind::Left => self.left,
            TurnKind::Right => self.right,
            TurnKind::UTurn => self.back,
            _ => self.through || (self.slight && !turns),
        }
    }
}

/// The lanes for each of an approach's turns. Every turn has a lane and every lane a turn.
pub(super) fn allot(lanes: &[Arrows], kinds: &[TurnKind], left_hand: bool) -> Vec<LaneSet> {
    let count = lanes.len();
    let goes_on = kinds.contains(&TurnKind::Through);
    let width = if goes_on { 1 } else { count.div_ceil(2) };
    let by_side = |kind| -> LaneSet {
        match kind {
            TurnKind::Left => (0..width).collect(),
            TurnKind::Right => (count - width..count).collect(),
            TurnKind::UTurn => [if left_hand { count - 1 } else { 0 }].into_iter().collect(),
            _ => LaneSet::first(count),
        }
    };
    let mut allotted: Vec<LaneSet> = (kinds.iter())
        .map(|&kind| {
            let painted: LaneSet = (0..count).filter(|&at| lanes[at].points(kind, kinds)).collect();
            if painted.is_empty() { by_side(kind) } else { painted }
        })
        .collect();
    for lane in 0..count {
        let distance = |own: LaneSet| own.iter().map(|other| other.abs_diff(lane)).min();
        let choice = |&turn: &usize| (distance(allotted[turn]), kinds[turn] == TurnKind::UTurn);
        if let Some(nearest) = (0..kinds.len()).min_by_key(choice) {
            allotted[nearest] = allotted[nearest] | [lane].into_iter().collect();
        }
    }
    allotted
}

#[cfg(test)]
mod tests {
    use super::*;
    use TurnKind::*;

    fn allotted(lanes: &[Arrows], kinds: &[TurnKind]) -> Vec<Vec<usize>> {
        allot(lanes, kinds, false).iter().map(|lanes| lanes.iter().collect()).collect()
    }

    #[test]
    fn arrows_decide_and_sides_stand_in_for_them() {
        let painted = ["left", "left", "through;right"].map(Arrows::of);
        assert_eq!(allotted(&painted, &[Left, Through, Right]), [vec![0, 1], vec![2], vec![2]]);
        assert_eq!(allotted(&painted, &[Through, Right]), [vec![0, 1, 2], vec![2]]);
        let bare = [Arrows::default(); 3];
        assert_eq!(allotted(&bare, &[Left, Through, Right]), [vec![0], vec![0, 1, 2], vec![2]]);
        assert_eq!(allotted(&bare, &[Left, Right]), [vec![0, 1], vec![1, 2]]);
    }
}
