//! Writing method files.

use super::method_file::{Claim, FORMAT};
use crate::method::{Array, Layout, Method};
use crate::number::{Number, decimal};

/// Wider rows are not aligned in columns.
const ALIGNED_WIDTH: usize = 120;

/// A TOML string. JSON's escapes are among TOML's, but for DEL.
pub(crate) fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string().replace('\u{7f}', "\\u007f")
}

/// An entry of a table with `digits` digits: as it was written if it is short, otherwise rounded
/// a little beyond the table's precision.
pub(crate) fn entry_text(x: &Number, digits: Option<u32>) -> String {
    let exact = x.value.to_string();
    let (Some(digits), Some(q), false) = (digits, x.value.as_rational(), x.is_exact()) else { return exact };
    let digits = digits as usize;
    let short_fraction = || Some(exact).filter(|text| text.len() <= 2 * digits + 10);
    decimal::terminating(q, 2 * digits + 30).or_else(short_fraction).unwrap_or_else(|| decimal::trimmed(q, digits + 3))
}

fn value(text: &str) -> String {
    if text.parse::<i32>().is_ok() || text.parse::<bool>().is_ok() { text.into() } else { quoted(text) }
}

fn array(name: &str, array: &Array<String>) -> String {
    let mut rows: Vec<Vec<String>> = array.entries.map(|text| value(text)).rows().to_vec();
    if array.is_vector {
        return match rows[0].join(", ") {
            line if line.len() <= ALIGNED_WIDTH => format!("{name} = [{line}]\n"),
            _ => format!("{name} = [\n  {},\n]\n", rows[0].join(",\n  ")),
        };
    }
    rows.iter_mut().for_each(|row| row.truncate(row.iter().rposition(|text| text != "0").map_or(0, |last| last + 1)));
    let column = |j: usize| rows.iter().filter(|row| j + 1 < row.len()).map(|row| row[j].len() + 2).max().unwrap_or(0);
    let mut widths: Vec<usize> = (0..array.entries.width()).map(column).collect();
    if widths.iter().sum::<usize>() > ALIGNED_WIDTH {
        widths.fill(0);
    }
    let line = |row: &Vec<String>| {
        let cells: String =
            row.iter().zip(&widths).map(|(text, &width)| format!("{:width$}", format!("{text}, "))).collect();
        format!("  [{}],\n", cells.trim_end_matches([' ', ',']))
    };
    format!("{name} = [\n{}]\n", rows.iter().map(line).collect::<String>())
}

/// The method in the layout that it has, after `comments` and before `claims`.
pub(crate) fn write(method: &Method, comments: &[String], claims: &[Claim]) -> String {
    let mut text: String = comments.iter().map(|line| format!("{}\n", format!("# {line}").trim_end())).collect();
    if !comments.is_empty() {
        text.push('\n');
    }
    text += &format!("format = {FORMAT}\nname = {}\nkind = \"{}\"\n", quoted(&method.name), method.kind());
    text.extend(method.source.iter().map(|source| format!("source = {}\n", quoted(source))));
    text.extend(method.digits().map(|digits| format!("digits = {}\n", method.table.digits_to_state(digits))));
    let table = &method.table;
    let functions = table.functions.iter().map(|array| array.map(|f| f.written_in(table.variable())));
    let numbers = table.arrays.iter().map(|array| array.map(|x| entry_text(x, method.digits())));
    let mut arrays: Vec<Array<String>> = numbers.chain(functions).collect();
    arrays.sort_by_key(|array| (array.key.split_once('.').map(|(section, _)| section), array.is_vector));
    let mut current = None;
    for entries in &arrays {
        let (section, name) = entries.key.split_once('.').unwrap_or(("", entries.key));
        if current.replace(section) != Some(section) {
            text += &if section.is_empty() { "\n".into() } else { format!("\n[{section}]\n") };
            let form =
                Layout::LOW_STORAGE.iter().find(|(_, layout)| section == "low_storage" && *layout == table.layout);
            text.extend(form.map(|(name, _)| format!("form = \"{name}\"\n")));
        }
        text += &array(name, entries);
    }
    if !claims.is_empty() {
        text += "\n[claims]\n";
        text.extend(claims.iter().map(|claim| format!("{} = {}\n", claim.property, value(&claim.text))));
    }
    text
}

impl Method {
    /// The text of a method file that reads back to this method.
    pub fn to_toml(&self) -> String {
        write(self, &[], &[])
    }
}
