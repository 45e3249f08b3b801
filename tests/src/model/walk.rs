//! The parts of each node, for code that visits or edits a whole program.

use std::rc::Rc;

use super::{Clause, Definition, Expr, ExprKind, Form, Item};
use super::{Pattern, PatternKind, Program, Statement};

impl Program {
    /// The top-level definitions and the instances' methods.
    pub(crate) fn definitions_mut(&mut self) -> impl Iterator<Item = &mut Definition> {
        definitions(&mut self.items)
    }

    /// The outermost expressions, `main` first.
    pub(crate) fn roots_mut(&mut self) -> Vec<&mut Expr> {
        let mut roots = vec![&mut self.main];
        for definition in definitions(&mut self.items) {
            match &mut definition.form {
                Form::Constant(value) => roots.push(value),
                Form::Function(clauses) | Form::Fold(clauses) => roots.extend(arms(clauses)),
                Form::Unfold(_, fields) => roots.extend(fields.iter_mut().map(|it| &mut it.value)),
            }
        }
        roots
    }

    /// Every expression, each before its parts.
    pub(crate) fn expressions(&self) -> Vec<Expr> {
        self.clone().roots_mut().into_iter().flat_map(|root| root.descendants()).collect()
    }
}

fn definitions(items: &mut [Item]) -> impl Iterator<Item = &mut Definition> {
    items.iter_mut().flat_map(|item| match item {
        Item::Definition(definition) => std::slice::from_mut(definition),
        Item::Instance(instance) => &mut instance.methods[..],
        Item::Data(_) | Item::Codata(..) | Item::Trait(_) => &mut [],
    })
}

fn arms(clauses: &mut Rc<[Clause]>) -> impl Iterator<Item = &mut Expr> {
    let arms = Rc::make_mut(clauses).iter_mut().flat_map(|clause| &mut clause.arms);
    arms.flat_map(|(guard, body)| guard.iter_mut().chain([body]))
}

impl Expr {
    pub(crate) fn children_mut(&mut self) -> Vec<&mut Self> {
        match Rc::make_mut(&mut self.kind) {
            ExprKind::Literal(_) | ExprKind::Local(_) | ExprKind::Named(..) | ExprKind::Hole(_) => {
                Vec::new()
            }
            ExprKind::Call(function, arguments) => {
                [function].into_iter().chain(arguments).collect()
            }
            ExprKind::Lambda(clauses) => arms(clauses).collect(),
            ExprKind::Let(_, a, b) | ExprKind::LetGeneric(_, a, b) => vec![a, b],
            ExprKind::And(a, b) | ExprKind::Or(a, b) => vec![a, b],
            ExprKind::If(condition, yes, no) => vec![condition, yes, no],
            ExprKind::Match(subject, clauses) => {
                [subject].into_iter().chain(arms(clauses)).collect()
            }
            ExprKind::Fold(subject, arguments, clauses) => {
                [subject].into_iter().chain(arguments).chain(arms(clauses)).collect()
            }
            ExprKind::Tuple(parts) | ExprKind::List(parts) => parts.iter_mut().collect(),
            ExprKind::Record(fields, base) => {
                fields.iter_mut().map(|(_, value)| value).chain(base).collect()
            }
            ExprKind::Field(subject, _) => vec![subject],
            ExprKind::Update(record, changes) => {
                [record].into_iter().chain(changes.iter_mut().map(|(_, value)| value)).collect()
            }
            ExprKind::Interpolation(parts, _) => parts.iter_mut().map(|(_, value)| value).collect(),
            ExprKind::Do(_, statements, last) => {
                let values = statements.iter_mut().map(|statement| {
                    let (Statement::Run(it) | Statement::Bind(_, it) | Statement::Let(_, it)) =
                        statement;
                    it
                });
                values.chain([last]).collect()
            }
        }
    }

    /// This expression and all inside it, each before its parts.
    pub(crate) fn descendants(&self) -> Vec<Self> {
        let (mut found, mut pending) = (Vec::new(), vec![self.clone()]);
        while let Some(mut next) = pending.pop() {
            found.push(next.clone());
            pending.extend(next.children_mut().into_iter().rev().map(|child| child.clone()));
        }
        found
    }

    pub(crate) fn is_local(&self, name: &str) -> bool {
        matches!(&*self.kind, ExprKind::Local(local) if **local == *name)
    }
}

impl Pattern {
    pub(crate) fn children_mut(&mut self) -> Vec<&mut Self> {
        match &mut self.kind {
            PatternKind::Wildcard
            | PatternKind::Bind(_)
            | PatternKind::Literal(_)
            | PatternKind::Recurse { .. } => Vec::new(),
            PatternKind::Constructor(_, parts)
            | PatternKind::Tuple(parts)
            | PatternKind::List(parts) => parts.iter_mut().collect(),
            PatternKind::Record(fields, rest) => {
                fields.iter_mut().map(|(_, field)| field).chain(rest.as_deref_mut()).collect()
            }
            PatternKind::Or(left, right) => vec![left, right],
            PatternKind::As(inner, _) => vec![inner],
        }
    }
}
