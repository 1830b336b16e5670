//! Pictures, as SVG and PNG, and the HTML report. Curves differ by their dashes, so all read in grey.

mod chart;
mod contour;
pub(crate) mod html;
pub(crate) mod regions;
pub(crate) mod runs;
pub(crate) mod sweep;

pub(crate) use chart::Chart;

use crate::error::{Result, error};

/// Whether a file's name asks for PNG rather than SVG.
pub(crate) fn is_png(path: &std::path::Path) -> Result<bool> {
    match path.extension().map(|extension| extension.to_ascii_lowercase()) {
        Some(extension) if extension == "png" || extension == "svg" => Ok(extension == "png"),
        _ => Err(error!("the name of a picture must end in .svg or .png, unlike `{}`", path.display())),
    }
}
