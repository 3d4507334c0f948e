//! Which column of a network file is which. The header says so, and without one the usual order.

use wardrop_tables::input::simplified;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    From,
    To,
    Capacity,
    Length,
    Time,
    /// The cost function's figures, and speeds, which the free time makes needless.
    Harmless,
    Toll,
    Kind,
    Lanes,
}

use Role::*;

/// [`simplified`].
const NAMES: [(Role, &str); 9] = [
    (From, "initnode init tail tailnode from fromnode fromnodeid anode"),
    (To, "termnode term head headnode to tonode tonodeid bnode"),
    (Capacity, "capacity cap totalcapacity linkcapacity lanecapacity capacityperlane"),
    (Length, "length len distance dist"),
    (Time, "freeflowtime freeflowtraveltime freetime fftt fft ftime time"),
    (Harmless, "b power alpha beta speed speedlimit ffspeed freespeed freeflowspeed criticalspeed"),
    (Toll, "toll tolls"),
    (Kind, "linktype type"),
    (Lanes, "lanes numlanes nlanes numberoflanes"),
];
const USUAL: [Role; 10] =
    [From, To, Capacity, Length, Time, Harmless, Harmless, Harmless, Toll, Kind];
/// The first of those, which every link has.
const NEEDED: usize = 5;

/// Each column's role, or else its name.
#[derive(Debug)]
pub(super) struct Columns(Vec<Result<Role, String>>);

impl Default for Columns {
    fn default() -> Columns {
        Columns(USUAL.map(Ok).into())
    }
}

fn role_of(name: &str) -> Option<Role> {
    let name = simplified(name);
    NAMES.iter().find(|names| names.1.split(' ').any(|own| own == name)).map(|names| names.0)
}

impl Columns {
    /// `None` if this line is no header: it names few columns, or lacks one that is needed.
    pub fn of(line: &str) -> Option<Columns> {
        // Units stand in brackets.
        let parts = line.split('(').map(|part| part.split_once(')').map_or(part, |part| part.1));
        let line: String = parts.collect();
        let words = |text| str::split(text, [' ', '\t', ';', ',']).filter(|word| !word.is_empty());
        let mut columns = Vec::new();
        let cells: Vec<&str> =
            line.split(['\t', ';']).map(str::trim).filter(|c| !c.is_empty()).collect();
        if cells.len() >= NEEDED {
            columns.extend(cells.into_iter().map(|cell| role_of(cell).ok_or(cell.to_string())));
        } else {
            let mut rest: &[&str] = &words(&line).collect::<Vec<_>>();
            while let Some(&first) = rest.first() {
                // A name may be several words, such as Free Flow Time.
                let known = |count: usize| Some((count, role_of(&rest.get(..count)?.concat())?));
                let longest = (1..=4).rev().find_map(known);
                columns.push(longest.map(|known| known.1).ok_or(first.to_string()));
                rest = &rest[longest.map_or(1, |known| known.0)..];
            }
        }
        // Some call the two nodes A and B.
        if columns.first().is_some_and(
            |first| matches!(first.as_ref().map_err(|n| simplified(n)), Err(a) if a == "a"),
        ) {
            columns.splice(..2.min(columns.len()), [Ok(From), Ok(To)]);
        }
        let known = USUAL[..NEEDED].iter().filter(|&&role| columns.contains(&Ok(role))).count();
        for (position, &role) in USUAL[..NEEDED].iter().enumerate() {
            if !columns.contains(&Ok(role)) {
                *columns.get_mut(position).filter(|column| column.is_err())? = Ok(role);
            }
        }
        (2 * known > NEEDED).then_some(Columns(columns))
    }

    pub fn position(&self, role: Role) -> Option<usize> {
        self.0.iter().position(|own| *own == Ok(role))
    }

    /// The names of those among a row's `cells` that have no role.
    pub fn unknown(&self, cells: usize) -> impl Iterator<Item = String> {
        (0..cells).filter_map(|at| match self.0.get(at) {
            Some(column) => column.clone().err(),
            None => Some(format!("column {}", at + 1)),
        })
    }
}
