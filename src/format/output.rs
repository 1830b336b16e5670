//! Writing files so that no reader ever sees half of one.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use super::input::describe;
use crate::error::{Result, error};

/// Lets `fill` write a temporary file beside `path`, which then takes its place.
pub(crate) fn write_with(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let attempt = || -> io::Result<()> {
        let existing = fs::metadata(path).ok();
        // A device or a pipe cannot be replaced.
        if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
            return fill(&mut File::create(path)?);
        }
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.into());
        let folder = target.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
        // `create_new` gives the permissions of any new file, where a temporary one would be private.
        let mut file = tempfile::Builder::new().prefix(".kutta-").make_in(folder, |path| File::create_new(path))?;
        let mut writer = BufWriter::new(file.as_file_mut());
        fill(&mut writer)?;
        writer.into_inner().map_err(io::IntoInnerError::into_error)?.sync_all()?;
        if let Some(metadata) = existing {
            file.as_file().set_permissions(metadata.permissions())?;
        }
        file.persist(target).map(drop).map_err(|failure| failure.error)
    };
    attempt().map_err(|cause| error!("cannot write `{}`: {}", path.display(), describe(&cause)))
}

pub(crate) fn write(path: &Path, content: &[u8]) -> Result<()> {
    write_with(path, |writer| writer.write_all(content))
}
