//! Expressions and patterns as source text.

use super::types::commas;
use super::{Clause, Expr, ExprKind, Literal, Name, Pattern, PatternKind};
use super::{Statement, Type, is_operator};

/// The longest body that stays on the line of its `=` or `=>`.
const SHORT: usize = 60;

#[derive(Default)]
pub(super) struct Printer {
    /// The variables of the enclosing generic `let`s. Naming one would make it rigid.
    inferred: Vec<Name>,
}

/// A text on lines of its own, one level deeper.
pub(super) fn indented(text: &str) -> String {
    text.lines()
        .map(|line| if line.is_empty() { "\n".into() } else { format!("\n  {line}") })
        .collect()
}

/// Whether the clauses are just parameters and a body.
pub(super) fn is_plain(clauses: &[Clause]) -> bool {
    matches!(clauses, [Clause { arms, .. }] if matches!(arms[..], [(None, _)]))
}

fn escaped(c: char) -> String {
    match c {
        '\\' | '"' | '\'' => format!("\\{c}"),
        ' '..='~' | 'À'..='ɏ' => c.to_string(),
        _ => format!("\\u{{{:x}}}", u32::from(c)),
    }
}

fn literal(literal: &Literal) -> String {
    match literal {
        Literal::Unit => "()".into(),
        Literal::Bool(value) => value.to_string(),
        Literal::Char(c) => format!("'{}'", escaped(*c)),
        Literal::String(text) => format!("\"{}\"", text.chars().map(escaped).collect::<String>()),
        Literal::Integer(value) => value.to_string(),
        Literal::Float(value) => format!("{value:?}f"),
        Literal::Double(value) => format!("{value:?}"),
    }
}

/// The text between the parts of an interpolation.
fn between_parts(text: &str) -> String {
    text.chars()
        .map(|c| if matches!(c, '{' | '}') { format!("\\{c}") } else { escaped(c) })
        .collect()
}

fn braces(fields: impl Iterator<Item = (Name, String)>, rest: Option<String>) -> String {
    let field = |(label, text): (Name, String)| {
        if *label == text { text } else { format!("{label} = {text}") }
    };
    let fields = commas(fields.map(field));
    match rest {
        Some(rest) => format!("{{ {fields} | {rest} }}"),
        None => format!("{{ {fields} }}"),
    }
}

impl Printer {
    fn can_name(&self, ty: &Type) -> bool {
        !self.inferred.iter().any(|variable| ty.mentions(variable))
    }

    /// An expression after `=` or `=>`, with the space before it.
    pub(super) fn body(&self, expr: &Expr) -> String {
        let text = self.expr(expr);
        if text.len() > SHORT || text.contains('\n') { indented(&text) } else { format!(" {text}") }
    }

    fn expr(&self, expr: &Expr) -> String {
        if expr.is_annotated && self.can_name(&expr.ty) {
            format!("({} : {})", self.enclosed(expr), expr.ty)
        } else {
            self.bare(expr)
        }
    }

    /// An expression that may stand beside any operator.
    fn operand(&self, expr: &Expr) -> String {
        if expr.is_annotated && self.can_name(&expr.ty) {
            self.expr(expr)
        } else {
            self.enclosed(expr)
        }
    }

    fn enclosed(&self, expr: &Expr) -> String {
        let text = self.bare(expr);
        let is_open = match &*expr.kind {
            ExprKind::Literal(_) => text.starts_with('-'),
            ExprKind::Call(function, _) => {
                matches!(&*function.kind, ExprKind::Named(name, _) if is_operator(name))
            }
            ExprKind::Local(_) | ExprKind::Named(..) | ExprKind::Field(..) => false,
            ExprKind::Tuple(_) | ExprKind::List(_) | ExprKind::Record(..) => false,
            ExprKind::Update(..) | ExprKind::Interpolation(..) | ExprKind::Hole(_) => false,
            _ => true,
        };
        if is_open { format!("({text})") } else { text }
    }

