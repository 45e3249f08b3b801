//! `==`, `compare` and `show`: by structure, but for the types that have their own instances.

use std::cmp::Ordering;

use super::value::Value;
use super::{Evaluator, Outcome};
use crate::model::{Bindings, Data};

const ORDERINGS: [(&str, Ordering); 3] = [
    ("LessThan", Ordering::Less),
    ("EqualTo", Ordering::Equal),
    ("GreaterThan", Ordering::Greater),
];

impl From<Ordering> for Value {
    fn from(ordering: Ordering) -> Self {
        let (name, _) = ORDERINGS.iter().find(|(_, it)| *it == ordering).expect("all are listed");
        Self::construct(name, &[])
    }
}

impl Value {
    fn ordering(&self) -> Ordering {
        let name = self.deconstruct().0;
        ORDERINGS.iter().find(|(it, _)| *it == name).expect("expected an Ordering").1
    }

    /// What a comparison looks at in turn.
    fn components(&self) -> Vec<&Self> {
        match self {
            Self::Record(fields) => fields.iter().map(|(_, value)| value).collect(),
            _ => self.parts().iter().collect(),
        }
    }
}

impl Evaluator {
    /// The type that has this constructor, and the constructor's place in it. Collections have none.
    fn declaration(&self, constructor: &str) -> Option<(&Data, usize)> {
        let place = |data: &Data| data.constructors.iter().position(|(it, _)| **it == *constructor);
        self.data.iter().find_map(|data| Some((data, place(data)?)))
    }

    /// Calls a method of the program's own instance for the type of the arguments, if it has one.
    fn own(&self, method: &str, arguments: &[&Value]) -> Outcome<Option<Value>> {
        self.spend(1 + arguments[0].weight())?;
        let Value::Data(constructor, _) = arguments[0] else { return Ok(None) };
        let Some((data, _)) = self.declaration(constructor) else { return Ok(None) };
        let method = self.method(method, &data.ty, &Bindings::new())?;
        method.map(|method| self.apply(&method, arguments.iter().copied().cloned())).transpose()
    }

    pub(super) fn equal(&self, left: &Value, right: &Value) -> Outcome<bool> {
        if let Some(verdict) = self.own("==", &[left, right])? {
            return Ok(verdict.is_true());
        }
        if let Some(order) = self.own("compare", &[left, right])? {
            return Ok(order.ordering().is_eq());
        }
        match (left, right) {
            (Value::Float(_) | Value::Double(_), _) => Ok(left.real() == right.real()),
            (Value::Data(a, _), Value::Data(b, _)) if a != b => Ok(false),
            (Value::Data(..) | Value::Tuple(_) | Value::List(_) | Value::Record(_), _) => {
                let (left, right) = (left.components(), right.components());
                for (a, b) in left.iter().zip(&right) {
                    if !self.equal(a, b)? {
                        return Ok(false);
                    }
                }
                Ok(left.len() == right.len())
            }
            _ => Ok(self.compare(left, right)?.is_eq()),
        }
    }

    pub(super) fn compare(&self, left: &Value, right: &Value) -> Outcome<Ordering> {
        if let Some(order) = self.own("compare", &[left, right])? {
            return Ok(order.ordering());
        }
        Ok(match (left, right) {
            (Value::Bool(a), Value::Bool(b)) => a.cmp(b),
            (Value::Char(a), Value::Char(b)) => a.cmp(b),
            (Value::String(a), Value::String(b)) => a.chars().cmp(b.chars()),
            (Value::Integer(_, a), Value::Integer(_, b)) => a.cmp(b),
            (Value::Float(_) | Value::Double(_), _) => {
                let (a, b) = (left.real(), right.real());
                a.partial_cmp(&b).unwrap_or(a.is_nan().cmp(&b.is_nan()))
            }
            (Value::Data(a, _), Value::Data(b, _)) if a != b => {
                let place = |constructor| self.declaration(constructor).map(|it| it.1);
                place(a).cmp(&place(b))
            }
            _ => {
                let (left, right) = (left.components(), right.components());
                for (a, b) in left.iter().zip(&right) {
                    match self.compare(a, b)? {
                        Ordering::Equal => {}
                        decided => return Ok(decided),
                    }
                }
                left.len().cmp(&right.len())
            }
        })
    }

    /// A value as `print` writes it.
    pub(super) fn display(&self, value: &Value) -> Outcome<String> {
        if let Value::String(text) = value { Ok(text.to_string()) } else { self.show(value) }
    }

    pub(super) fn show(&self, value: &Value) -> Outcome<String> {
        if let Some(text) = self.own("show", &[value])? {
            return Ok(text.text().into());
        }
        let all = |values: &[Value]| -> Outcome<String> {
            Ok(values.iter().map(|it| self.show(it)).collect::<Outcome<Vec<_>>>()?.join(", "))
        };
        Ok(match value {
            Value::Bool(value) => value.to_string(),
            Value::Char(c) => quoted('\'', &c.to_string()),
            Value::String(text) => quoted('"', text),
            Value::Integer(_, n) => n.to_string(),
            Value::Float(x) if x.is_finite() => format!("{x:?}f"),
            Value::Float(_) | Value::Double(_) => format!("{:?}", value.real()).to_lowercase(),
            Value::Tuple(parts) => format!("({})", all(parts)?),
            Value::List(elements) => format!("[{}]", all(elements)?),
            Value::Data(name, fields) if fields.is_empty() => name.to_string(),
            Value::Data(name, fields) => format!("{name}({})", all(fields)?),
            Value::Record(fields) if fields.is_empty() => "{}".into(),
            Value::Record(fields) => {
                let shown =
                    fields.iter().map(|(label, it)| Ok(format!("{label} = {}", self.show(it)?)));
                format!("{{ {} }}", shown.collect::<Outcome<Vec<_>>>()?.join(", "))
            }
            Value::Codata(_) | Value::Function(_) => unreachable!("this type has no Show"),
        })
    }
}

fn quoted(mark: char, text: &str) -> String {
    let escape = |c: char| match c {
        '\n' | '\r' | '\t' => c.escape_default().to_string(),
        _ if c == mark || c == '\\' => format!("\\{c}"),
        _ if c.is_ascii_control() => format!("\\u{{{:02x}}}", u32::from(c)),
        _ => c.to_string(),
    };
    format!("{mark}{}{mark}", text.chars().map(escape).collect::<String>())
}
