//! Values. An accessor panics on the wrong sort of value, which only an ill-typed tree has.

use std::cell::OnceCell;
use std::rc::Rc;

use rug::Integer;

use super::{Evaluator, Outcome};
use crate::model::{Name, Type};

type Body = dyn Fn(&Evaluator, Value) -> Outcome;

#[derive(Clone)]
pub(super) enum Value {
    Bool(bool),
    Char(char),
    String(Rc<str>),
    Integer(Width, Rc<Integer>),
    Float(f32),
    Double(f64),
    /// Also the unit value.
    Tuple(Rc<[Value]>),
    List(Rc<[Value]>),
    /// In the order of the labels, newest first under one label.
    Record(Rc<[(Name, Value)]>),
    /// A constructor and its fields. Actions, machines, maps and sets are data too.
    Data(Name, Rc<[Value]>),
    Codata(Rc<[(Name, Lazy)]>),
    Function(Rc<Body>),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Width {
    Int32,
    Int64,
    Bignum,
    Nat,
}

impl Width {
    /// The value of this type that stands for `exact`.
    pub(super) fn fit(self, exact: impl Into<Integer>) -> Value {
        let exact = exact.into();
        let fitted = match self {
            Self::Int32 => exact.keep_signed_bits(32),
            Self::Int64 => exact.keep_signed_bits(64),
            Self::Bignum => exact,
            Self::Nat => exact.max(Integer::new()),
        };
        Value::Integer(self, Rc::new(fitted))
    }
}

/// A value that is computed when it is first needed.
pub(super) struct Lazy {
    compute: Box<dyn Fn(&Evaluator) -> Outcome>,
    result: OnceCell<Value>,
}

impl Lazy {
    pub(super) fn new(compute: impl Fn(&Evaluator) -> Outcome + 'static) -> Self {
        Self { compute: Box::new(compute), result: OnceCell::new() }
    }

    pub(super) fn force(&self, evaluator: &Evaluator) -> Outcome {
        if let Some(result) = self.result.get() {
            return Ok(result.clone());
        }
        let result = (self.compute)(evaluator)?;
        Ok(self.result.get_or_init(|| result).clone())
    }
}

impl Value {
    pub(super) fn unit() -> Self {
        Self::Tuple(Rc::new([]))
    }

    pub(super) fn pair(first: Self, second: Self) -> Self {
        Self::Tuple(Rc::new([first, second]))
    }

    /// An integer at a built-in number type.
    pub(super) fn number(ty: &Type, exact: &Integer) -> Option<Self> {
        // Reading the digits rounds to nearest, which the conversions of `rug` do not.
        Some(match ty.name() {
            "int32" => Width::Int32.fit(exact),
            "int64" => Width::Int64.fit(exact),
            "bignum" => Width::Bignum.fit(exact),
            "nat" => Width::Nat.fit(exact),
            "float" => Self::Float(exact.to_string().parse().ok()?),
            "double" => Self::Double(exact.to_string().parse().ok()?),
            _ => return None,
        })
    }

    pub(super) fn function(body: impl Fn(&Evaluator, Self) -> Outcome + 'static) -> Self {
        Self::Function(Rc::new(body))
    }

    /// A function that gathers `arity` arguments, at least one, for `body`.
    pub(super) fn curried(
        arity: usize,
        body: impl Fn(&Evaluator, &[Self]) -> Outcome + Clone + 'static,
    ) -> Self {
        fn waiting(
            missing: usize,
            given: Vec<Value>,
            body: impl Fn(&Evaluator, &[Value]) -> Outcome + Clone + 'static,
        ) -> Value {
            Value::function(move |evaluator, next| {
                let given = [&given[..], &[next]].concat();
                match missing {
                    1 => body(evaluator, &given),
                    _ => Ok(waiting(missing - 1, given, body.clone())),
                }
            })
        }
        waiting(arity, Vec::new(), body)
    }

    pub(super) fn action(run: impl Fn(&Evaluator) -> Outcome + 'static) -> Self {
        Self::construct("IO", &[Self::function(move |evaluator, _| run(evaluator))])
    }

