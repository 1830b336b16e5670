//! A method's coefficients, as the library hands them out.

use std::fmt::{self, Display};

use super::conversion::{optimal_shu_osher, standard_form};
use super::toml_writer::entry_text;
use crate::analysis::Analysis;
use crate::error::Result;
use crate::method::{self, Method};
use crate::number::exact::Exact;
use crate::number::{Matrix, Number};

/// One coefficient. It displays as a method file would hold it.
#[derive(Clone, Debug)]
pub struct Coefficient(Content);

#[derive(Clone, Debug)]
enum Content {
    /// With the digits of its table.
    Number(Number, Option<u32>),
    Function(String),
}

impl Coefficient {
    pub(crate) fn of(x: &Number, digits: Option<u32>) -> Self {
        Self(Content::Number(x.clone(), digits))
    }

    /// The nearest float; `None` for a function of `z` or `theta`.
    pub fn to_f64(&self) -> Option<f64> {
        if let Content::Number(x, _) = &self.0 { Some(x.to_f64()) } else { None }
    }

    /// The exact value; `None` for a rounded entry or a function.
    pub fn to_exact(&self) -> Option<Exact> {
        match &self.0 {
            Content::Number(x, _) if x.is_exact() => Some(Exact(x.value.clone())),
            _ => None,
        }
    }
}

impl Display for Coefficient {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Content::Number(x, digits) => f.pad(&entry_text(x, *digits)),
            Content::Function(text) => f.pad(text),
        }
    }
}

/// A matrix or a vector of coefficients.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Array {
    /// Its key in a method file, such as `b_hat` or `implicit.A`.
    pub key: &'static str,
    /// Whether it is a vector, which has one row.
    pub is_vector: bool,
    /// The rows, all of one length.
    pub rows: Vec<Vec<Coefficient>>,
}

impl Array {
    fn of(array: method::Array<Coefficient>) -> Self {
        Self { key: array.key, is_vector: array.is_vector, rows: array.entries.rows().to_vec() }
    }
}

impl Method {
    /// The arrays of the standard form of its kind: Butcher's, `a` and `b`, or `alpha` and `gamma`.
    ///
    /// ```
    /// let arrays = kutta::load("rk4")?.coefficients()?;
    /// let b = arrays.iter().find(|array| array.key == "b").unwrap();
    /// assert_eq!(b.rows[0][1].to_string(), "1/3");
    /// # Ok::<(), kutta::Error>(())
    /// ```
    pub fn coefficients(&self) -> Result<Vec<Array>> {
        let standard = standard_form(self)?;
        let table = &standard.table;
        let numbers = table.arrays.iter().map(|array| array.map(|x| Coefficient::of(x, standard.digits())));
        let functions = (table.functions.iter())
            .map(|array| array.map(|f| Coefficient(Content::Function(f.written_in(table.variable())))));
        Ok(numbers.chain(functions).map(Array::of).collect())
    }
}

/// The form `Yᵢ = vᵢ uₙ + Σⱼ (αᵢⱼ Yⱼ + Δt βᵢⱼ F(Yⱼ))` with `vᵢ = 1 - Σⱼ αᵢⱼ`, whose last row gives `uₙ₊₁`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ShuOsherForm {
    /// `s + 1` rows of `s` entries.
    pub alpha: Vec<Vec<Coefficient>>,
    /// `s + 1` rows of `s` entries.
    pub beta: Vec<Vec<Coefficient>>,
}

impl Analysis {
    /// The optimal Shu–Osher form of a Runge–Kutta method: the least `αᵢⱼ/βᵢⱼ` is the SSP coefficient, or a
    /// fraction just below it if that is irrational. A reducible method may come with fewer stages.
    ///
    /// ```
    /// let form = kutta::Analysis::new(&kutta::load("ssprk2:2")?).shu_osher()?;
    /// assert_eq!(form.beta[2][1].to_f64(), Some(0.5));
    /// # Ok::<(), kutta::Error>(())
    /// ```
    pub fn shu_osher(&self) -> Result<ShuOsherForm> {
        let (_, optimal) = optimal_shu_osher(self, false)?;
        let rows = |matrix: &Matrix<Number>| matrix.map(|x| Coefficient::of(x, self.digits())).rows().to_vec();
        Ok(ShuOsherForm { alpha: rows(&optimal.form.alpha), beta: rows(&optimal.form.beta) })
    }
}
