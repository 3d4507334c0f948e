//! From a file to text: gzip with a limit, encodings and line ends.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use flate2::bufread::MultiGzDecoder;

use crate::fault::Fault;
use crate::limits;

const GZIP: &[u8] = &[0x1f, 0x8b];
const BUFFER: usize = 1 << 16;

/// Opens a file as a stream, and unpacks it if it is gzipped, whatever its name.
pub fn open(path: &Path) -> Result<Box<dyn BufRead + Send>, Fault> {
    let opened = File::open(path).and_then(|file| {
        let mut stream = BufReader::with_capacity(BUFFER, file);
        Ok(if stream.fill_buf()?.starts_with(GZIP) {
            Box::new(BufReader::with_capacity(BUFFER, Unpacker::new(stream)))
        } else {
            Box::new(stream) as Box<dyn BufRead + Send>
        })
    });
    opened.map_err(|error| Fault::unreadable(path, &error))
}

/// A whole file, unpacked.
pub fn read_bytes(path: &Path) -> Result<Vec<u8>, Fault> {
    if let Ok(facts) = path.metadata() {
        let size = facts.len() as f64;
        limits::at_most(size, limits::UNPACKED_SIZE as f64, "bytes")
            .map_err(|f| f.in_file(path))?;
    }
    read_all(open(path)?).map_err(|error| Fault::unreadable(path, &error))
}

/// A whole file, as [`decode`] gives it.
pub fn read_text(path: &Path) -> Result<String, Fault> {
    decode(read_bytes(path)?).map_err(|fault| fault.in_file(path))
}

/// Text with `\n` line ends from UTF-8, UTF-16 or Windows-1252, plain or gzipped.
pub fn decode(mut bytes: Vec<u8>) -> Result<String, Fault> {
    if bytes.starts_with(GZIP) {
        bytes = read_all(Unpacker::new(&bytes[..])).map_err(|e| Fault::unreadable("", &e))?;
    }
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0") {
        let cause = "this is a workbook or a zip archive, not text";
        return Err(Fault::error("not-text", cause, "unpack it, or save the sheet as CSV"));
    }
    let mut text = match wide_encoding(&bytes) {
        Some(encoding) => encoding.decode(&bytes).0.into_owned(),
        None => String::from_utf8(bytes).unwrap_or_else(|error| narrow_text(error.as_bytes())),
    };
    if text.starts_with('\u{feff}') {
        text = text.trim_start_matches('\u{feff}').into();
    }
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    Ok(text)
}

/// UTF-16, known by its byte-order mark or by the zeros in its first letters.
pub(super) fn wide_encoding(start: &[u8]) -> Option<&'static Encoding> {
    match start {
        [0xff, 0xfe, ..] | [1..=0x7f, 0, 1..=0x7f, 0, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] | [0, 1..=0x7f, 0, 1..=0x7f, ..] => Some(UTF_16BE),
        _ => None,
    }
}

/// Bytes that are not UTF-8 are taken for Windows-1252, unless a byte-order mark says otherwise.
pub(super) fn narrow_text(bytes: &[u8]) -> String {
    let encoding = if str::from_utf8(bytes).is_ok() { UTF_8 } else { WINDOWS_1252 };
    encoding.decode(bytes).0.into_owned()
}

pub(super) fn read_all(stream: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    stream.take(limits::UNPACKED_SIZE + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > limits::UNPACKED_SIZE {
        return Err(too_large(format!("it is over the limit of {} bytes", limits::UNPACKED_SIZE)));
    }
    Ok(bytes)
}

pub(super) fn too_large(cause: String) -> io::Error {
    io::Error::new(io::ErrorKind::FileTooLarge, cause)
}

/// Unpacks gzip, and stops as soon as the output outgrows the input as only a bomb does.
struct Unpacker<R> {
    decoder: MultiGzDecoder<io::Take<R>>,
    unpacked: u64,
}

impl<R: BufRead> Unpacker<R> {
    fn new(packed: R) -> Self {
        Unpacker { decoder: MultiGzDecoder::new(packed.take(u64::MAX)), unpacked: 0 }
    }
}

impl<R: BufRead> Read for Unpacker<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.decoder.read(buffer)?;
        self.unpacked += count as u64;
        let packed = u64::MAX - self.decoder.get_ref().limit();
        if self.unpacked > limits::UNPACKED_FREELY.max(packed * limits::UNPACK_RATIO) {
            let ratio = limits::UNPACK_RATIO;
            return Err(too_large(format!("it unpacks to over {ratio} times its size, the limit")));
        }
        Ok(count)
    }
}
