//! XML as a stream of elements, plain or gzipped. Entities are never expanded and nothing outside
//! the file is fetched; nesting and the size of a tag have limits.

use std::io::{self, BufRead, Read};
use std::path::Path;
use std::sync::Arc;

use quick_xml::Reader;
use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};

use super::bytes;
use crate::fault::{Fault, quoted};
use crate::limits;

#[derive(Clone, Debug, PartialEq)]
pub enum XmlEvent {
    /// `<a/>` opens and closes too.
    Open(Element),
    /// With the element's name, and the trimmed text just before its end.
    Close { name: String, text: String },
}

/// An opening tag with its attributes.
#[derive(Clone, Debug, PartialEq)]
pub struct Element {
    file: Arc<str>,
    line: u64,
    depth: usize,
    /// The name, then each attribute's name and value, each ended by a NUL, which XML cannot hold.
    parts: String,
}

impl Element {
    pub fn name(&self) -> &str {
        self.parts.split('\0').next().unwrap_or_default()
    }

    pub fn line(&self) -> u64 {
        self.line
    }

    /// 0 for the root.
    pub fn depth(&self) -> usize {
        self.depth
    }

    pub fn attributes(&self) -> impl Iterator<Item = (&str, &str)> {
        let mut parts = self.parts.split('\0').skip(1);
        std::iter::from_fn(move || parts.next().zip(parts.next()))
    }

    pub fn text(&self, attribute: &str) -> Option<&str> {
        self.attributes().find(|(name, _)| *name == attribute).map(|(_, value)| value)
    }

    pub fn required(&self, attribute: &str) -> Result<&str, Fault> {
        self.text(attribute).ok_or_else(|| self.lacks(attribute))
    }

    /// A finite number, if the attribute is there.
    pub fn number(&self, attribute: &str) -> Result<Option<f64>, Fault> {
        let Some(text) = self.text(attribute) else { return Ok(None) };
        text.trim().parse().ok().filter(|value: &f64| value.is_finite()).map(Some).ok_or_else(
            || {
                let cause = format!("{} is not a finite number", quoted(text));
                self.place(Fault::error("not-a-number", cause, "write a number"))
                    .in_column(attribute)
            },
        )
    }

    pub fn required_number(&self, attribute: &str) -> Result<f64, Fault> {
        self.number(attribute)?.ok_or_else(|| self.lacks(attribute))
    }

    /// Gives a fault this file and line.
    pub fn place(&self, fault: Fault) -> Fault {
        fault.in_file(&*self.file).at_line(self.line)
    }

    fn lacks(&self, attribute: &str) -> Fault {
        let cause = format!("<{}> has no {attribute}", self.name());
        self.place(Fault::error("missing-attribute", cause, "add it")).in_column(attribute)
    }
}

pub struct Xml {
    file: Arc<str>,
    reader: Reader<Metered>,
    buffer: Vec<u8>,
    depth: usize,
    has_root: bool,
}

impl Xml {
    pub fn open(path: &Path) -> Result<Xml, Fault> {
        Xml::new(&path.display().to_string(), bytes::open(path)?)
    }

    /// From a stream that is already unpacked.
    pub fn new(name: &str, stream: impl BufRead + Send + 'static) -> Result<Xml, Fault> {
        let stream = bytes::decode_xml(stream).map_err(|fault| fault.in_file(name))?;
        let mut reader = Reader::from_reader(Metered { stream, line: 1, item_size: 0 });
        reader.config_mut().expand_empty_elements = true;
        Ok(Xml { file: name.into(), reader, buffer: Vec::new(), depth: 0, has_root: false })
    }

    /// The next opening tag; `None` at the end of the file.
    pub fn next_element(&mut self) -> Result<Option<Element>, Fault> {
        loop {
            match self.next_event()? {
                Some(XmlEvent::Open(element)) => return Ok(Some(element)),
                Some(XmlEvent::Close { .. }) => {}
                None => return Ok(None),
            }
        }
    }

    /// `None` at the end of the file. A file that is cut short is an error.
    pub fn next_event(&mut self) -> Result<Option<XmlEvent>, Fault> {
        self.reader.get_mut().item_size = 0;
        let mut line = 0;
        self.read(&mut line).map_err(|fault| fault.in_file(&*self.file).at_line(line))
    }