    fn all<'a>(&self, exprs: impl IntoIterator<Item = &'a Expr>) -> String {
        commas(exprs.into_iter().map(|expr| self.expr(expr)))
    }

    fn bare(&self, expr: &Expr) -> String {
        match &*expr.kind {
            ExprKind::Literal(value) => literal(value),
            ExprKind::Local(name) | ExprKind::Named(name, _) => name.to_string(),
            ExprKind::Call(function, arguments) => self.call(function, arguments),
            ExprKind::Lambda(clauses) if is_plain(clauses) => {
                format!(
                    "fn({}) =>{}",
                    self.parameters(&clauses[0]),
                    self.body(&clauses[0].arms[0].1)
                )
            }
            ExprKind::Lambda(clauses) => format!("match {{{}\n}}", self.clauses(clauses)),
            ExprKind::Let(pattern, value, body) => {
                format!("let {} ={} in\n{}", self.typed(pattern), self.body(value), self.expr(body))
            }
            ExprKind::LetGeneric(signature, value, body) => {
                let inner = Self { inferred: [&self.inferred[..], &signature.variables].concat() };
                format!("let {} ={} in\n{}", signature.name, inner.body(value), self.expr(body))
            }
            ExprKind::If(condition, yes, no) => {
                let (condition, yes, no) = (self.expr(condition), self.body(yes), self.body(no));
                let gap = if yes.starts_with('\n') { '\n' } else { ' ' };
                format!("if ({condition}) then{yes}{gap}else{no}")
            }
            ExprKind::And(a, b) => format!("{} && {}", self.operand(a), self.operand(b)),
            ExprKind::Or(a, b) => format!("{} || {}", self.operand(a), self.operand(b)),
            ExprKind::Match(subject, clauses) => {
                format!("match({}) {{{}\n}}", self.expr(subject), self.clauses(clauses))
            }
            ExprKind::Fold(subject, arguments, clauses) => {
                let arguments = self.all([subject].into_iter().chain(arguments));
                format!("fold({arguments}) {{{}\n}}", self.clauses(clauses))
            }
            ExprKind::Tuple(parts) => format!("({})", self.all(parts)),
            ExprKind::List(elements) => format!("[{}]", self.all(elements)),
            ExprKind::Record(fields, base) => braces(
                fields.iter().map(|(label, value)| (label.clone(), self.expr(value))),
                base.as_ref().map(|base| self.expr(base)),
            ),
            ExprKind::Field(subject, label) => format!("{}.{label}", self.operand(subject)),
            ExprKind::Update(record, changes) => {
                let change = |(path, value): &(Vec<Name>, Expr)| {
                    format!("{} = {}", path.join("."), self.expr(value))
                };
                format!(
                    "{{ {} with {} }}",
                    self.operand(record),
                    commas(changes.iter().map(change))
                )
            }
            ExprKind::Interpolation(parts, end) => {
                let part = |(text, value): &(String, Expr)| {
                    format!("{}{{{}}}", between_parts(text), self.expr(value))
                };
                format!("$\"{}{}\"", parts.iter().map(part).collect::<String>(), between_parts(end))
            }
            ExprKind::Hole(name) => format!("?{name}"),
            ExprKind::Do(module, statements, last) => {
                let qualifier: String = module.iter().map(|path| format!("{path}.")).collect();
                let lines =
                    statements.iter().map(|it| self.statement(it)).chain([self.operand(last)]);
                format!(
                    "{qualifier}do {{{}\n}}",
                    lines.map(|line| indented(&(line + ";"))).collect::<String>()
                )
            }
        }
    }

    fn call(&self, function: &Expr, arguments: &[Expr]) -> String {
        match (&*function.kind, arguments) {
            (ExprKind::Named(name, _), [left, right]) if is_operator(name) => {
                // A literal on the right takes its type from the left.
                let is_settled = left.ty == right.ty && matches!(*right.kind, ExprKind::Literal(_));
                let right = if is_settled { self.enclosed(right) } else { self.operand(right) };
                format!("{} {name} {right}", self.operand(left))
            }
            _ => format!("{}({})", self.operand(function), self.all(arguments)),
        }
    }

    fn statement(&self, statement: &Statement) -> String {
        match statement {
            Statement::Run(action) => self.operand(action),
            Statement::Bind(pattern, action) => {
                format!("{} <- {}", self.pattern(pattern), self.operand(action))
            }
            Statement::Let(pattern, value) => {
                format!("let {} = {}", self.typed(pattern), self.operand(value))
            }
        }
    }

    pub(super) fn parameters(&self, clause: &Clause) -> String {
        commas(clause.patterns.iter().map(|pattern| self.typed(pattern)))
    }

    pub(super) fn clauses(&self, clauses: &[Clause]) -> String {
        clauses.iter().map(|clause| indented(&self.clause(clause))).collect()
    }

    fn clause(&self, Clause { patterns, arms }: &Clause) -> String {
        let mut text = format!("| {}", self.patterns(patterns));
        if let [(None, body)] = &arms[..] {
            return format!("{text} =>{}", self.body(body));
        }
        for (guard, body) in arms {
            let guard =
                guard.as_ref().map_or("otherwise".into(), |it| format!("when ({})", self.expr(it)));
            text += &indented(&format!("{guard} =>{}", self.body(body)));
        }
        text
    }

    fn typed(&self, pattern: &Pattern) -> String {
        let text = self.pattern(pattern);
        if self.can_name(&pattern.ty) { format!("{text} : {}", pattern.ty) } else { text }
    }

    fn patterns(&self, patterns: &[Pattern]) -> String {
        commas(patterns.iter().map(|pattern| self.pattern(pattern)))
    }

    fn pattern(&self, pattern: &Pattern) -> String {
        match &pattern.kind {
            PatternKind::Wildcard => "_".into(),
            PatternKind::Bind(name) => name.to_string(),
            PatternKind::Literal(value) => literal(value),
            PatternKind::Constructor(name, fields) => match &fields[..] {
                [] => name.to_string(),
                [head, tail] if is_operator(name) => {
                    format!("({} {name} {})", self.pattern(head), self.pattern(tail))
                }
                fields => format!("{name}({})", self.patterns(fields)),
            },
            PatternKind::Tuple(parts) => format!("({})", self.patterns(parts)),
            PatternKind::List(elements) => format!("[{}]", self.patterns(elements)),
            PatternKind::Record(fields, rest) => braces(
                fields.iter().map(|(label, field)| (label.clone(), self.pattern(field))),
                rest.as_ref().map(|rest| self.pattern(rest)),
            ),
            PatternKind::Or(a, b) => format!("({} or {})", self.pattern(a), self.pattern(b)),
            PatternKind::As(inner, name) => format!("({} as {name})", self.pattern(inner)),
            PatternKind::Recurse { fold, result, through } => {
                let text = format!("{}{result}", if through.is_some() { "@*" } else { "@" });
                fold.as_ref().map(|fold| format!("{fold}({text})")).unwrap_or(text)
            }
        }
    }
}
