//! The types of generated programs, with substitution and one-way matching.

use std::collections::BTreeMap;
use std::fmt;
use std::rc::Rc;

/// The name of a value, a type, a trait or a label.
pub(crate) type Name = Rc<str>;

/// What type variables stand for. A row variable stands for a record type.
pub(crate) type Bindings = BTreeMap<Name, Type>;

pub(crate) const FUNCTION: &str = "->";
pub(crate) const TUPLE: &str = ",";

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Type {
    /// A type constructor with all or the first of its arguments. Functions and tuples are too.
    Named(Name, Rc<[Type]>),
    /// A variable, which has arguments if it is of a higher kind.
    Variable(Name, Rc<[Type]>),
    /// Fields in the order of their labels, newest first under one label, and a row variable.
    Record(Rc<[(Name, Type)]>, Option<Name>),
}

impl Type {
    pub(crate) fn simple(name: &str) -> Self {
        Self::named(name, [])
    }

    pub(crate) fn named(name: &str, arguments: impl IntoIterator<Item = Self>) -> Self {
        Self::Named(name.into(), arguments.into_iter().collect())
    }

    pub(crate) fn variable(name: &Name) -> Self {
        Self::Variable(name.clone(), Rc::new([]))
    }

    pub(crate) fn list(element: Self) -> Self {
        Self::named("List", [element])
    }

    pub(crate) fn tuple(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::named(TUPLE, parts)
    }

    /// The curried function type, or just `result` if there are no parameters.
    pub(crate) fn function(parameters: &[Self], result: Self) -> Self {
        parameters.iter().rfold(result, |to, from| Self::named(FUNCTION, [from.clone(), to]))
    }

    pub(crate) fn record(mut fields: Vec<(Name, Self)>, row: Option<Name>) -> Self {
        fields.sort_by(|a, b| a.0.cmp(&b.0));
        Self::Record(fields.into(), row)
    }

    /// The name of the type constructor; empty for a variable or a record.
    pub(crate) fn name(&self) -> &str {
        match self {
            Self::Named(name, _) => name,
            Self::Variable(..) | Self::Record(..) => "",
        }
    }

    pub(crate) fn arguments(&self) -> &[Self] {
        match self {
            Self::Named(_, arguments) | Self::Variable(_, arguments) => arguments,
            Self::Record(..) => &[],
        }
    }

    pub(crate) fn is_tuple(&self) -> bool {
        self.name() == TUPLE
    }

    pub(crate) fn is_integer(&self) -> bool {
        matches!(self.name(), "int32" | "int64" | "bignum" | "nat")
    }

    pub(crate) fn is_number(&self) -> bool {
        self.is_integer() || matches!(self.name(), "float" | "double")
    }

    /// The number of arrows along the right edge.
    pub(crate) fn arity(&self) -> usize {
        if self.name() == FUNCTION { 1 + self.arguments()[1].arity() } else { 0 }
    }

    /// The first `count` parameters of a function type, and what is left.
    pub(crate) fn split(&self, count: usize) -> (Vec<Self>, Self) {
        let mut rest = self;
        let mut parameters = Vec::new();
        for _ in 0..count {
            parameters.push(rest.arguments()[0].clone());
            rest = &rest.arguments()[1];
        }
        (parameters, rest.clone())
    }

    /// `m<a>` as `m` and `a`.
    pub(crate) fn unapply(&self) -> Option<(Self, Self)> {
        let (last, first) = self.arguments().split_last()?;
        let head = match self {
            Self::Named(name, _) => Self::Named(name.clone(), first.into()),
            Self::Variable(name, _) => Self::Variable(name.clone(), first.into()),
            Self::Record(..) => return None,
        };
        Some((head, last.clone()))
    }

    /// This type constructor with more arguments.
    pub(crate) fn apply(&self, more: impl IntoIterator<Item = Self>) -> Self {
        let all = self.arguments().iter().cloned().chain(more).collect();
        match self {
            Self::Named(name, _) => Self::Named(name.clone(), all),
            Self::Variable(name, _) => Self::Variable(name.clone(), all),
            Self::Record(..) => self.clone(),
        }
    }

    /// The arguments, or the types of the fields.
    pub(crate) fn parts(&self) -> Vec<&Self> {
        match self {
            Self::Record(fields, _) => fields.iter().map(|(_, ty)| ty).collect(),
            _ => self.arguments().iter().collect(),
        }
    }

    /// Whether `test` holds for this type or any inside it.
    pub(crate) fn contains(&self, test: &impl Fn(&Self) -> bool) -> bool {
        test(self) || self.parts().iter().any(|part| part.contains(test))
    }

    /// The type or row variable at the top of this type.
    pub(crate) fn top_variable(&self) -> Option<&Name> {
        match self {
            Self::Named(..) => None,
            Self::Variable(name, _) => Some(name),
            Self::Record(_, row) => row.as_ref(),
        }
    }

    pub(crate) fn mentions(&self, variable: &Name) -> bool {
        self.contains(&|ty| ty.top_variable() == Some(variable))
    }

    pub(crate) fn is_ground(&self) -> bool {
        !self.contains(&|ty| ty.top_variable().is_some())
    }

