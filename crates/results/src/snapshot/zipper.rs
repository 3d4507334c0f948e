//! Zips a stream on all threads, without ever holding the whole of it.

use std::io::{self, Write};

use rayon::prelude::*;
use wardrop_tables::output::gzip_member;

/// The bytes that one thread zips at a time, and those that all do.
const MEMBER: usize = 1 << 20;
const AT_ONCE: usize = 32 * MEMBER;

#[derive(Default)]
pub struct Zipper {
    waiting: Vec<u8>,
    members: Vec<Vec<u8>>,
}

impl Zipper {
    /// Those of one gzip file.
    pub fn into_members(mut self) -> Vec<Vec<u8>> {
        self.zip();
        self.members
    }

    fn zip(&mut self) {
        self.members.par_extend(self.waiting.par_chunks(MEMBER).map(gzip_member));
        self.waiting.clear();
    }
}

impl Write for Zipper {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.waiting.len() == AT_ONCE {
            self.zip();
        }
        self.waiting.write(&bytes[..bytes.len().min(AT_ONCE - self.waiting.len())])
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use std::io::Read;

    use super::*;

    #[test]
    fn a_stream_longer_than_is_held_at_once_comes_back_whole() {
        let (piece, mut zipper) = (b"0123456".repeat(AT_ONCE / 13), Zipper::default());
        (0..2).for_each(|_| zipper.write_all(&piece).unwrap());
        let (zipped, mut read) = (zipper.into_members().concat(), Vec::new());
        flate2::read::MultiGzDecoder::new(&zipped[..]).read_to_end(&mut read).unwrap();
        assert!(read == piece.repeat(2));
    }
}
