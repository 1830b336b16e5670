//! Writing files so that no reader ever sees half of one.

use std::fs::{self, File, OpenOptions};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use kutta::{Error, Result};
use tempfile::NamedTempFile;

/// Linux gives up on a chain of symbolic links at this length too.
const MOST_LINKS: usize = 40;

/// What a path leads to, which decides how it is written.
enum Destination {
    StandardOutput,
    StandardError,
    /// A device, a pipe or another open descriptor. Whatever it holds must stay.
    Stream(PathBuf),
    /// A file, or the place for a new one.
    File(PathBuf),
}

impl Destination {
    /// Follows links one at a time, since `/dev/stdout` must not be followed to the file that the shell opened.
    fn of(path: &Path) -> io::Result<Self> {
        let mut path = path.to_path_buf();
        for _ in 0..MOST_LINKS {
            if let Some(destination) = Self::of_descriptor(&path)? {
                return Ok(destination);
            }
            match fs::symlink_metadata(&path) {
                Ok(found) if found.is_symlink() => path = folder_of(&path).join(fs::read_link(&path)?),
                Ok(found) if found.is_dir() => return Err(ErrorKind::IsADirectory.into()),
                Ok(found) if found.is_file() => return Ok(Self::File(path)),
                Ok(_) => return Ok(Self::Stream(path)),
                Err(cause) if cause.kind() == ErrorKind::NotFound && ends_in_a_name(&path) => {
                    return Ok(Self::File(path));
                }
                Err(cause) => return Err(cause),
            }
        }
        Err(io::Error::other("too many levels of symbolic links"))
    }

    /// `None` unless the path names a descriptor of this process, as `/dev/fd/1` and `/proc/self/fd/1` do.
    fn of_descriptor(path: &Path) -> io::Result<Option<Self>> {
        let Ok(folder) = fs::canonicalize(folder_of(path)) else { return Ok(None) };
        let is_own = fs::canonicalize("/proc/self").is_ok_and(|own| folder.starts_with(own));
        if !(folder == Path::new("/dev/fd") || (is_own && folder.ends_with("fd"))) {
            return Ok(None);
        }
        Ok(Some(match path.file_name().and_then(|name| name.to_str()) {
            Some("1") => Self::StandardOutput,
            Some("2") => Self::StandardError,
            // Opening it anew would let an input, such as `/dev/stdin`, be written to.
            _ if fs::symlink_metadata(path)?.permissions().readonly() => {
                return Err(io::Error::other("it is open for reading only"));
            }
            _ => Self::Stream(path.into()),
        }))
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// False for `results/` and `results/.`, which can only be folders.
fn ends_in_a_name(path: &Path) -> bool {
    path.file_name().is_some_and(|name| path.as_os_str().as_encoded_bytes().ends_with(name.as_encoded_bytes()))
}

fn temporary_beside(path: &Path) -> io::Result<NamedTempFile> {
    // `create_new` gives the permissions of any new file, where a temporary one would be private.
    tempfile::Builder::new().prefix(".kutta-").make_in(folder_of(path), |path| File::create_new(path))
}

fn failure(path: &Path, cause: &io::Error) -> Error {
    Error::new(format!("cannot write `{}`: {}", path.display(), describe(cause)))
}

/// The cause without the operating system's error number.
pub(super) fn describe(cause: &io::Error) -> String {
    cause.to_string().split(" (os error").next().unwrap_or_default().to_lowercase()
}

/// Refuses a path that cannot be written, before any work is spent on its content. It leaves no trace.
pub(super) fn check(path: &Path) -> Result<()> {
    let attempt = || match Destination::of(path)? {
        Destination::File(target) => temporary_beside(&target).map(drop),
        // To open a pipe and close it would tell its reader that all is written.
        _ => Ok(()),
    };
    attempt().map_err(|cause| failure(path, &cause))
}

/// The file that a path leads to, or would create, under a name that no other file has. `None` for a stream.
pub(super) fn file_at(path: &Path) -> io::Result<Option<PathBuf>> {
    let Destination::File(target) = Destination::of(path)? else { return Ok(None) };
    Ok(Some(fs::canonicalize(folder_of(&target))?.join(target.file_name().unwrap_or_default())))
}

/// Lets `fill` write a temporary file beside `path`, which then takes its place. A stream is appended to.
pub(super) fn write_with(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let attempt = || -> io::Result<()> {
        let mut stream: Box<dyn Write> = match Destination::of(path)? {
            Destination::File(target) => return replace(&target, fill),
            Destination::StandardOutput => Box::new(io::stdout()),
            Destination::StandardError => Box::new(io::stderr()),
            Destination::Stream(target) => Box::new(OpenOptions::new().append(true).open(target)?),
        };
        fill(&mut stream)?;
        stream.flush()
    };
    attempt().map_err(|cause| failure(path, &cause))
}

fn replace(target: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut file = temporary_beside(target)?;
    let mut writer = BufWriter::new(file.as_file_mut());
    fill(&mut writer)?;
    writer.into_inner().map_err(io::IntoInnerError::into_error)?.sync_all()?;
    if let Ok(existing) = fs::metadata(target) {
        file.as_file().set_permissions(existing.permissions())?;
    }
    file.persist(target).map(drop).map_err(|failure| failure.error)
}

pub(super) fn write(path: &Path, content: &[u8]) -> Result<()> {
    write_with(path, |writer| writer.write_all(content))
}
