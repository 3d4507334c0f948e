//! From the user's ids to positions.

use rustc_hash::FxHashMap;

/// Ids are text and match exactly. Where none does, `1.0` and `1` find each other, because
/// spreadsheets and data frames turn one into the other.
#[derive(Clone, Debug, Default)]
pub struct Ids {
    positions: FxHashMap<Box<str>, usize>,
}

impl Ids {
    /// Gives `id` this position, or returns the one that it has already.
    pub fn insert(&mut self, id: &str, position: usize) -> Result<(), usize> {
        if let Some(&known) = self.positions.get(id) {
            return Err(known);
        }
        self.positions.insert(id.into(), position);
        Ok(())
    }

    pub fn find(&self, id: &str) -> Option<usize> {
        self.exact(id).or_else(|| match without_point(id) {
            Some(whole) => self.exact(whole),
            None => id.parse::<i64>().ok().and_then(|_| self.exact(&format!("{id}.0"))),
        })
    }

    pub fn exact(&self, id: &str) -> Option<usize> {
        self.positions.get(id).copied()
    }

    pub fn len(&self) -> usize {
        self.positions.len()
    }

    pub fn is_empty(&self) -> bool {
        self.positions.is_empty()
    }
}

/// Each id gets its position in the sequence.
impl<S: AsRef<str>> FromIterator<S> for Ids {
    fn from_iter<I: IntoIterator<Item = S>>(ids: I) -> Ids {
        Ids { positions: ids.into_iter().map(|id| id.as_ref().into()).zip(0..).collect() }
    }
}

/// `12` from `12.0` or `12,00`.
pub(super) fn without_point(id: &str) -> Option<&str> {
    let whole = id.strip_suffix('0')?.trim_end_matches('0').strip_suffix(['.', ','])?;
    let digits = whole.strip_prefix('-').unwrap_or(whole);
    let is_whole = !digits.is_empty() && digits.bytes().all(|digit| digit.is_ascii_digit());
    // Three zeros are a group of thousands.
    (is_whole && id.len() - whole.len() != 4).then_some(whole)
}
