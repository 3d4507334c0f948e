//! How an import accounts for all of its input.
//!
//! A format states its [`Vocabulary`], and its reader shows the [`Account`] every name that it
//! meets. A name is read, or cannot affect our traffic, or changes traffic and cannot be held. The
//! last kind is refused until `--leave-out` names it. Any other name is listed, with its count.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use wardrop_scenario::leave_out::LeaveOut;
use wardrop_tables::fault::{Fault, Faults, quoted};

/// A kind of input that changes traffic, and that the model cannot hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Unheld {
    /// For `--leave-out`.
    pub name: &'static str,
    /// Ends the sentence "the model cannot hold".
    pub things: &'static str,
}

/// The names that may stand in one place: an element's attributes, a table's columns, a section's
/// settings, a folder's files.
///
/// Each list has spaces between its names, and a `*` in a name stands for any text.
#[derive(Clone, Copy, Debug)]
pub struct Names {
    /// The places, as the reader calls them.
    pub within: &'static str,
    pub read: &'static str,
    /// Without these, our traffic is just the same.
    pub harmless: &'static str,
    /// These win over the other two lists.
    pub unheld: &'static [(&'static str, Unheld)],
}

impl Names {
    /// To fill up from, with `..Names::NONE`.
    pub const NONE: Names = Names { within: "", read: "", harmless: "", unheld: &[] };
}

#[derive(Clone, Copy, Debug)]
pub struct Vocabulary {
    /// Several may speak of one place.
    pub names: &'static [Names],
    /// The kinds that no name gives away, which the reader finds by their values.
    pub unheld: &'static [Unheld],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Meaning {
    Read,
    Harmless,
    Unheld(Unheld),
    Unknown,
}

impl Vocabulary {
    pub fn meaning(&self, within: &str, name: &str) -> Meaning {
        self.meaning_by(within, name, is_among)
    }

    fn meaning_by(&self, within: &str, name: &str, is_among: Match) -> Meaning {
        let here = || self.names.iter().filter(|names| self::is_among(within, names.within));
        match here().flat_map(|names| names.unheld).find(|(list, _)| is_among(name, list)) {
            Some(&(_, kind)) => Meaning::Unheld(kind),
            None if here().any(|names| is_among(name, names.read)) => Meaning::Read,
            None if here().any(|names| is_among(name, names.harmless)) => Meaning::Harmless,
            None => Meaning::Unknown,
        }
    }

    /// What `--leave-out` may name.
    pub fn may_leave_out(&self) -> Vec<&'static str> {
        let by_name = self.names.iter().flat_map(|names| names.unheld).map(|(_, kind)| kind);
        let mut kinds: Vec<_> = by_name.chain(self.unheld).map(|kind| kind.name).collect();
        kinds.sort_unstable();
        kinds.dedup();
        kinds
    }
}

/// Whether a name is in a list.
type Match = fn(&str, &str) -> bool;

fn meaning_in(vocabularies: &[Vocabulary], within: &str, name: &str, is_among: Match) -> Meaning {
    let mut meanings = vocabularies.iter().map(|words| words.meaning_by(within, name, is_among));
    meanings.find(|&meaning| meaning != Meaning::Unknown).unwrap_or(Meaning::Unknown)
}

fn is_among(name: &str, list: &str) -> bool {
    list.split_whitespace().any(|pattern| fits(name, pattern))
}

fn fits(name: &str, pattern: &str) -> bool {
    let Some((start, pattern)) = pattern.split_once('*') else { return name == pattern };
    let Some(rest) = name.strip_prefix(start) else { return false };
    (0..=rest.len()).any(|at| rest.get(at..).is_some_and(|rest| fits(rest, pattern)))
}

/// Where letter case, spaces and underscores do not count.
fn is_typed_among(name: &str, list: &str) -> bool {
    let plain = |text: &str| text.to_lowercase().replace(['_', '-'], "");
    is_among(&plain(name).replace(' ', ""), &plain(list))
}

/// What an import has met so far.
#[derive(Debug)]
pub struct Account {
    /// Where several know a name, the first holds.
    vocabularies: Vec<Vocabulary>,
    /// By place and name, with the count. Large files repeat a few names millions of times.
    met: FxHashMap<String, FxHashMap<String, (Meaning, usize)>>,
    /// With the count, and the place of the first in a fault that holds nothing else.
    unheld: BTreeMap<Unheld, (usize, Fault)>,
    passed_over: BTreeMap<&'static str, usize>,
}

impl Account {
    pub fn new(vocabulary: Vocabulary) -> Account {
        let (met, unheld, passed_over) = Default::default();
        Account { vocabularies: vec![vocabulary], met, unheld, passed_over }
    }

    /// For a dialect, with the format that it builds on.
    #[must_use]
    pub fn with(mut self, vocabulary: Vocabulary) -> Account {
        self.vocabularies.push(vocabulary);
        self
    }

    /// Counts a name. `place` gives a fault its file and line, and is seldom called.
    pub fn meet(
        &mut self,
        within: &str,
        name: &str,
        place: impl FnOnce(Fault) -> Fault,
    ) -> Meaning {
        self.count(within, name, is_among, place)
    }

