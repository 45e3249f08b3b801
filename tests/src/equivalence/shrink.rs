//! Generated programs as a proptest strategy, and the search for a smaller program that fails.
//!
//! The search visits each item and each expression in turn and tries its smaller variants, round
//! after round until none is accepted. A variant keeps the type but may lose a name that is still
//! in use, or a clause that is needed. It then fails in another way, which the test does not count.

use std::rc::Rc;

use proptest::strategy::{NewTree, Strategy, ValueTree};
use proptest::test_runner::TestRunner;

use crate::model::{Clause, Expr, ExprKind, Form, Layout, Literal, Name};
use crate::model::{Pattern, Program, Type};

/// How many of its descendants are tried in the place of an expression.
const MOST_DESCENDANTS: usize = 10;

/// Starts from one program.
#[derive(Debug)]
pub(super) struct Shrinking(pub(super) Program);

pub(super) struct Search {
    smallest: Program,
    trial: Option<Program>,
    /// The place in `smallest` that `untried` holds the variants of.
    place: usize,
    untried: Vec<Program>,
    has_improved: bool,
}

impl Strategy for Shrinking {
    type Tree = Search;
    type Value = Program;

    fn new_tree(&self, _: &mut TestRunner) -> NewTree<Self> {
        Ok(Search {
            smallest: self.0.clone(),
            trial: None,
            place: 0,
            untried: Vec::new(),
            has_improved: false,
        })
    }
}

impl ValueTree for Search {
    type Value = Program;

    fn current(&self) -> Program {
        self.trial.as_ref().unwrap_or(&self.smallest).clone()
    }

    fn simplify(&mut self) -> bool {
        if let Some(smaller) = self.trial.take() {
            (self.smallest, self.has_improved) = (smaller, true);
        }
        self.untried = variants_at(&self.smallest, self.place).unwrap_or_default();
        self.complicate()
    }

    fn complicate(&mut self) -> bool {
        while self.untried.is_empty() {
            self.place += 1;
            match variants_at(&self.smallest, self.place) {
                Some(variants) => self.untried = variants,
                None if std::mem::take(&mut self.has_improved) => {
                    self.place = 0;
                    self.untried = variants_at(&self.smallest, 0).unwrap_or_default();
                }
                None => break,
            }
        }
        self.trial = self.untried.pop();
        self.trial.is_some()
    }
}

/// The variants at a place, the most promising last. Place 0 is the top level, and the others
/// are the expressions.
fn variants_at(program: &Program, place: usize) -> Option<Vec<Program>> {
    let Some(index) = place.checked_sub(1) else { return Some(top_level_variants(program)) };
    let variants = variants(program.expressions().get(index)?);
    Some(
        variants
            .into_iter()
            .rev()
            .map(|variant| with_expression(program, index, variant))
            .collect(),
    )
}

fn top_level_variants(program: &Program) -> Vec<Program> {
    let mut variants = Vec::new();
    for (index, definition) in program.clone().definitions_mut().enumerate() {
        let (Form::Function(clauses) | Form::Fold(clauses)) = &definition.form else { continue };
        for fewer in fewer_clauses(clauses) {
            let mut variant = program.clone();
            if let Some(Form::Function(clauses) | Form::Fold(clauses)) =
                variant.definitions_mut().nth(index).map(|it| &mut it.form)
            {
                *clauses = fewer;
            }
            variants.push(variant);
        }
    }
    variants.extend(without_one(&program.input).map(|input| Program { input, ..program.clone() }));
    variants.extend(without_one(&program.items).map(|items| Program { items, ..program.clone() }));
    let fewer_modules = (0..program.layout.libraries).rev();
    let layouts = fewer_modules.map(|libraries| Layout { libraries, ..program.layout });
    variants.extend(layouts.map(|layout| Program { layout, ..program.clone() }));
    variants
}

fn with_expression(program: &Program, index: usize, variant: Expr) -> Program {
    let mut program = program.clone();
    let mut pending: Vec<_> = program.roots_mut().into_iter().rev().collect();
    for _ in 0..index {
        let next = pending.pop().expect("the index is that of an expression");
        pending.extend(next.children_mut().into_iter().rev());
    }
    *pending.pop().expect("the index is that of an expression") = variant;
    program
}

fn without_one<T: Clone>(all: &[T]) -> impl Iterator<Item = Vec<T>> {
    (0..all.len()).map(|gap| [&all[..gap], &all[gap + 1..]].concat())
}

fn fewer_clauses(clauses: &[Clause]) -> Vec<Rc<[Clause]>> {
    let mut variants: Vec<_> = without_one(clauses).filter(|it| !it.is_empty()).collect();
    for (index, clause) in clauses.iter().enumerate() {
        for arms in without_one(&clause.arms).filter(|arms| !arms.is_empty()) {
            variants.push(clauses.to_vec());
            variants.last_mut().expect("one was just added")[index].arms = arms;
        }
    }
    variants.into_iter().map(Rc::from).collect()
}

