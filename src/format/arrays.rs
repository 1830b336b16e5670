//! The coefficient arrays of a method file: which keys each layout has, and their shapes.

use super::document::Item;
use crate::error::{Result, error};
use crate::limits;
use crate::method::expression::{Expression, Node};
use crate::method::{Array, Kind, Layout, Table};
use crate::number::Matrix;

#[derive(Clone, Copy, PartialEq)]
enum Shape {
    /// As many entries as the method has stages, or steps.
    Vector,
    /// One more than that.
    LongVector,
    /// One value for all stages, or one for each.
    Diagonal,
    Square,
    Lower,
    StrictlyLower,
    /// With one more row, for the result.
    Tall,
}

struct Key {
    name: &'static str,
    shape: Shape,
    is_required: bool,
    is_function: bool,
}

/// The keys of a layout. The first gives the size.
fn keys(layout: Layout) -> Vec<Key> {
    use Shape::*;
    let required = |name, shape| Key { name, shape, is_required: true, is_function: false };
    let optional = |name| Key { is_required: false, ..required(name, Vector) };
    let function = |key| Key { is_function: true, ..key };
    let vectors = |names: &[&'static str]| names.iter().map(|name| required(name, Vector)).collect::<Vec<_>>();
    let registers =
        ["low_storage.beta", "low_storage.gamma1", "low_storage.gamma2", "low_storage.delta", "low_storage.gamma3"];
    let mut keys = match layout {
        Layout::Butcher => vec![required("b", Vector), required("A", Square)],
        Layout::ShuOsher => vec![required("beta", Tall), required("alpha", Tall)],
        Layout::Williamson => vectors(&["low_storage.B", "low_storage.A"]),
        Layout::TwoRegisters => vectors(&registers[..4]),
        Layout::ThreeRegisters => vectors(&registers),
        Layout::Multistep => vec![required("a", Vector), required("b", LongVector)],
        Layout::RhoSigma => vec![required("alpha", LongVector), required("beta", LongVector)],
        Layout::Rosenbrock => vec![
            required("b", Vector),
            required("alpha", StrictlyLower),
            required("gamma", Lower),
            optional("b_hat"),
            optional("c"),
        ],
        Layout::TransformedRosenbrock => vec![
            required("m", Vector),
            required("a", StrictlyLower),
            required("C", StrictlyLower),
            required("gamma", Diagonal),
            optional("m_hat"),
            optional("c"),
        ],
        Layout::LinearlyImplicit => {
            vec![
                function(required("b", Vector)),
                function(required("A", StrictlyLower)),
                function(optional("b_hat")),
                optional("c"),
            ]
        }
        Layout::Additive => vec![
            required("explicit.b", Vector),
            required("explicit.A", Square),
            optional("explicit.b_hat"),
            optional("explicit.c"),
            required("implicit.b", Vector),
            required("implicit.A", Square),
            optional("implicit.b_hat"),
            optional("implicit.c"),
        ],
    };
    if layout.kind() == Kind::RungeKutta {
        keys.extend([optional("b_hat"), optional("c"), function(optional("b_dense"))]);
    }
    keys
}

fn layout(root: Item, kind: Kind) -> Result<Layout> {
    let has = |keys: &[&str]| keys.iter().any(|key| root.field(key).is_some());
    Ok(match kind {
        Kind::RungeKutta if has(&["A"]) => Layout::Butcher,
        Kind::RungeKutta if has(&["low_storage"]) => {
            let form = root.require("low_storage")?.require("form")?;
            let name = form.string()?;
            let known = Layout::LOW_STORAGE.into_iter().find(|(known, _)| known.eq_ignore_ascii_case(name));
            known
                .ok_or_else(|| {
                    error!("unknown low-storage form `{name}`").at(form.span()).help("the choices are 2N, 2S, 3S*")
                })?
                .1
        }
        Kind::RungeKutta if has(&["alpha", "beta"]) => Layout::ShuOsher,
        Kind::RungeKutta => Layout::Butcher,
        Kind::Multistep if has(&["alpha", "beta"]) && !has(&["a"]) => Layout::RhoSigma,
        Kind::Multistep => Layout::Multistep,
        Kind::Rosenbrock if has(&["m", "C"]) => Layout::TransformedRosenbrock,
        Kind::Rosenbrock => Layout::Rosenbrock,
        Kind::LinearlyImplicit => Layout::LinearlyImplicit,
        Kind::Additive => Layout::Additive,
    })
}

/// Reads the arrays, and refuses any key that is neither theirs nor among the `common` ones.
pub(super) fn read(root: Item, kind: Kind, common: &[&str]) -> Result<Table<Expression, Expression>> {
    let layout = layout(root, kind)?;
    let keys = keys(layout);
    let section = |key: &Key| key.name.split_once('.');
    let mut top: Vec<&str> = keys.iter().map(|key| section(key).map_or(key.name, |(section, _)| section)).collect();
    top.dedup();
    root.allow(&[&top, common].concat())?;
    for table in root.fields()?.into_iter().filter(|item| top.contains(&item.key) && item.is_table()) {
        let inner = keys.iter().filter_map(section).filter(|(section, _)| *section == table.key).map(|(_, name)| name);
        table.allow(&inner.chain((table.key == "low_storage").then_some("form")).collect::<Vec<_>>())?;
    }
    let find = |key: &Key| {
        let (parent, name) =
            section(key).map_or(Ok((root, key.name)), |(section, name)| Ok((root.require(section)?, name)))?;
        if key.is_required { parent.require(name).map(Some) } else { Ok(parent.field(name)) }
    };
    let size = Size::of(find(&keys[0])?.expect("required"), &keys[0], kind)?;
    let mut table = Table::new(layout, Vec::new());
    for key in &keys {
        if let Some(item) = find(key)? {
            let list = if key.is_function { &mut table.functions } else { &mut table.arrays };
            list.push(size.array(item, key)?);
        }
    }
    // Matrices come before the vectors of their section, as in print.
    let rank = |array: &Array<Expression>| (array.key.starts_with("implicit."), array.is_vector, array.key == "beta");
    table.arrays.sort_by_key(rank);
    table.functions.sort_by_key(rank);
    Ok(table)
}

/// The number of stages or steps, and the key that gave it.
struct Size {
    count: usize,
    origin: String,
}

impl Size {
    fn of(item: Item, key: &Key, kind: Kind) -> Result<Self> {
        let count = item.elements()?.len().saturating_sub((key.shape != Shape::Vector).into());
        let (unit, most) = if kind == Kind::Multistep { ("step", limits::STEPS) } else { ("stage", limits::STAGES) };
        let origin = format!("{} gives the method {}", key.name, counted(count, unit));
        match count {
            0 => Err(error!("{origin}; it needs at least one").at(item.span())),
            _ if count > most => Err(error!("{origin}; the limit is {most}").at(item.key_span())),
            _ => Ok(Self { count, origin }),
        }
    }

    fn array(&self, item: Item, key: &Key) -> Result<Array<Expression>> {
        let (s, name, origin) = (self.count, key.name, &self.origin);
        if key.shape == Shape::Diagonal && item.elements().is_err() {
            return Ok(Array::vector(name, vec![item.expression()?]));
        }
        let elements = item.elements()?;
        let is_vector = matches!(key.shape, Shape::Vector | Shape::LongVector | Shape::Diagonal);
        let expected = s + usize::from(matches!(key.shape, Shape::LongVector | Shape::Tall));
        if elements.len() != expected && (key.shape, elements.len()) != (Shape::Diagonal, 1) {
            let error =
                error!("{name} has {}, but {origin}", counted(elements.len(), if is_vector { "entry" } else { "row" }))
                    .at(item.span());
            return Err(match key.shape {
                Shape::LongVector if name == "b" => {
                    error.help(format!("b lists b0 to b{s}, where b0 is 0 for an explicit method"))
                }
                _ if expected > s => error.help(format!("{name} needs {expected}")),
                _ if !is_vector && elements.len() + 1 == s => {
                    error.help("the first row of an explicit method is written []")
                }
                _ => error,
            });
        }
        if is_vector {
            return Ok(Array::vector(name, elements.iter().map(Item::expression).collect::<Result<_>>()?));
        }
        let rows = elements.into_iter().enumerate().map(|(i, row)| self.row(row, i, key));
        Ok(Array::matrix(name, Matrix::from_rows(rows.collect::<Result<_>>()?)))
    }

    fn row(&self, item: Item, i: usize, key: &Key) -> Result<Vec<Expression>> {
        let is_zero = |entry: &Expression| matches!(&entry.node, Node::Integer(x) | Node::Decimal(x, _) if *x == 0);
        let mut row: Vec<Expression> = item.elements()?.iter().map(Item::expression).collect::<Result<_>>()?;
        // Shu–Osher arrays are often stored square, with a last column of zeros.
        if key.shape == Shape::Tall && row.len() == self.count + 1 {
            row.pop_if(|last| is_zero(last));
        }
        if row.len() > self.count {
            return Err(error!(
                "row {} of {} has {}, but {}",
                i + 1,
                key.name,
                counted(row.len(), "entry"),
                self.origin
            )
            .at(item.span()));
        }
        let (first_zero, shape) = match key.shape {
            Shape::Lower => (i + 1, "lower"),
            Shape::StrictlyLower => (i, "strictly lower"),
            _ => (self.count, ""),
        };
        if let Some(entry) = row.iter().skip(first_zero).find(|entry| !is_zero(entry)) {
            return Err(
                error!("{} must be {shape} triangular, so this entry must be 0", key.name).at(entry.span.clone())
            );
        }
        row.resize(self.count, Expression::zero(item.span()));
        Ok(row)
    }
}

/// `1 entry`, `3 entries`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    match (count, noun.strip_suffix('y')) {
        (1, _) => format!("1 {noun}"),
        (_, Some(stem)) => format!("{count} {stem}ies"),
        _ => format!("{count} {noun}s"),
    }
}
