//! Embeds the method files under `methods/` as the catalogue.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn sorted(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut paths = fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    paths.sort();
    Ok(paths)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=methods");
    let mut entries = String::from("&[\n");
    for folder in sorted(Path::new("methods"))?.iter().filter(|path| path.is_dir()) {
        for file in sorted(folder)?.iter().filter(|path| path.extension().is_some_and(|extension| extension == "toml"))
        {
            let [group, name] = [folder, file].map(|path| path.file_stem().unwrap_or_default().to_string_lossy());
            let text = format!("include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/methods/{group}/{name}.toml\"))");
            writeln!(entries, "Entry {{ group: {group:?}, name: {name:?}, text: {text} }},")?;
        }
    }
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("catalogue.rs"), entries + "]")?)
}
