//! Excel workbooks. A sheet becomes delimited text, so that the one table reader, with its
//! tolerance and its messages, reads it; a line of that text is the sheet's row.

use std::io::{Cursor, Read};

use flate2::read::DeflateDecoder;
use rawzip::{CompressionMethod, ZipArchive, ZipSliceArchive};

use super::sheet::{self, Origin};
use super::{Context, Matrix};
use wardrop_tables::fault::{Fault, Faults};
use wardrop_tables::input::{Element, Xml, XmlEvent};
use wardrop_tables::limits;

const MAX_ROWS: usize = 1 << 20;
const MAX_COLUMNS: usize = 1 << 14;

pub(super) fn read(
    file: &str,
    bytes: &[u8],
    context: &Context<'_>,
    faults: &mut Faults,
) -> Result<Vec<Matrix>, Fault> {
    let sheets = sheets(file, bytes, context).map_err(|fault| fault.in_file(file).at_line(None))?;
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
fn sheets(file: &str, bytes: &[u8], context: &Context<'_>) -> Result<Vec<(String, String)>, Fault> {
    let archive = ZipArchive::from_slice(bytes).map_err(damaged)?;
    let room = limits::UNPACKED_FREELY.max(bytes.len() as u64 * limits::UNPACK_RATIO);
    let mut book = Workbook { file, archive, room: room.min(limits::UNPACKED_SIZE) };
    let (strings, time_styles) = (book.shared_strings()?, book.time_styles()?);
    let mut sheets = Vec::new();
    for (name, part) in book.sheet_parts()? {
        let text = book.sheet_text(&part, &strings, &time_styles)?;
        if !text.is_empty() {
            sheets.push((name, text));
        }
    }
    let names: Vec<&str> = sheets.iter().map(|sheet| sheet.0.as_str()).collect();
    Ok(context.choose(&names)?.into_iter().map(|at| sheets[at].clone()).collect())
}

fn damaged(why: impl std::fmt::Display) -> Fault {
    let cause = format!("this is not an xlsx workbook that can be read: {why}");
    Fault::error("bad-workbook", cause, "save it again as xlsx, or save the sheet as CSV")
}

struct Workbook<'a> {
    file: &'a str,
    archive: ZipSliceArchive<&'a [u8]>,
    /// The bytes that may still be unpacked.
    room: u64,
}

impl Workbook<'_> {
    fn spend(&mut self, bytes: usize) -> Result<(), Fault> {
        self.room = self.room.checked_sub(bytes as u64).ok_or_else(|| {
            let cause = format!("it unpacks to over {} times its size", limits::UNPACK_RATIO);
            Fault::error("over-limit", cause, "save the sheet as CSV if it is real")
        })?;
        Ok(())
    }

    fn part(&mut self, name: &str) -> Result<Option<Xml>, Fault> {
        let mut entries = self.archive.entries();
        let header = loop {
            match entries.next_entry().map_err(damaged)? {
                Some(header) if header.file_path().as_ref() == name.as_bytes() => break header,
                Some(_) => {}
                None => return Ok(None),
            }
        };
        let entry = self.archive.get_entry(header.wayfinder()).map_err(damaged)?;
        let unpacker: Box<dyn Read> = match header.compression_method() {
            CompressionMethod::STORE => Box::new(entry.data()),
            _ => Box::new(DeflateDecoder::new(entry.data())),
        };
        let mut bytes = Vec::new();
        let mut checked = entry.verifying_reader(unpacker).take(self.room + 1);
        checked.read_to_end(&mut bytes).map_err(damaged)?;
        drop(checked);
        self.spend(bytes.len())?;
        Xml::new(self.file, Cursor::new(bytes)).map(Some)
    }

    /// A part that is not there has no events.
    fn each_event(
        &mut self,
        part: &str,
        mut visit: impl FnMut(&mut Self, XmlEvent) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        let Some(mut xml) = self.part(part)? else { return Ok(()) };
        while let Some(event) = xml.next_event()? {
            visit(self, event)?;
        }
        Ok(())
    }

    fn elements(&mut self, part: &str, names: &[&str]) -> Result<Vec<Element>, Fault> {
        let mut found = Vec::new();
        self.each_event(part, |_, event| {
            if let XmlEvent::Open(element) = event
                && names.contains(&element.name())
            {
                found.push(element);
            }
            Ok(())
        })?;
        Ok(found)
    }

    /// Each sheet's name, and its place in the archive.
    fn sheet_parts(&mut self) -> Result<Vec<(String, String)>, Fault> {
        let relations = self.elements("xl/_rels/workbook.xml.rels", &["Relationship"])?;
        let sheets = self.elements("xl/workbook.xml", &["sheet"])?;
        if sheets.is_empty() {
            return Err(damaged("it lists no sheet"));
        }
        limits::at_most(sheets.len() as f64, 1_000.0, "sheets")?;
        let part_of = |sheet: &Element| {
            let id = sheet.attributes().find(|(name, _)| name.ends_with(":id")).map(|id| id.1);
            let relation = relations.iter().find(|relation| relation.text("Id") == id);
            let target =
                relation.ok_or_else(|| damaged("a sheet is missing"))?.required("Target")?;
            let part = target.strip_prefix('/').map_or(format!("xl/{target}"), String::from);
            Ok((sheet.required("name")?.into(), part))
        };
        sheets.iter().map(part_of).collect()
    }

    fn shared_strings(&mut self) -> Result<Vec<String>, Fault> {
        let (mut strings, mut runs) = (Vec::new(), Vec::new());
        self.each_event("xl/sharedStrings.xml", |_, event| {
            if let XmlEvent::Close { name, text } = event {
                match &*name {
                    "t" => runs.push(text),
                    // The run before was a guide to pronunciation.
                    "rPh" => _ = runs.pop(),
                    "si" => strings.push(std::mem::take(&mut runs).concat()),
                    _ => {}
                }
            }
            Ok(())
        })?;
        Ok(strings)
    }

    /// For each cell style, whether it shows a time of day, which is stored as a share of a day.
    fn time_styles(&mut self) -> Result<Vec<bool>, Fault> {
        let names = ["numFmt", "cellStyleXfs", "cellXfs", "xf"];
        let mut formats = std::collections::HashSet::from(["18", "19", "20", "21", "45", "46"]);
        let elements = self.elements("xl/styles.xml", &names)?;
        let (mut styles, mut of_cells) = (Vec::new(), false);
        for element in &elements {
            let id = element.text("numFmtId").unwrap_or_default();
            let code = element.text("formatCode").unwrap_or_default().to_lowercase();
            match element.name() {
                "numFmt" if code.contains(":mm") => _ = formats.insert(id),
                "xf" if of_cells => styles.push(formats.contains(id)),
                name => of_cells = name == "cellXfs",
            }
        }
        Ok(styles)
    }

    /// Empty if no cell has a value.
    fn sheet_text(
        &mut self,
        part: &str,
        strings: &[String],
        times: &[bool],
    ) -> Result<String, Fault> {
        let (mut grid, mut cell) = (Grid::default(), None::<Element>);
        let (mut value, mut has_formula) = (String::new(), false);
        self.each_event(part, |book, event| {
            match event {
                XmlEvent::Open(row) if row.name() == "row" => grid.start_row(row.text("r"))?,
                XmlEvent::Open(element) if element.name() == "c" => {
                    (cell, value, has_formula) = (Some(element), String::new(), false);
                }
                XmlEvent::Close { name, text } if name == "v" || name == "t" => value += &text,
                XmlEvent::Close { name, .. } if name == "f" => has_formula = true,
                XmlEvent::Close { name, .. } if name == "c" => {
                    let Some(cell) = cell.take() else { return Ok(()) };
                    if has_formula && value.is_empty() && cell.text("t") != Some("str") {
                        // Refused if a number is needed here, where an empty cell would be 0.
                        value = "a formula that was never calculated".into();
                    }
                    let before = grid.text.len();
                    grid.put(cell.text("r"), &shown(&cell, &value, strings, times)?)?;
                    book.spend(grid.text.len() - before)?;
                }
                _ => {}
            }
            Ok(())
        })?;
        Ok(grid.text)
    }
}

