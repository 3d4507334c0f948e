//! One file, replaced in one step.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use super::OutputError;
use super::place::{HIDDEN, resolve};

/// Gives `path` what `fill` writes, or leaves it as it was. Missing folders are made.
///
/// It replaces whatever is there. A file that the user names needs a [`FileClaim`](super::FileClaim).
pub fn write_file(
    path: &Path,
    fill: impl FnOnce(&mut BufWriter<&File>) -> io::Result<()>,
) -> Result<(), OutputError> {
    let earlier = fs::metadata(path).ok();
    if earlier.as_ref().is_some_and(|earlier| earlier.is_dir()) {
        return Err(OutputError::refused(path, "is a folder", "give the name of a file"));
    }
    let fill_and_flush = |file: &File| {
        let mut buffer = BufWriter::with_capacity(1 << 16, file);
        fill(&mut buffer).and_then(|()| buffer.flush())
    };
    let write = || match earlier {
        // A pipe or a device, such as /dev/stdout, cannot be replaced.
        Some(special) if !special.is_file() => match fill_and_flush(&File::create(path)?) {
            // The reader has all that it wants.
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
            written => written,
        },
        earlier => {
            let target = resolve(path)?;
            let draft = tempfile::Builder::new()
                .prefix(&format!("{HIDDEN}-"))
                .make_in(target.parent().unwrap_or(&target), |path| File::create_new(path))?;
            fill_and_flush(draft.as_file())?;
            if let Some(earlier) = earlier {
                draft.as_file().set_permissions(earlier.permissions())?;
                // Otherwise a power cut could lose the earlier file along with this one.
                draft.as_file().sync_data()?;
            }
            draft.persist(target)?;
            Ok(())
        }
    };
    write().map_err(OutputError::at(path))
}