    pub(super) fn construct(name: &str, fields: &[Self]) -> Self {
        match (name, fields) {
            ("Zero", []) => Width::Nat.fit(0),
            ("Succ", [n]) => Width::Nat.fit(n.integer().clone() + 1),
            ("[]", []) => Self::List(Rc::new([])),
            ("::", [head, tail]) => [head].into_iter().chain(tail.parts()).cloned().collect(),
            _ => Self::Data(name.into(), fields.into()),
        }
    }

    /// The inverse of [`Self::construct`].
    pub(super) fn deconstruct(&self) -> (&str, Vec<Self>) {
        match self {
            Self::Integer(_, n) if **n == 0 => ("Zero", Vec::new()),
            Self::Integer(width, n) => ("Succ", vec![width.fit(Integer::clone(n) - 1)]),
            Self::List(elements) => match elements.split_first() {
                None => ("[]", Vec::new()),
                Some((head, tail)) => ("::", vec![head.clone(), Self::List(tail.into())]),
            },
            Self::Data(name, fields) => (name, fields.to_vec()),
            _ => unreachable!("expected data"),
        }
    }

    /// The parts of a tuple, the elements of a list or the fields of a constructor.
    pub(super) fn parts(&self) -> &[Self] {
        let (Self::Tuple(parts) | Self::List(parts) | Self::Data(_, parts)) = self else {
            unreachable!("expected a value with parts")
        };
        parts
    }

    pub(super) fn fields(&self) -> &[(Name, Self)] {
        let Self::Record(fields) = self else { unreachable!("expected a record") };
        fields
    }

    pub(super) fn is_true(&self) -> bool {
        let Self::Bool(value) = self else { unreachable!("expected a bool") };
        *value
    }

    pub(super) fn char(&self) -> char {
        let Self::Char(c) = self else { unreachable!("expected a char") };
        *c
    }

    pub(super) fn text(&self) -> &str {
        let Self::String(text) = self else { unreachable!("expected a string") };
        text
    }

    pub(super) fn integer(&self) -> &Integer {
        let Self::Integer(_, n) = self else { unreachable!("expected an integer") };
        n
    }

    /// A `nat` as a count, which stops at the largest that the machine has.
    pub(super) fn count(&self) -> usize {
        self.integer().to_usize().unwrap_or(usize::MAX)
    }

    pub(super) fn real(&self) -> f64 {
        match self {
            Self::Float(x) => f64::from(*x),
            Self::Double(x) => *x,
            _ => unreachable!("expected a float or a double"),
        }
    }

    /// What making this value costs, beside its parts.
    pub(super) fn weight(&self) -> usize {
        match self {
            Self::String(text) => text.len() / 8,
            Self::Integer(_, n) => n.significant_bits() as usize / 64,
            Self::List(elements) => elements.len() / 8,
            _ => 0,
        }
    }
}

impl From<bool> for Value {
    fn from(value: bool) -> Self {
        Self::Bool(value)
    }
}

impl From<char> for Value {
    fn from(c: char) -> Self {
        Self::Char(c)
    }
}

impl From<f64> for Value {
    fn from(x: f64) -> Self {
        Self::Double(x)
    }
}

impl From<usize> for Value {
    fn from(count: usize) -> Self {
        Width::Nat.fit(count)
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::String(text.into())
    }
}

impl From<String> for Value {
    fn from(text: String) -> Self {
        Self::String(text.into())
    }
}

impl From<&Value> for Value {
    fn from(value: &Value) -> Self {
        value.clone()
    }
}

impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(option: Option<T>) -> Self {
        match option {
            Some(value) => Self::construct("Some", &[value.into()]),
            None => Self::construct("None", &[]),
        }
    }
}

impl<T: Into<Value>> FromIterator<T> for Value {
    fn from_iter<I: IntoIterator<Item = T>>(elements: I) -> Self {
        Self::List(elements.into_iter().map(T::into).collect())
    }
}