fn shown(cell: &Element, value: &str, strings: &[String], times: &[bool]) -> Result<String, Fault> {
    let style = cell.text("s").and_then(|style| times.get(style.parse::<usize>().ok()?));
    match (cell.text("t"), value.parse::<f64>()) {
        (Some("s"), _) => {
            let shared = value.parse().ok().and_then(|at: usize| strings.get(at));
            shared.cloned().ok_or_else(|| damaged("a cell's text is missing"))
        }
        (None | Some("n"), Ok(days)) if style == Some(&true) && days >= 0.0 => {
            let seconds = (days * 86_400.0).round() as u64;
            Ok(format!("{}:{:02}:{:02}", seconds / 3_600, seconds / 60 % 60, seconds % 60))
        }
        _ => Ok(value.into()),
    }
}

/// Cells in reading order, as CSV.
#[derive(Default)]
struct Grid {
    text: String,
    /// From 1, the row and column of the last cell that was read.
    row: usize,
    column: usize,
    /// From 0, the row and column at the end of `text`.
    written: (usize, usize),
}

impl Grid {
    fn start_row(&mut self, number: Option<&str>) -> Result<(), Fault> {
        let row = number.map_or(Some(self.row + 1), |number| number.parse().ok());
        self.row = (row.filter(|&row| self.row < row && row <= MAX_ROWS))
            .ok_or_else(|| damaged("its rows are out of order"))?;
        self.column = 0;
        Ok(())
    }

    fn put(&mut self, address: Option<&str>, value: &str) -> Result<(), Fault> {
        let column = address.map_or(self.column + 1, |address| {
            let letters = address.bytes().take_while(u8::is_ascii_uppercase).take(4);
            letters.fold(0, |column, letter| column * 26 + usize::from(letter - b'A') + 1)
        });
        if self.row == 0 || column <= self.column || column > MAX_COLUMNS {
            return Err(damaged("its cells are out of order"));
        }
        self.column = column;
        if !value.is_empty() {
            let (row, column) = (self.row - 1, column - 1);
            let commas = column - if row > self.written.0 { 0 } else { self.written.1 };
            self.text.extend(std::iter::repeat_n('\n', row - self.written.0));
            self.text.extend(std::iter::repeat_n(',', commas));
            self.text.extend(["\"", &value.replace('"', "\"\"").replace(['\n', '\r'], " "), "\""]);
            self.written = (row, column);
        }
        Ok(())
    }
}
