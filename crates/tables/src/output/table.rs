//! CSV, written fast: results run to millions of rows, mostly numbers.

use std::io::Write;
use std::path::Path;

use flate2::Compression;
use flate2::write::GzEncoder;
use rayon::prelude::*;

use super::{OutputError, guarded, write_file};

/// Rows in memory.
///
/// ```
/// let mut table = wardrop_tables::output::Table::new(&["link_id", "name", "length"]);
/// table.text("-7").text("=A1, north").rounded(12.3456, 2).end_row();
/// assert_eq!(table.bytes(), b"link_id,name,length\n-7,\"'=A1, north\",12.35\n");
/// ```
#[derive(Clone, Debug, Default)]
pub struct Table {
    /// Each cell is followed by a comma, which `end_row` turns into a line end.
    bytes: Vec<u8>,
}

impl Table {
    pub fn new(columns: &[&str]) -> Table {
        let mut table = Table::default();
        columns.iter().fold(&mut table, |table, column| table.text(column)).end_row();
        table
    }

    /// Quoted where CSV needs it, and [`guarded`].
    pub fn text(&mut self, text: &str) -> &mut Self {
        let text = guarded(text);
        if text.bytes().any(|byte| matches!(byte, b',' | b'"' | b'\n' | b'\r')) {
            self.cell(format!("\"{}\"", text.replace('"', "\"\"")).as_bytes())
        } else {
            self.cell(text.as_bytes())
        }
    }

    #[inline]
    pub fn empty(&mut self) -> &mut Self {
        self.bytes.push(b',');
        self
    }

    #[inline]
    pub fn integer(&mut self, value: impl itoa::Integer) -> &mut Self {
        self.cell(itoa::Buffer::new().format(value).as_bytes())
    }

    /// The fewest digits that read back as the same number. Empty for `None`, NaN and infinity.
    pub fn number(&mut self, value: impl Into<Option<f64>>) -> &mut Self {
        if let Some(value) = value.into().filter(|value| value.is_finite()) {
            write!(self.bytes, "{value}").expect("memory takes any write");
        }
        self.empty()
    }

    /// At most `decimals` places, up to 9, with no trailing zeros. Much faster than `number`.
    #[inline]
    pub fn rounded(&mut self, value: f64, decimals: u32) -> &mut Self {
        let units = value.abs() * f64::from(10u32.pow(decimals)) + 0.5;
        if units < 1e15 {
            if value < 0.0 && units >= 1.0 {
                self.bytes.push(b'-');
            }
            self.fixed_point(units as u64, decimals)
        } else {
            self.number(value)
        }
    }

    /// Cells that were formatted once, to be repeated on many rows.
    #[inline]
    pub fn cells(&mut self, cells: &Table) -> &mut Self {
        self.bytes.extend_from_slice(&cells.bytes);
        self
    }

    #[inline]
    pub fn end_row(&mut self) {
        self.bytes.pop_if(|last| *last == b',');
        self.bytes.push(b'\n');
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub fn save(&self, path: &Path) -> Result<(), OutputError> {
        write_file(path, |file| file.write_all(&self.bytes))
    }

    #[inline]
    fn cell(&mut self, bytes: &[u8]) -> &mut Self {
        self.bytes.extend_from_slice(bytes);
        self.empty()
    }

    /// `units` of the last of so many decimal places, exactly.
    #[inline]
    pub fn fixed_point(&mut self, units: u64, decimals: u32) -> &mut Self {
        let one = 10u64.pow(decimals);
        let mut digits = itoa::Buffer::new();
        self.bytes.extend_from_slice(digits.format(units / one).as_bytes());
        if !units.is_multiple_of(one) {
            // The added one keeps the leading zeros, and its digit becomes the point.
            let point = self.bytes.len();
            self.bytes.extend_from_slice(digits.format(units % one + one).as_bytes());
            self.bytes[point] = b'.';
            while self.bytes.pop_if(|last| *last == b'0').is_some() {}
        }
        self.empty()
    }
}

/// Members that were zipped side by side, and are then joined, make one gzip file.
pub fn gzip_member(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::new(2));
    encoder.write_all(bytes).and_then(|()| encoder.finish()).expect("memory takes any write")
}

/// Writes a large table without holding it: `rows(table, item)` adds any number of rows for each
/// item of `0..items`. Items are formatted on all threads and written in order. A name that ends
/// in `.gz` makes each part a member of a gzip file.
pub fn write_rows(
    path: &Path,
    columns: &[&str],
    items: usize,
    rows: impl Fn(&mut Table, usize) + Sync,
) -> Result<(), OutputError> {
    let part_size = items.div_ceil(256).clamp(1, 2_048);
    let mut parts = vec![Table::default(); 2 * rayon::current_num_threads()];
    let is_packed = path.extension().is_some_and(|extension| extension == "gz");
    let pack = |part: &mut Table| {
        if is_packed && !part.bytes.is_empty() {
            part.bytes = gzip_member(&part.bytes);
        }
    };
    write_file(path, |file| {
        let mut header = Table::new(columns);
        pack(&mut header);
        file.write_all(header.bytes())?;
        for first in (0..items).step_by(part_size * parts.len()) {
            parts.par_iter_mut().enumerate().for_each(|(position, part)| {
                let start = first + position * part_size;
                part.bytes.clear();
                (start..items.min(start + part_size)).for_each(|item| rows(part, item));
                pack(part);
            });
            parts.iter().try_for_each(|part| file.write_all(&part.bytes))?;
        }
        Ok(())
    })
}
