//! The types of things that can be called, and a reader for those of the library.

use std::fmt;

use super::{Name, Type};

/// A trait that a type must have.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Constraint {
    pub(crate) name: Name,
    pub(crate) ty: Type,
}

impl Constraint {
    pub(crate) fn new(name: &str, ty: Type) -> Self {
        Self { name: name.into(), ty }
    }
}

impl fmt::Display for Constraint {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}<{}>", self.name, self.ty)
    }
}

/// The name and type of a function, an operator, a constructor, a method or a constant.
#[derive(Clone, Debug)]
pub(crate) struct Signature {
    pub(crate) name: Name,
    pub(crate) ty: Type,
    /// The variables that each use chooses anew.
    pub(crate) variables: Vec<Name>,
    pub(crate) constraints: Vec<Constraint>,
}

impl Signature {
    /// A signature that is general in every variable of `ty`.
    pub(crate) fn new(name: Name, ty: Type, constraints: Vec<Constraint>) -> Self {
        let mut variables = Vec::new();
        collect_variables(&ty, &mut variables);
        Self { name, ty, variables, constraints }
    }

    /// Reads `name : type` or `name : type with Trait<a>, ...`. Each token after the name is a
    /// word or one character, and a variable is a single letter.
    pub(crate) fn read(text: &str) -> Self {
        let (name, rest) = text.split_once(" : ").expect("a signature has a name");
        let mut reader = Reader { rest };
        let ty = reader.ty();
        let constraints = if reader.eat("with") { reader.list() } else { Vec::new() };
        assert_eq!(reader.rest, "", "in the signature {text}");
        let constraint = |ty: &Type| Constraint::new(ty.name(), ty.arguments()[0].clone());
        Self::new(name.into(), ty, constraints.iter().map(constraint).collect())
    }

    pub(crate) fn is_operator(&self) -> bool {
        super::is_operator(&self.name)
    }
}

fn collect_variables(ty: &Type, found: &mut Vec<Name>) {
    if let Some(variable) = ty.top_variable().filter(|variable| !found.contains(variable)) {
        found.push(variable.clone());
    }
    for part in ty.parts() {
        collect_variables(part, found);
    }
}

struct Reader<'a> {
    rest: &'a str,
}

impl Reader<'_> {
    fn eat(&mut self, token: &str) -> bool {
        self.rest.trim_start().strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    fn list(&mut self) -> Vec<Type> {
        let mut types = vec![self.ty()];
        while self.eat(",") {
            types.push(self.ty());
        }
        types
    }

    fn enclosed(&mut self, open: &str, close: &str) -> Vec<Type> {
        if !self.eat(open) {
            return Vec::new();
        }
        let types = self.list();
        assert!(self.eat(close), "expected {close} before {}", self.rest);
        types
    }

    fn ty(&mut self) -> Type {
        let first = match self.enclosed("(", ")").as_slice() {
            [] => self.application(),
            [only] => only.clone(),
            parts => Type::tuple(parts.iter().cloned()),
        };
        if self.eat("->") { Type::function(&[first], self.ty()) } else { first }
    }

    fn application(&mut self) -> Type {
        let text = self.rest.trim_start();
        let end = text.find(|c: char| !c.is_alphanumeric() && c != '.').unwrap_or(text.len());
        let (name, rest) = text.split_at(end);
        self.rest = rest;
        let head = if name.len() == 1 { Type::variable(&name.into()) } else { Type::simple(name) };
        head.apply(self.enclosed("<", ">"))
    }
}