    fn read(&mut self, line: &mut u64) -> Result<Option<XmlEvent>, Fault> {
        let mut text = String::new();
        loop {
            self.buffer.clear();
            *line = self.reader.get_ref().line;
            match self.reader.read_event_into(&mut self.buffer).map_err(broken)? {
                Event::Start(tag) => {
                    let (file, depth) = (self.file.clone(), self.depth);
                    (self.depth, self.has_root) = (depth + 1, true);
                    limits::at_most(
                        self.depth as f64,
                        limits::NESTING as f64,
                        "levels of nesting",
                    )?;
                    let element = Element { file, line: *line, depth, parts: parts(&tag)? };
                    return Ok(Some(XmlEvent::Open(element)));
                }
                Event::End(tag) => {
                    self.depth = self.depth.saturating_sub(1);
                    let name = tag.local_name().as_ref().into();
                    return Ok(Some(XmlEvent::Close { name, text: text.trim().into() }));
                }
                Event::Text(part) if text.is_empty() && part.trim_ascii().is_empty() => {}
                Event::Text(part) => text += &part,
                Event::CData(part) => text += &part,
                Event::GeneralRef(name) => {
                    text += &unescape(&format!("&{};", &*name)).map_err(bad_xml)?
                }
                Event::DocType(rules) if rules.contains("<!ENTITY") => {
                    let cause = "the file defines XML entities, which can expand without limit";
                    return Err(Fault::error(
                        "xml-entity",
                        cause,
                        "write their values out in full",
                    ));
                }
                Event::Eof if !self.has_root => return Err(bad_xml("it has no element")),
                Event::Eof if self.depth > 0 => return Err(bad_xml("it ends inside an element")),
                Event::Eof => return Ok(None),
                _ => {}
            }
        }
    }
}

fn parts(tag: &BytesStart<'_>) -> Result<String, Fault> {
    let mut parts = String::with_capacity(tag.len() + 1);
    let mut push = |part: &str| {
        if part.contains('\0') {
            return Err(bad_xml("it holds a NUL"));
        }
        parts.push_str(&unescape(part).map_err(bad_xml)?);
        parts.push('\0');
        Ok(())
    };
    push(tag.local_name().as_ref())?;
    // The check for repeated attributes takes quadratic time.
    for attribute in tag.attributes().with_checks(false) {
        let attribute = attribute.map_err(bad_xml)?;
        push(attribute.key.as_ref())?;
        push(&attribute.value)?;
    }
    Ok(parts)
}

fn broken(error: quick_xml::Error) -> Fault {
    match error {
        quick_xml::Error::Io(error) => Fault::unreadable("", &error),
        quick_xml::Error::Encoding(_) => {
            let cause = "the text is not UTF-8, and the file declares no other encoding";
            let remedy =
                r#"name it in the first line: <?xml version="1.0" encoding="windows-1252"?>"#;
            Fault::error("bad-encoding", cause, remedy)
        }
        other => bad_xml(other),
    }
}

fn bad_xml(why: impl std::fmt::Display) -> Fault {
    let why: String = why.to_string().chars().take(200).collect();
    let remedy = "check that this is the right file and that it is whole";
    Fault::error("bad-xml", format!("the file is not well-formed XML: {why}"), remedy)
}

/// Counts lines, and stops a tag or a text that has no end.
struct Metered {
    stream: Box<dyn BufRead + Send>,
    line: u64,
    item_size: usize,
}

impl Read for Metered {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}

impl BufRead for Metered {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.item_size > limits::XML_ITEM {
            let cause = format!("a tag or text is over the limit of {} bytes", limits::XML_ITEM);
            return Err(bytes::too_large(cause));
        }
        self.stream.fill_buf()
    }

    fn consume(&mut self, count: usize) {
        // What is consumed was just filled, so this reads nothing.
        if let (1.., Ok(filled)) = (count, self.stream.fill_buf()) {
            self.line += filled.iter().take(count).filter(|&&byte| byte == b'\n').count() as u64;
        }
        self.item_size += count;
        self.stream.consume(count);
    }
}
