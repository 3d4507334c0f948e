//! Binary files of our own, behind a magic number, a version and a checksum, so that a foreign,
//! newer, cut or damaged file is refused before a byte of it is decoded.

use std::fs::File;
use std::io::{Read, Write};
use std::path::Path;

use wardrop_tables::fault::Fault;
use wardrop_tables::output::{OutputError, write_file};

/// A kind of file.
#[derive(Clone, Copy, Debug)]
pub struct Seal {
    pub magic: [u8; 8],
    /// The one that is written. All from 1 are read.
    pub version: u32,
    /// Completes "this is not …".
    pub what: &'static str,
    /// What to do about a file that is refused.
    pub remedy: &'static str,
}

/// The magic number, the version, the content's length and its CRC-32.
const HEADER: usize = 8 + 4 + 8 + 4;

impl Seal {
    /// The content comes in `parts`, since a large run has no room to join them.
    pub fn write(&self, file: &Path, parts: &[&[u8]]) -> Result<(), OutputError> {
        write_file(file, |out| {
            out.write_all(&self.header(parts))?;
            parts.iter().try_for_each(|part| out.write_all(part))
        })
    }

    /// The file's version and its content.
    pub fn read(&self, file: &Path) -> Result<(u32, Vec<u8>), Fault> {
        let mut bytes = std::fs::read(file).map_err(|error| Fault::unreadable(file, &error))?;
        let version = self.verify(&bytes).map_err(|cause| self.refuse(file, cause))?;
        bytes.drain(..HEADER);
        Ok((version, bytes))
    }

    /// Whether a file starts as one of this kind does, whole or not.
    pub fn marks(&self, file: &Path) -> bool {
        let mut start = Vec::new();
        let read = File::open(file).and_then(|file| file.take(8).read_to_end(&mut start));
        read.is_ok() && self.magic.starts_with(&start)
    }

    pub fn refuse(&self, file: &Path, cause: impl Into<String>) -> Fault {
        Fault::error("damaged-file", cause, self.remedy).in_file(file)
    }

    fn header(&self, parts: &[&[u8]]) -> Vec<u8> {
        // Since version 2 the checksum covers the version too, as a damaged one may still be known.
        let mut hasher = crc32fast::Hasher::new_with_initial(self.version - 1);
        parts.iter().for_each(|part| hasher.update(part));
        let length: u64 = parts.iter().map(|part| part.len() as u64).sum();
        let checksum = hasher.finalize();
        let version = self.version.to_le_bytes();
        [&self.magic[..], &version, &length.to_le_bytes(), &checksum.to_le_bytes()].concat()
    }

    fn verify(&self, bytes: &[u8]) -> Result<u32, String> {
        if bytes.iter().zip(self.magic).any(|(&found, expected)| found != expected) {
            return Err(format!("this is not {}", self.what));
        }
        let Some((header, content)) = bytes.split_at_checked(HEADER) else {
            return Err(format!("the file is truncated: it has only {} bytes", bytes.len()));
        };
        let number = |bytes: &[u8]| bytes.iter().rfold(0, |all, &byte| all << 8 | u64::from(byte));
        let (version, length) = (number(&header[8..12]) as u32, number(&header[12..20]));
        if !(1..=self.version).contains(&version) {
            let newest = self.version;
            Err(format!("the file has format {version}, and this release reads up to {newest}"))
        } else if (content.len() as u64) < length {
            let (has, needs) = (bytes.len(), length.saturating_add(HEADER as u64));
            Err(format!("the file is truncated: it has {has} of its {needs} bytes"))
        } else if header != (Seal { version, ..*self }).header(&[content]) {
            Err("the file is damaged: its checksum is wrong".into())
        } else {
            Ok(version)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SEAL: Seal = Seal { magic: *b"TESTFILE", version: 3, what: "a test", remedy: "" };

    #[test]
    fn every_cut_and_every_flipped_bit_is_refused() {
        let whole = [SEAL.header(&[b"con", b"tent"]), b"content".into()].concat();
        assert_eq!(SEAL.verify(&whole), Ok(3));
        for length in 0..whole.len() {
            assert!(SEAL.verify(&whole[..length]).unwrap_err().contains("truncated"));
        }
        for bit in 0..8 * whole.len() {
            let mut damaged = whole.clone();
            damaged[bit / 8] ^= 1 << (bit % 8);
            assert!(SEAL.verify(&damaged).is_err());
        }
        let older = Seal { version: 2, ..SEAL };
        assert!(older.verify(&whole).unwrap_err().contains("format 3"));
        assert_eq!(Seal { version: 4, ..SEAL }.verify(&whole), Ok(3));
    }
}
