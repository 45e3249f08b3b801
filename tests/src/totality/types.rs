//! The types of generated programs, and matching one against another.

use std::collections::BTreeMap;
use std::fmt;

pub(super) type Name = String;

/// What each variable stands for. A row variable stands for a [`Type::Row`].
pub(super) type Bindings = BTreeMap<Name, Type>;

/// The built-in forms are [`Type::Named`] too, so that most code need not tell them apart.
pub(super) const TUPLE: &str = "(,)";
pub(super) const FUNCTION: &str = "->";
/// Its one argument is a row.
pub(super) const RECORD: &str = "{}";

/// The first letters of a row variable's name.
pub(super) const ROW: &str = "r";
/// The first letters of the variable of a generic `let`. No annotation can name that, since the
/// variables in annotations belong to the whole definition.
pub(super) const INFERRED: &str = "u";

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Type {
    Variable(Name),
    Named(Name, Vec<Type>),
    /// Some fields, and the variable for any others.
    Row(BTreeMap<Name, Type>, Option<Name>),
}

impl Type {
    pub(super) fn named(name: &str, args: impl Into<Vec<Type>>) -> Self {
        Self::Named(name.into(), args.into())
    }

    pub(super) fn plain(name: &str) -> Self {
        Self::named(name, [])
    }

    pub(super) fn variable(name: &str) -> Self {
        if name.starts_with(ROW) {
            Self::Row(BTreeMap::new(), Some(name.into()))
        } else {
            Self::Variable(name.into())
        }
    }

    /// The name of the outermost layer, which is empty for a variable or a row.
    pub(super) fn name(&self) -> &str {
        if let Self::Named(name, _) = self { name } else { "" }
    }

    pub(super) fn parts(&self) -> Vec<&Type> {
        match self {
            Self::Variable(_) => Vec::new(),
            Self::Named(_, args) => args.iter().collect(),
            Self::Row(fields, _) => fields.values().collect(),
        }
    }

    /// The fields and the row variable of a record.
    pub(super) fn as_record(&self) -> Option<(&BTreeMap<Name, Type>, &Option<Name>)> {
        match self.parts()[..] {
            [Self::Row(fields, rest)] if self.name() == RECORD => Some((fields, rest)),
            _ => None,
        }
    }

    pub(super) fn size(&self) -> usize {
        1 + self.parts().into_iter().map(Self::size).sum::<usize>()
    }

    /// In order, and each once.
    pub(super) fn variables(&self) -> Vec<Name> {
        let mut names: Vec<_> = self.parts().into_iter().flat_map(Self::variables).collect();
        if let Self::Variable(name) | Self::Row(_, Some(name)) = self {
            names.push(name.clone());
        }
        names.sort();
        names.dedup();
        names
    }

    pub(super) fn mentions(&self, prefix: &str) -> bool {
        self.variables().iter().any(|name| name.starts_with(prefix))
    }

    pub(super) fn substituted(&self, bindings: &Bindings) -> Self {
        match self {
            Self::Variable(name) => bindings.get(name).unwrap_or(self).clone(),
            Self::Named(name, args) => {
                Self::Named(name.clone(), args.iter().map(|it| it.substituted(bindings)).collect())
            }
            Self::Row(fields, rest) => {
                let (mut all, rest) = match rest.as_ref().and_then(|name| bindings.get(name)) {
                    Some(Self::Row(others, rest)) => (others.clone(), rest.clone()),
                    _ => (BTreeMap::new(), rest.clone()),
                };
                all.extend(
                    fields.iter().map(|(name, ty)| (name.clone(), ty.substituted(bindings))),
                );
                Self::Row(all, rest)
            }
        }
    }

    /// What its variables must be for it to become `other`.
    pub(super) fn matched(&self, other: &Self) -> Option<Bindings> {
        let mut bindings = Bindings::new();
        self.bind(other, &mut bindings).then_some(bindings)
    }

    fn bind(&self, other: &Self, bindings: &mut Bindings) -> bool {
        match (self, other) {
            (Self::Variable(name), _) => {
                bindings.entry(name.clone()).or_insert_with(|| other.clone()) == other
            }
            (Self::Named(name, args), Self::Named(other_name, others)) => {
                name == other_name && args.iter().zip(others).all(|(a, b)| a.bind(b, bindings))
            }
            (Self::Row(fields, rest), Self::Row(others, other_rest)) => {
                let mut others = others.clone();
                let mut has = |(label, ty): (&Name, &Type)| {
                    others.remove(label).is_some_and(|other| ty.bind(&other, bindings))
                };
                fields.iter().all(&mut has)
                    && match rest {
                        Some(name) => Self::Variable(name.clone())
                            .bind(&Self::Row(others, other_rest.clone()), bindings),
                        None => others.is_empty() && other_rest.is_none(),
                    }
            }
            _ => false,
        }
    }
}

/// `{ a = 1, b = 2 | rest }`, as a type, a pattern or a value.
pub(super) fn record_text(fields: &[String], rest: Option<&Name>) -> String {
    match (fields.join(", "), rest) {
        (fields, None) if fields.is_empty() => "{}".into(),
        (fields, None) => format!("{{ {fields} }}"),
        (fields, Some(rest)) if fields.is_empty() => format!("{{ | {rest} }}"),
        (fields, Some(rest)) => format!("{{ {fields} | {rest} }}"),
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let row = |fields: &BTreeMap<Name, Type>, rest: &Option<Name>| {
            let fields: Vec<_> = fields.iter().map(|(name, ty)| format!("{name} : {ty}")).collect();
            record_text(&fields, rest.as_ref())
        };
        match self {
            _ if let Some((fields, rest)) = self.as_record() => f.write_str(&row(fields, rest)),
            Self::Variable(name) => f.write_str(name),
            Self::Row(fields, Some(name)) if fields.is_empty() => f.write_str(name),
            Self::Row(fields, rest) => f.write_str(&row(fields, rest)),
            Self::Named(name, args) => {
                let args: Vec<_> = args.iter().map(Self::to_string).collect();
                match name.as_str() {
                    _ if args.is_empty() => f.write_str(name),
                    TUPLE => write!(f, "({})", args.join(", ")),
                    FUNCTION => write!(f, "({})", args.join(" -> ")),
                    _ => write!(f, "{name}<{}>", args.join(", ")),
                }
            }
        }
    }
}
