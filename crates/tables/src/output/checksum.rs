//! How a file that we wrote is known to be as we left it.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

pub(super) fn checksum(file: &Path) -> io::Result<u32> {
    let (mut file, mut hasher) = (File::open(file)?, crc32fast::Hasher::new());
    let mut buffer = vec![0; 1 << 17];
    loop {
        match file.read(&mut buffer)? {
            0 => return Ok(hasher.finalize()),
            count => hasher.update(&buffer[..count]),
        }
    }
}

/// A file that is gone or empty holds no one's work.
pub(super) fn holds_something(file: &Path) -> bool {
    file.metadata().is_ok_and(|found| found.is_file() && found.len() > 0)
}

/// Whether a file holds something other than what had this checksum.
pub(super) fn differs(file: &Path, sum: u32) -> bool {
    holds_something(file) && checksum(file).ok() != Some(sum)
}

/// A file's kind and checksum, in an extended attribute, so that nothing has to lie beside it.
/// Copies, some editors and some file systems drop it: a file without one proves nothing.
pub(super) struct Stamp {
    pub kind: String,
    pub sum: u32,
}

impl Stamp {
    pub fn read(file: &Path) -> Option<Stamp> {
        let text = attribute::get(file)?;
        let (sum, kind) = text.split_once(' ')?;
        Some(Stamp { kind: kind.into(), sum: sum.parse().ok()? })
    }

    pub fn put(file: &Path, kind: &str) {
        if let Ok(sum) = checksum(file) {
            attribute::set(file, &format!("{sum} {kind}"));
        }
    }
}

#[cfg(any(target_os = "linux", target_os = "macos"))]
mod attribute {
    use std::path::Path;

    use rustix::fs::{XattrFlags, getxattr, setxattr};

    const NAME: &str = "user.wardrop";

    pub fn get(file: &Path) -> Option<String> {
        let mut value = [0; 256];
        let length = getxattr(file, NAME, &mut value[..]).ok()?;
        String::from_utf8(value[..length].into()).ok()
    }

    pub fn set(file: &Path, value: &str) {
        let _ = setxattr(file, NAME, value.as_bytes(), XattrFlags::empty());
    }
}

#[cfg(not(any(target_os = "linux", target_os = "macos")))]
mod attribute {
    use std::path::Path;

    pub fn get(_: &Path) -> Option<String> {
        None
    }

    pub fn set(_: &Path, _: &str) {}
}