    /// As `meet`, for names that people type, in which `Link Id` is `link_id`.
    pub fn meet_as_typed(
        &mut self,
        within: &str,
        name: &str,
        place: impl FnOnce(Fault) -> Fault,
    ) -> Meaning {
        self.count(within, name, is_typed_among, place)
    }

    /// Without counting it.
    pub fn meaning_as_typed(&self, within: &str, name: &str) -> Meaning {
        meaning_in(&self.vocabularies, within, name, is_typed_among)
    }

    fn count(
        &mut self,
        within: &str,
        name: &str,
        is_among: Match,
        place: impl FnOnce(Fault) -> Fault,
    ) -> Meaning {
        let (meaning, count) = match self.met.get_mut(within).and_then(|met| met.get_mut(name)) {
            Some(known) => known,
            None => (self.met.entry(within.into()).or_default().entry(name.into()))
                .or_insert((meaning_in(&self.vocabularies, within, name, is_among), 0)),
        };
        *count += 1;
        let meaning = *meaning;
        if let Meaning::Unheld(kind) = meaning {
            self.cannot_hold(kind, place);
        }
        meaning
    }

    /// Counts one thing of a kind.
    pub fn cannot_hold(&mut self, kind: Unheld, place: impl FnOnce(Fault) -> Fault) {
        self.unheld.entry(kind).or_insert_with(|| (0, place(Fault::note("", "")))).0 += 1;
    }

    /// Takes back what has turned out not to meet our traffic.
    pub fn excuse(&mut self, kind: Unheld) {
        self.unheld.remove(&kind);
    }

    /// Counts harmless things that a user may yet miss, such as detectors.
    pub fn pass_over(&mut self, things: &'static str, count: usize) {
        if count > 0 {
            *self.passed_over.entry(things).or_default() += count;
        }
    }

    /// Adds the refusals and the notes to `faults`. Then `record`, which is the new scenario's
    /// setting `leave_out`, gets each kind that any of these faults has left out as asked.
    pub fn close(self, leave_out: &LeaveOut, faults: &mut Faults, record: &mut Vec<String>) {
        for (Unheld { name, things }, (count, first)) in self.unheld {
            let cause = format!("the model cannot hold {things} ({count}, the first here)");
            let mut fault = leave_out.fault(name, cause).at_line(first.line);
            if let Some(file) = &first.file {
                fault = fault.in_file(file);
            }
            if let Some(column) = &first.column {
                fault = fault.in_column(column);
            }
            faults.add(fault);
        }
        let passed_over = self.passed_over.iter().map(|(things, n)| format!("{things}: {n}"));
        faults.extend(listing("left-out", "left out", passed_over.collect()));
        let unknown = self.met.iter().flat_map(|(within, names)| {
            let unknown = names.iter().filter(|(_, (meaning, _))| *meaning == Meaning::Unknown);
            unknown.map(move |(name, (_, count))| format!("{} in {within} ({count})", quoted(name)))
        });
        faults.extend(listing("unknown-names", "not known, and not read", unknown.collect()));
        leave_out.record(faults, record);
    }
}

fn listing(kind: &'static str, heading: &str, mut items: Vec<String>) -> Option<Fault> {
    items.sort();
    (!items.is_empty()).then(|| Fault::note(kind, format!("{heading}: {}", items.join("; "))))
}

#[cfg(test)]
mod tests {
    use super::*;

    const FERRIES: Unheld = Unheld { name: "ferries", things: "ferries" };
    const FORDS: Unheld = Unheld { name: "fords", things: "fords" };
    const ROADS: Vocabulary = Vocabulary {
        names: &[
            Names { within: "road ramp", read: "id lanes", harmless: "x_*", ..Names::NONE },
            Names { within: "road", unheld: &[("x_ferry", FERRIES)], ..Names::NONE },
        ],
        unheld: &[FORDS],
    };

    fn closed(names: &[&str], leave_out: &[&str]) -> (Faults, Vec<String>) {
        let mut account = Account::new(ROADS);
        for (line, name) in (1..).zip(names) {
            account.meet("road", name, |fault| fault.in_file("a.xml").at_line(line));
        }
        let (mut faults, mut record) = Default::default();
        account.close(&LeaveOut::new(leave_out.iter().copied()), &mut faults, &mut record);
        (faults, record)
    }

    #[test]
    fn unknown_names_are_listed_with_their_counts() {
        let (faults, _) = closed(&["id", "x_colour", "tilt", "camber", "tilt"], &[]);
        let note = "note: not known, and not read: \"camber\" in road (1); \"tilt\" in road (2)\n";
        assert_eq!(faults.listing(), note);
        assert_eq!(ROADS.meaning("ramp", "x_ferry"), Meaning::Harmless);
        assert_eq!(ROADS.meaning("node", "lanes"), Meaning::Unknown);
    }

    #[test]
    fn what_cannot_be_held_is_refused_until_it_is_left_out() {
        let names = ["id", "x_ferry", "x_ferry"];
        let refusal = "a.xml, line 2: the model cannot hold ferries (2, the first here)\n  \
            remedy: give --leave-out ferries to go on without it";
        assert_eq!(closed(&names, &[]).0.to_string(), refusal);
        // There are no fords, so none were left out.
        let (faults, record) = closed(&names, &ROADS.may_leave_out());
        assert_eq!((faults.has_errors(), record), (false, vec!["ferries".to_string()]));
    }
}
