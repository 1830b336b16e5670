//! Keeping text from files harmless in XML, HTML and CSV.

use super::report::printable;

/// `text` as character data or an attribute's value.
pub(crate) fn escaped(text: &str) -> String {
    let text = printable(text).replace(['\u{fffe}', '\u{ffff}'], " ");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;").replace('\'', "&#39;")
}
