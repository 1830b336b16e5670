//! The claims on a method that are equations in its entries, and so can point to one.

use super::Verdict;
use super::claim::Statement;
use super::equalities::{Equality, Quantity};
use crate::analysis::order::simplifying::Assumption;
use crate::analysis::{Analysis, Answer, Part};
use crate::method::Method;
use crate::number::Ring;

/// No claimed order above this is worth a search.
const HIGHEST_ORDER: usize = 200;

pub(super) struct Goals {
    pub(super) equalities: Vec<Equality>,
    /// The properties that the equalities stand for, each with the least value that meets them; 1 for true.
    targets: Vec<(String, usize)>,
    /// Whether some claim is not among them.
    pub(super) leave_claims_out: bool,
}

impl Goals {
    /// Where no order is claimed, the one that the table has is to be kept.
    pub(super) fn of(verdicts: &[Verdict], analysis: &Analysis) -> Self {
        let mut goals = Self { equalities: Vec::new(), targets: Vec::new(), leave_claims_out: false };
        for verdict in verdicts {
            let before = goals.targets.len();
            goals.add(verdict.property(), &verdict.statement, analysis);
            goals.leave_claims_out |= goals.targets.len() == before;
        }
        if goals.targets.iter().all(|(name, _)| name != "order") {
            goals.equalities.push(Equality::all(&[], Quantity::Order(analysis.order().order)));
            goals.targets.push(("order".into(), analysis.order().order));
        }
        goals
    }

    fn add(&mut self, property: &str, statement: &Statement, whole: &Analysis) {
        let (path, name) = Part::path(property);
        let Ok(analysis) = whole.part_named(property) else { return };
        let all = |quantity| Equality::all(&path, quantity);
        let least = statement.least_count().map(|count| count.min(HIGHEST_ORDER));
        let equalities = match (name, least, statement) {
            ("order", Some(order), _) => vec![all(Quantity::Order(order))],
            ("w_order", Some(order), _) => vec![all(Quantity::OrderWithAnyMatrix(order))],
            ("dense_order", Some(order), _) => vec![all(Quantity::DenseOrder(order))],
            ("linear_order", Some(order), _) => vec![all(Quantity::LinearOrder(order))],
            ("simplifying_b", Some(last), _) => vec![all(Quantity::Simplifying(Assumption::B, last))],
            ("simplifying_c", Some(last), _) => vec![all(Quantity::Simplifying(Assumption::C, last))],
            ("simplifying_d", Some(last), _) => vec![all(Quantity::Simplifying(Assumption::D, last))],
            ("stage_order", Some(last), _) => {
                [Assumption::B, Assumption::C].map(|assumption| all(Quantity::Simplifying(assumption, last))).into()
            }
            ("row_sums", _, Statement::Is(true)) => vec![all(Quantity::RowSums)],
            ("stiffly_accurate" | "fsal", _, Statement::Is(true)) => vec![all(Quantity::LastRowDifferences)],
            ("symplectic", _, Statement::Is(true)) => vec![all(Quantity::StabilityMatrix)],
            ("symmetric", _, Statement::Is(true)) => vec![all(Quantity::Asymmetry)],
            ("l_stable", _, Statement::Is(true)) if analysis.written.as_multistep().is_none() => {
                let denominator = Quantity::Denominator.of(analysis.scheme(), 0);
                let degree = denominator.iter().rposition(|c| !c.value.may_vanish()).unwrap_or(0);
                vec![Equality { members: Some((degree..denominator.len()).collect()), ..all(Quantity::Numerator) }]
            }
            _ => return,
        };
        // A claim of structure may hold with the stages in another order, which its equations then do not describe.
        let holds = || whole.property(property).is_ok_and(|answer| answer.as_bool() == Some(true));
        let is_violated = |equality: &Equality| {
            equality
                .quantity
                .of(analysis.scheme(), 0)
                .iter()
                .any(|residual| !residual.value.may_vanish() && !residual.value.is_zero())
        };
        let is_by_position = matches!(name, "stiffly_accurate" | "fsal" | "symplectic" | "symmetric");
        if is_by_position && equalities.iter().any(is_violated) && holds() {
            return;
        }
        self.equalities.extend(equalities);
        self.targets.push((property.into(), least.unwrap_or(1)));
    }

    /// Whether the exact analysis bears the goals out, with at least as many good digits as the table needs. If
    /// `to_all_digits`, it needs all that it shows.
    pub(super) fn are_met(&self, method: &Method, to_all_digits: bool) -> bool {
        let analysis = Analysis::new(method);
        let reaches = |answer: Answer, least: usize| {
            let has_digits = if to_all_digits { answer.digits.is_none() } else { answer.has_enough_digits(method) };
            has_digits && answer.level() >= Some(least as f64)
        };
        let is_met =
            |(name, least): &(String, usize)| analysis.property(name).is_ok_and(|answer| reaches(answer, *least));
        self.targets.iter().filter(|(_, least)| *least > 0).all(is_met)
    }
}
