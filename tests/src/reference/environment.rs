//! What the local names and the type variables stand for.

use std::rc::Rc;

use super::value::{Lazy, Value};
use crate::model::{Bindings, Expr, Name};

pub(super) enum Local {
    Value(Value),
    /// The result of an `@` pattern.
    Lazy(Lazy),
    /// A generic `let`, which is evaluated at each use, with the types of that use.
    Generic(Expr, Environment),
}

struct Link {
    name: Name,
    local: Local,
    outer: Option<Rc<Link>>,
}

#[derive(Clone, Default)]
pub(super) struct Environment {
    locals: Option<Rc<Link>>,
    pub(super) types: Rc<Bindings>,
}

impl Environment {
    pub(super) fn bind(&mut self, name: &Name, local: Local) {
        self.locals = Some(Rc::new(Link { name: name.clone(), local, outer: self.locals.take() }));
    }

    pub(super) fn get(&self, name: &Name) -> Option<&Local> {
        let mut links = std::iter::successors(self.locals.as_ref(), |link| link.outer.as_ref());
        links.find(|link| link.name == *name).map(|link| &link.local)
    }

    pub(super) fn with_types(&self, mut types: Bindings) -> Self {
        for (variable, ty) in &*self.types {
            types.entry(variable.clone()).or_insert_with(|| ty.clone());
        }
        Self { locals: self.locals.clone(), types: Rc::new(types) }
    }
}
