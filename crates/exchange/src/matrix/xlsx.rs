//! Excel workbooks. A sheet becomes delimited text, so that the one table reader, with its
//! tolerance and its messages, reads it; a line of that text is the sheet's row.

use std::io::{self, Cursor, Read, Seek, SeekFrom};

use calamine::{DataRef, Reader, Xlsx, XlsxError};
use wardrop_tables::fault::{Fault, Faults, quoted};
use wardrop_tables::limits;
use zip::ZipArchive;

use super::context::{Context, Matrix};
use super::sheet::{self, Origin};

const MAX_SHEETS: usize = 1_000;

pub(super) fn read(
    file: &str,
    bytes: &[u8],
    context: &Context<'_>,
    faults: &mut Faults,
) -> Result<Vec<Matrix>, Fault> {
    let sheets =
        sheets(bytes, context, faults, file).map_err(|fault| fault.in_file(file).at_line(None))?;
    let mut matrices = Vec::new();
    for (name, text) in sheets {
        let mut found = sheet::read(
            &format!("{file}, sheet {name}"),
            text + "\n",
            Origin::Workbook,
            context,
            faults,
        )?;
        if let [only] = &mut found[..]
            && context.class(&only.name).is_none()
            && context.asked_for(&[&only.name]).is_empty()
        {
            only.name = name;
        }
        matrices.extend(found);
    }
    Ok(matrices)
}

/// The names and texts of the chosen sheets.
fn sheets(
    bytes: &[u8],
    context: &Context<'_>,
    faults: &mut Faults,
    file: &str,
) -> Result<Vec<(String, String)>, Fault> {
    let mut room = Room::for_file(bytes);
    room.spend_on_parts(bytes)?;
    let mut book = Xlsx::new(Packed::new(bytes)).map_err(damaged)?;
    let names = book.sheet_names();
    limits::at_most(names.len() as f64, MAX_SHEETS as f64, "sheets")?;
    let mut sheets = Vec::new();
    for name in names {
        let text = sheet_text(&mut book, &name, &mut room)?;
        if !text.is_empty() {
            sheets.push((name, text));
        }
    }
    let is_notes = |sheet: &(String, String)| {
        sheet::is_notes(&sheet.1, context) && context.asked_for(&[&sheet.0]).is_empty()
    };
    if !sheets.iter().all(is_notes) {
        for (name, _) in sheets.extract_if(.., |sheet| is_notes(sheet)) {
            let cause = format!("the sheet {} holds no matrix, and is not read", quoted(&name));
            faults.add(Fault::note("left-out", cause).in_file(file));
        }
    }
    let names: Vec<&str> = sheets.iter().map(|sheet| sheet.0.as_str()).collect();
    Ok(context.choose(&names)?.into_iter().map(|at| sheets[at].clone()).collect())
}

fn damaged(why: impl std::fmt::Display) -> Fault {
    let why: String = why.to_string().chars().take(200).collect();
    let cause = format!("this is not an xlsx workbook that can be read: {why}");
    Fault::error("bad-workbook", cause, "save it again as xlsx, or save the sheet as CSV")
}

/// The bytes that a workbook may still unpack to.
struct Room(u64);

impl Room {
    fn for_file(bytes: &[u8]) -> Room {
        let room = limits::UNPACKED_FREELY.max(bytes.len() as u64 * limits::UNPACK_RATIO);
        Room(room.min(limits::UNPACKED_SIZE))
    }

    fn spend(&mut self, bytes: u64) -> Result<(), Fault> {
        self.0 = self.0.checked_sub(bytes).ok_or_else(|| {
            let cause = format!("it unpacks to over {} times its size", limits::UNPACK_RATIO);
            Fault::error("over-limit", cause, "save the sheet as CSV if it is real")
        })?;
        Ok(())
    }

    /// `calamine` unpacks without a limit, so each part is measured first. That also tests its
    /// checksum.
    fn spend_on_parts(&mut self, bytes: &[u8]) -> Result<(), Fault> {
        let mut archive = ZipArchive::new(Packed::new(bytes)).map_err(damaged)?;
        for at in 0..archive.len() {
            let mut part = archive.by_index(at).map_err(damaged)?.take(self.0 + 1);
            self.spend(io::copy(&mut part, &mut io::sink()).map_err(damaged)?)?;
        }
        Ok(())
    }
}

/// The file, which may be read only a few times over: a bomb's sheets all name one large part.
struct Packed<'a> {
    file: Cursor<&'a [u8]>,
    left: usize,
}

impl Packed<'_> {
    fn new(bytes: &[u8]) -> Packed<'_> {
        Packed { file: Cursor::new(bytes), left: 8 * bytes.len() + (4 << 10) }
    }
}

impl Read for Packed<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.file.read(buffer)?;
        let left = self.left.checked_sub(count);
        self.left = left.ok_or_else(|| io::Error::other("it uses one part over and over"))?;
        Ok(count)
    }
}

impl Seek for Packed<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.file.seek(to)
    }
}

/// Empty if no cell has a value. Cells come one by one, as a whole range would take memory for
/// the empty ones too.
fn sheet_text(book: &mut Xlsx<Packed<'_>>, name: &str, room: &mut Room) -> Result<String, Fault> {
    let mut cells = match book.worksheet_cells_reader(name) {
        Err(XlsxError::NotAWorksheet(_)) => return Ok(String::new()),
        cells => cells.map_err(damaged)?,
    };
    let mut grid = Grid::default();
    while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(damaged)? {
        let value = match cell.value {
            // Refused if a number is needed here, where an empty cell would be 0.
            DataRef::Empty if cell.formula.is_some() => {
                "a formula that was never calculated".into()
            }
            value => shown(value),
        };
        grid.put(cell.pos.0, cell.pos.1, &value, room)?;
    }
    Ok(grid.text)
}

fn shown(value: DataRef<'_>) -> String {
    match value {
        DataRef::Bool(is_true) => u8::from(is_true).to_string(),
        DataRef::DateTime(time) => {
            // Times and dates are both stored as days. A date stays that number.
            let (days, seconds) = (time.as_f64(), (time.as_f64() * 86_400.0).round());
            let is_date = time.is_datetime() && days.fract() == 0.0 && seconds > limits::HORIZON;
            if is_date || days < 0.0 {
                return days.to_string();
            }
            let seconds = seconds as u64;
            format!("{}:{:02}:{:02}", seconds / 3_600, seconds / 60 % 60, seconds % 60)
        }
        value => calamine::Data::from(value).to_string(),
    }
}

/// Cells in reading order, as CSV.
#[derive(Default)]
struct Grid {
    text: String,
    /// From 0, the row and column at the end of `text`.
    last: Option<(u32, u32)>,
}

impl Grid {
    fn put(&mut self, row: u32, column: u32, value: &str, room: &mut Room) -> Result<(), Fault> {
        if value.is_empty() {
            return Ok(());
        } else if Some((row, column)) <= self.last {
            return Err(damaged("its cells are out of order"));
        }
        let (last_row, last_column) = self.last.replace((row, column)).unwrap_or_default();
        let lines = row - last_row;
        let commas = column - if lines > 0 { 0 } else { last_column };
        room.spend(u64::from(lines) + u64::from(commas) + value.len() as u64)?;
        self.text.extend(std::iter::repeat_n('\n', lines as usize));
        self.text.extend(std::iter::repeat_n(',', commas as usize));
        self.text.extend(["\"", &value.replace('"', "\"\"").replace(['\n', '\r'], " "), "\""]);
        Ok(())
    }
}
