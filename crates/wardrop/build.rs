//! Lists the folders of `scenarios/` for `examples`, so that a new one needs no code.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // The link puts the scenarios into the packaged crate. A checkout without links has a plain
    // file in its place.
    let manifest = PathBuf::from(env::var("CARGO_MANIFEST_DIR")?);
    let linked = manifest.join("scenarios");
    let scenarios = if linked.is_dir() { linked } else { manifest.join("../../scenarios") };
    println!("cargo::rerun-if-changed={}", scenarios.display());

    let mut code = String::from("&[");
    for (name, folder) in entries(&scenarios, Path::is_dir)? {
        let readme = fs::read_to_string(folder.join("README.md")).unwrap_or_default();
        let is_prose = |line: &&str| !line.is_empty() && !line.starts_with('#');
        let description = (readme.lines().find(is_prose))
            .ok_or(format!("scenarios/{name} needs a README.md whose first line describes it"))?;
        write!(code, "Example {{ name: {name:?}, description: {description:?}, files: &[")?;
        for (name, file) in entries(&folder, Path::is_file)? {
            write!(code, "({name:?}, include_bytes!({file:?})),")?;
        }
        code.push_str("] },");
    }
    code.push(']');
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("examples.rs"), code)?)
}

/// By name, without the hidden ones.
fn entries(folder: &Path, wanted: fn(&Path) -> bool) -> io::Result<Vec<(String, PathBuf)>> {
    let mut entries = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        entries.push((entry.file_name().to_string_lossy().into_owned(), entry.path()));
    }
    entries.retain(|(name, path)| !name.starts_with('.') && wanted(path));
    entries.sort();
    Ok(entries)
}