    pub(crate) fn substitute(&self, bindings: &Bindings) -> Self {
        let arguments = self.arguments().iter().map(|ty| ty.substitute(bindings));
        match self {
            Self::Named(_, none) if none.is_empty() => self.clone(),
            Self::Named(name, _) => Self::Named(name.clone(), arguments.collect()),
            Self::Variable(name, _) => match bindings.get(name) {
                Some(bound) => bound.apply(arguments),
                None => Self::Variable(name.clone(), arguments.collect()),
            },
            Self::Record(fields, row) => {
                let own = fields.iter().map(|(label, ty)| (label.clone(), ty.substitute(bindings)));
                match row.as_ref().and_then(|row| bindings.get(row)) {
                    Some(Self::Record(older, row)) => {
                        Self::record(own.chain(older.iter().cloned()).collect(), row.clone())
                    }
                    _ => Self::Record(own.collect(), row.clone()),
                }
            }
        }
    }

    pub(crate) fn replaced(&self, old: &Self, new: &Self) -> Self {
        match self {
            _ if self == old => new.clone(),
            Self::Named(name, parts) => {
                Self::named(name, parts.iter().map(|it| it.replaced(old, new)))
            }
            Self::Record(fields, row) => {
                let fields =
                    fields.iter().map(|(label, it)| (label.clone(), it.replaced(old, new)));
                Self::Record(fields.collect(), row.clone())
            }
            Self::Variable(..) => self.clone(),
        }
    }

    /// The type of the newest field with this label, and the record type without that field.
    pub(crate) fn remove(&self, label: &str) -> Option<(Self, Self)> {
        let Self::Record(fields, row) = self else { return None };
        let mut rest = fields.to_vec();
        let (_, removed) = rest.remove(fields.iter().position(|(name, _)| **name == *label)?);
        Some((removed, Self::Record(rest.into(), row.clone())))
    }

    /// The type of the field at the end of a path of labels.
    pub(crate) fn at(&self, path: &[Name]) -> Option<Self> {
        path.iter().try_fold(self.clone(), |record, label| Some(record.remove(label)?.0))
    }

    /// This record type with another type at the end of a path of labels.
    pub(crate) fn with(&self, path: &[Name], new: &Self) -> Self {
        let (Some((label, rest)), Self::Record(fields, row)) = (path.split_first(), self) else {
            return new.clone();
        };
        let mut fields = fields.to_vec();
        if let Some((_, newest)) = fields.iter_mut().find(|(name, _)| name == label) {
            *newest = newest.with(rest, new);
        }
        Self::Record(fields.into(), row.clone())
    }

    /// Adds to `bindings` what makes this type equal to `target`, whose variables are rigid.
    pub(crate) fn matches(&self, target: &Self, bindings: &mut Bindings) -> bool {
        match self {
            Self::Named(name, arguments) => {
                **name == *target.name()
                    && arguments.len() == target.arguments().len()
                    && arguments.iter().zip(target.arguments()).all(|(a, b)| a.matches(b, bindings))
            }
            Self::Variable(name, _) => match (self.unapply(), target.unapply()) {
                (None, _) => bindings.entry(name.clone()).or_insert(target.clone()) == target,
                (Some((head, last)), Some((target_head, target_last))) => {
                    head.matches(&target_head, bindings) && last.matches(&target_last, bindings)
                }
                (Some(_), None) => false,
            },
            Self::Record(fields, row) => {
                let rest = fields.iter().try_fold(target.clone(), |rest, (label, ty)| {
                    let (field, rest) = rest.remove(label)?;
                    ty.matches(&field, bindings).then_some(rest)
                });
                match (rest, row) {
                    (Some(rest), None) => rest == Self::record(Vec::new(), None),
                    (Some(rest @ Self::Record(..)), Some(row)) => {
                        Self::variable(row).matches(&rest, bindings)
                    }
                    _ => false,
                }
            }
        }
    }

    /// What makes this type equal to `target`, if anything does.
    pub(crate) fn matching(&self, target: &Self) -> Option<Bindings> {
        let mut bindings = Bindings::new();
        self.matches(target, &mut bindings).then_some(bindings)
    }
}

/// The items' texts with commas between them.
pub(crate) fn commas<T: fmt::Display>(items: impl IntoIterator<Item = T>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Named(name, parts) if **name == *FUNCTION => match parts[0].arity() {
                0 => write!(f, "{} -> {}", parts[0], parts[1]),
                _ => write!(f, "({}) -> {}", parts[0], parts[1]),
            },
            Self::Named(name, parts) if **name == *TUPLE => write!(f, "({})", commas(&**parts)),
            Self::Named(name, arguments) | Self::Variable(name, arguments) => match &**arguments {
                [] => write!(f, "{name}"),
                arguments => write!(f, "{name}<{}>", commas(arguments)),
            },
            Self::Record(fields, row) => {
                let fields = commas(fields.iter().map(|(label, ty)| format!("{label} : {ty}")));
                match row {
                    Some(row) => write!(f, "{{ {fields} | {row} }}"),
                    None => write!(f, "{{ {fields} }}"),
                }
            }
        }
    }
}
