//! Functions, `let`s and `unfold`s, each written at the moment when an expression wants one.
//!
//! A new definition keeps the type variables of the place that first uses it. So the calls in its
//! body count as that place's own, just as they are. Its constraints are left to be inferred.

use super::calls::Callable;
use super::data::Data;
use super::expr::Part;
use super::{Generator, Local};
use crate::totality::code::{Code, code};
use crate::totality::types::{INFERRED, TUPLE, Type};

/// `(x : int32, y : a)`
pub(super) fn parameters(params: &[Local]) -> Code {
    Code::Arguments(params.iter().map(|it| format!("{} : {}", it.name, it.ty).into()).collect())
}

fn arguments(args: &[Local]) -> Code {
    Code::Arguments(args.iter().map(|it| Code::from(&it.name)).collect())
}

impl Generator<'_> {
    /// Moves the rest of the work into a new function, which gets some of the locals.
    pub(super) fn helper(&mut self, ty: &Type, depth: usize) -> Option<Code> {
        let mut args = vec![self.pick_local(|_| true)?];
        args.extend(self.pick_local(|local| local.name != args[0].name));
        let name = self.define("fun", &args, ty, depth)?;
        Some(code![name, arguments(&args)].annotated(ty))
    }

    pub(super) fn top_level_let(&mut self, ty: &Type, depth: usize) -> Option<Code> {
        Some(Code::from(self.define("let", &[], ty, depth)?).annotated(ty))
    }

    fn define(
        &mut self,
        keyword: &str,
        params: &[Local],
        ty: &Type,
        depth: usize,
    ) -> Option<String> {
        let (name, first_call) = (self.fresh("f"), self.calls.len());
        let body = self.apart(params.to_vec(), |this| this.expr(ty, depth))?;
        let head = code![keyword, " ", &name, parameters(params), format!(" : {ty} = ")];
        self.add_item(&name, code![head, body]);
        let params: Vec<_> = params.iter().map(|param| param.ty.clone()).collect();
        let variables =
            Type::named(TUPLE, [&params[..], std::slice::from_ref(ty)].concat()).variables();
        let calls = self.calls[first_call..].to_vec();
        self.helpers.push(Callable {
            name: name.clone(),
            variables,
            params,
            result: ty.clone(),
            calls,
        });
        Some(name)
    }

    /// A local function or value with a type variable of its own, which may or may not get used.
    pub(super) fn generic_let(&mut self, ty: &Type, depth: usize) -> Option<Code> {
        let (name, variable, first_call) =
            (self.fresh("g"), self.fresh(INFERRED), self.calls.len());
        let own = Type::variable(&variable);
        let (params, result, value) = if self.chance(60) {
            let param = self.fresh_local(&own);
            let head = format!("fn({}) => ", param.name);
            let body = self.with_locals(vec![param], |this| this.expr(ty, depth))?;
            (vec![own], ty.clone(), code![head, body])
        } else {
            (Vec::new(), own.clone(), self.call_giving(&own, depth - 1)?)
        };
        // The calls at its own type are made by each use, at that use's type.
        let calls = self.calls.extract_if(first_call.., |call| call.mentions(&variable)).collect();
        let head = code!["(let ", &name, " = ", value, " in "];
        self.scope.generic_lets.push(Callable {
            name,
            variables: vec![variable],
            params,
            result,
            calls,
        });
        let body = self.expr(ty, depth);
        self.scope.generic_lets.pop();
        Some(code![head, body?, ")"])
    }

    /// Codata from a new `unfold`, which gets all the locals.
    pub(super) fn unfold(&mut self, ty: &Type, data: &Data, part: &mut Part<Self>) -> Option<Code> {
        let (name, locals) = (self.fresh("f"), self.scope.locals.clone());
        let (params, args) = match locals[..] {
            [] => (vec![self.fresh_local(&Type::plain("unit"))], "(())".into()),
            _ => (locals.clone(), arguments(&locals)),
        };
        let mut fields = Vec::new();
        for member in &data.members {
            let field = if member.fields[0] == *ty {
                code!["@", &member.name, " = ", arguments(&params)]
            } else {
                let value = self.apart(params.clone(), |this| part(this, &member.fields[0]))?;
                code![&member.name, " = ", value]
            };
            fields.push(field.part(&member.name));
        }
        let head = code!["unfold ", &name, parameters(&params), format!(" : {ty} {{ ")];
        self.add_item(&name, code![head, Code::Joined(", ", fields), " }"]);
        Some(code![name, args].annotated(ty))
    }
}
