//! One self-contained page about a method.

use super::regions;
use crate::analysis::Analysis;
use crate::analysis::properties::Detail;
use crate::error::Result;
use crate::format::markup::escaped;
use crate::format::{conversion, report};
use crate::method::{Array, Kind, Method, Scheme};
use crate::number::Number;

const STYLE: &str =
    "body { font: 16px/1.5 system-ui, sans-serif; max-width: 62rem; margin: 2rem auto; padding: 0 1rem; color: #111 }
table { border-collapse: collapse } td, th { padding: .2rem .7rem; text-align: left; vertical-align: top }
.properties tr:nth-child(odd) { background: #f4f4f4 } .properties td { white-space: pre-wrap; overflow-wrap: anywhere }
.properties td + td { color: #555 } pre, .wide { overflow-x: auto } svg { max-width: 100%; height: auto }";

fn row(head: &str, cells: impl IntoIterator<Item = String>, style: &str) -> String {
    let cells: String = cells
        .into_iter()
        .map(|cell| format!("<td style=\"text-align: center; white-space: nowrap\">{}</td>", escaped(&cell)))
        .collect();
    format!(
        "<tr style=\"{style}\"><td style=\"border-right: 1px solid; white-space: nowrap\">{}</td>{cells}</tr>",
        escaped(head)
    )
}

/// The coefficients as an HTML table that needs no style sheet: a Butcher tableau, or the named arrays.
pub fn html_table(method: &Method) -> String {
    const RULE: &str = "border-top: 1px solid";
    let text = |x: &Number| crate::format::toml_writer::entry_text(x, method.digits());
    let rows: Vec<String> = if let Scheme::RungeKutta(scheme) = &method.scheme {
        let shown = |(i, row): (usize, &[Number])| {
            row.iter()
                .enumerate()
                .map(|(j, x)| if j >= i && x.vanishes() == Ok(true) { String::new() } else { text(x) })
                .collect::<Vec<_>>()
        };
        let stages = scheme
            .nodes()
            .into_iter()
            .enumerate()
            .map(|(i, c)| row(&text(&c), shown((i, scheme.tableau.a.row(i))), ""));
        let weights = [(Some(&scheme.tableau.b), RULE), (scheme.b_hat.as_ref(), "")];
        stages.chain(weights.into_iter().filter_map(|(b, style)| Some(row("", b?.iter().map(text), style)))).collect()
    } else {
        let functions = method.table.functions.iter().map(|array| array.map(|f| f.written_in("z")));
        let block = |array: Array<String>| {
            let rows = array.entries.rows().iter().enumerate();
            rows.map(|(i, cells)| if i == 0 { row(array.key, cells.clone(), RULE) } else { row("", cells.clone(), "") })
                .collect::<String>()
        };
        functions.chain(method.table.arrays.iter().map(|array| array.map(text))).map(block).collect()
    };
    format!("<table style=\"border-collapse: collapse\">{}</table>", rows.concat())
}

/// One self-contained HTML page with a method's coefficients, properties and pictures.
pub fn html_page(method: &Method) -> Result<String> {
    let analysis = Analysis::new(method);
    let lines = |text: &str| text.lines().map(escaped).collect::<Vec<_>>().join("\n");
    let property = |name: String| {
        let (value, remarks) = report::cells(&analysis.property(&name)?, true);
        Ok(format!(
            "<tr><th>{}</th><td>{}</td><td>{}</td></tr>\n",
            escaped(&report::label(&name)),
            lines(&value),
            escaped(&remarks)
        ))
    };
    let properties: String = analysis.properties_in(Detail::Full).into_iter().map(property).collect::<Result<_>>()?;
    let form = match method.kind() {
        Kind::RungeKutta => {
            let equations = conversion::stage_equations(&analysis)?.join("\n");
            format!("<h2>Shu–Osher form</h2>\n<pre>{}</pre>\n", lines(&equations))
        }
        _ => String::new(),
    };
    let alone = std::slice::from_ref(method);
    let second = if method.kind() == Kind::Multistep { regions::locus(alone)? } else { regions::order_star(alone) };
    let pictures: String = [regions::stability(alone), second]
        .iter()
        .filter_map(|chart| chart.svg().ok())
        .map(|svg| format!("<figure>{svg}</figure>\n"))
        .collect();
    let (name, source) = (escaped(&method.name), escaped(method.source.as_deref().unwrap_or_default()));
    let summary = escaped(&report::subtitle(method));
    Ok(format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head><meta charset=\"utf-8\"><title>{name}</title>\n<style>{STYLE}</style></head>\n<body>\n\
         <h1>{name}</h1>\n<p>{summary}<br>{source}</p>\n<h2>Coefficients</h2>\n<div class=\"wide\">{}</div>\n\
         <h2>Properties</h2>\n<table class=\"properties\">\n{properties}</table>\n{form}<h2>Pictures</h2>\n{pictures}</body>\n</html>\n",
        html_table(method)
    ))
}