/// Smaller expressions of the same type, the most promising first.
fn variants(expr: &Expr) -> Vec<Expr> {
    let descendants = expr.descendants();
    let is_zero =
        matches!(&*expr.kind, ExprKind::Literal(it) if Some(it) == zero(&expr.ty).as_ref());
    let simplest = simplest(&expr.ty).filter(|it| match *it.kind {
        ExprKind::Literal(_) => !is_zero,
        _ => it.descendants().len() < descendants.len(),
    });
    let same_type = descendants[1..].iter().filter(|it| it.ty == expr.ty).take(MOST_DESCENDANTS);
    let thinner = thinner(expr).into_iter().map(|kind| Expr { kind: kind.into(), ..expr.clone() });
    simplest.into_iter().chain(thinner).chain(same_type.cloned()).collect()
}

/// The same form with one part fewer.
fn thinner(expr: &Expr) -> Vec<ExprKind> {
    match &*expr.kind {
        ExprKind::Do(module, statements, last) => without_one(statements)
            .map(|it| ExprKind::Do(module.clone(), it, last.clone()))
            .collect(),
        ExprKind::Update(record, changes) => {
            let gives_the_type = |changes: &Vec<(Vec<Name>, Expr)>| {
                let changed =
                    |ty: Type, (path, value): &(Vec<Name>, Expr)| ty.with(path, &value.ty);
                !changes.is_empty() && changes.iter().fold(record.ty.clone(), changed) == expr.ty
            };
            let fewer = without_one(changes).filter(gives_the_type);
            fewer.map(|it| ExprKind::Update(record.clone(), it)).collect()
        }
        ExprKind::Interpolation(parts, end) => {
            let mut variants: Vec<_> =
                without_one(parts).map(|it| ExprKind::Interpolation(it, end.clone())).collect();
            if !end.is_empty() || parts.iter().any(|(text, _)| !text.is_empty()) {
                let bare = parts.iter().map(|(_, value)| (String::new(), value.clone()));
                variants.push(ExprKind::Interpolation(bare.collect(), String::new()));
            }
            variants
        }
        ExprKind::List(elements) => {
            without_one(elements).filter(|it| !it.is_empty()).map(ExprKind::List).collect()
        }
        ExprKind::Lambda(clauses) => {
            fewer_clauses(clauses).into_iter().map(ExprKind::Lambda).collect()
        }
        ExprKind::Match(subject, clauses) => fewer_clauses(clauses)
            .into_iter()
            .map(|it| ExprKind::Match(subject.clone(), it))
            .collect(),
        ExprKind::Fold(subject, arguments, clauses) => {
            let fold = |clauses| ExprKind::Fold(subject.clone(), arguments.clone(), clauses);
            fewer_clauses(clauses).into_iter().map(fold).collect()
        }
        // What is printed may change its type.
        ExprKind::Call(function, arguments) if matches!(&*function.kind, ExprKind::Named(name, _) if &**name == "IO.println") =>
        {
            let parts = arguments[0].descendants().into_iter().skip(1);
            let printable = parts
                .filter(|part| !part.ty.contains(&|ty| zero(ty).is_none() && ty.name() != "List"));
            printable
                .take(MOST_DESCENDANTS)
                .map(|part| ExprKind::Call(function.clone(), vec![part]))
                .collect()
        }
        _ => Vec::new(),
    }
}

fn zero(ty: &Type) -> Option<Literal> {
    match ty.name() {
        "unit" => Some(Literal::Unit),
        "bool" => Some(Literal::Bool(false)),
        "char" => Some(Literal::Char('a')),
        "string" => Some(Literal::String(String::new())),
        _ => ty.is_number().then(|| Literal::Integer(0.into())),
    }
}

fn simplest(ty: &Type) -> Option<Expr> {
    let named =
        |name: &str, ty: Type| Expr::new(ty, ExprKind::Named(name.into(), Default::default()));
    let parts = || ty.parts().into_iter().map(simplest).collect::<Option<Vec<_>>>();
    match ty {
        _ if ty.arity() > 0 => {
            let (parameter, result) = ty.split(1);
            Some(Expr::lambda(vec![Pattern::wildcard(&parameter[0])], simplest(&result)?))
        }
        _ if ty.is_tuple() => Some(Expr::tuple(parts()?)),
        _ if ty.name() == "List" => Some(named("[]", ty.clone()).annotated()),
        _ if ty.name() == "Option" => Some(named("None", ty.clone()).annotated()),
        Type::Record(fields, None) if fields.is_sorted_by(|a, b| a.0 < b.0) => {
            let labels = fields.iter().map(|(label, _)| label.clone());
            Some(Expr::new(ty.clone(), ExprKind::Record(labels.zip(parts()?).collect(), None)))
        }
        _ => Some(Expr::literal(ty, zero(ty)?)),
    }
}
