//! Taking values apart: by `match`, by a fold, by applying a function and by observing codata.

use super::containers::{element_of, listed, refilled};
use super::{Generator, Local};
use crate::totality::code::{Code, code};
use crate::totality::types::{FUNCTION, Name, RECORD, TUPLE, Type};

/// How many top-level folds may be unfinished at a time.
const MOST_FOLDS: usize = 3;

/// What the `@` patterns in some clauses can mean.
#[derive(Clone, Default)]
struct Folds {
    /// The type that a plain `@` stands at.
    subject: Option<Type>,
    /// The top-level folds that are being written, each with the type that it takes. All give the
    /// type that the clauses do.
    named: Vec<(Name, Type)>,
}

impl Generator<'_> {
    /// Takes a local apart, and goes on with its parts in scope.
    pub(super) fn take_apart(&mut self, ty: &Type, depth: usize) -> Option<Code> {
        self.take_apart_then(&mut |this| this.expr(ty, depth))
    }

    pub(super) fn take_apart_then(
        &mut self,
        rest: &mut dyn FnMut(&mut Self) -> Option<Code>,
    ) -> Option<Code> {
        let has_parts = |ty: &Type| !ty.parts().is_empty() || self.data_of(ty).is_some();
        let closed = self.scope.locals.iter().filter(|it| !it.is_opened && has_parts(&it.ty));
        let subject = self.pick(&closed.cloned().collect::<Vec<_>>())?;
        self.opening(&subject, |this| {
            let Some((part, ty)) = this.observe(&subject) else {
                let clauses = this.clauses(&subject.ty, &Folds::default(), None, rest)?;
                return Some(code!["match(", &subject.name, ") ", clauses]);
            };
            let local = this.fresh_local(&ty);
            let head = code!["(let ", &local.name, " = ", part, " in "];
            Some(code![head, this.with_locals(vec![local], rest)?, ")"])
        })
    }

    /// What a function gives for some argument, a field of codata, or the elements of a container.
    fn observe(&mut self, subject: &Local) -> Option<(Code, Type)> {
        if let Some(elements) = listed(&subject.name, &subject.ty) {
            return Some(elements);
        }
        if let (FUNCTION, [from, to]) = (subject.ty.name(), &subject.ty.parts()[..]) {
            let argument = self.attempt(|this| this.value(from, 2))?;
            return Some((code![&subject.name, "(", argument, ")"], Type::clone(to)));
        }
        let data = self.data_of(&subject.ty).filter(|data| data.is_codata)?;
        let mut field = self.pick(&data.members)?;
        Some((code![&subject.name, ".", field.name], field.fields.remove(0)))
    }

    fn opening<T>(&mut self, subject: &Local, work: impl FnOnce(&mut Self) -> T) -> T {
        self.with_locals(Vec::new(), |this| {
            for local in &mut this.scope.locals {
                local.is_opened |= local.name == subject.name;
            }
            work(this)
        })
    }

    fn fold_subject(&mut self) -> Option<Local> {
        let is_data = |local: &&Local| self.data_of(&local.ty).is_some_and(|it| !it.is_codata);
        self.pick(&self.scope.locals.iter().filter(is_data).cloned().collect::<Vec<_>>())
    }

    pub(super) fn any_fold(&mut self, ty: &Type, depth: usize) -> Option<Code> {
        if self.chance(50) { self.fold(ty, depth) } else { self.top_level_fold(ty, depth) }
    }

    pub(super) fn fold(&mut self, ty: &Type, depth: usize) -> Option<Code> {
        let subject = self.fold_subject()?;
        let folds = Folds { subject: Some(subject.ty.clone()), named: Vec::new() };
        let body = &mut |this: &mut Self| this.fold_body(ty, depth);
        let clauses =
            self.opening(&subject, |it| it.clauses(&subject.ty, &folds, Some(ty), body))?;
        Some(code!["fold(", subject.name, ") ", clauses])
    }

    pub(super) fn top_level_fold(&mut self, ty: &Type, depth: usize) -> Option<Code> {
        let mut subject = self.fold_subject()?;
        // What is wrapped anew is no part of anything, though `@*` may then find it inside.
        if self.chance(15) {
            subject.name = format!("[Some({})]", subject.name);
            subject.ty = Type::named("List", [Type::named("Option", [subject.ty])]);
        }
        let name = self.write_fold(&subject.ty, ty, Vec::new(), depth)?;
        Some(code![name, "(", subject.name, ")"].annotated(ty))
    }

    fn write_fold(
        &mut self,
        subject: &Type,
        result: &Type,
        mut named: Vec<(Name, Type)>,
        depth: usize,
    ) -> Option<Name> {
        let name = self.fresh("f");
        named.push((name.clone(), subject.clone()));
        let folds = Folds { subject: Some(subject.clone()), named };
        let body = &mut |this: &mut Self| this.fold_body(result, depth);
        let clauses =
            self.apart(Vec::new(), |it| it.clauses(subject, &folds, Some(result), body))?;
        self.add_item(&name, code![format!("fold {name} : {subject} -> {result} "), clauses]);
        Some(name)
    }

    /// The results of `@*` are worked out by need, so a clause mostly begins by looking at them.
    fn fold_body(&mut self, ty: &Type, depth: usize) -> Option<Code> {
        let results = self.pick_local(|local| element_of(&local.ty) == Some(ty));
        let Some(results) = results.filter(|_| self.chance(85)) else {
            return self.expr(ty, depth);
        };
        let list = match results.ty.name() {
            "Option" => code!["Option.option_to_list(", &results.name, ")"],
            _ => listed(&results.name, &results.ty).map_or(results.name.into(), |it| it.0),
        };
        let (last, other) = (self.fresh("x"), self.expr(ty, depth)?);
        let some = format!(") {{ | Some({last}) => {last} | None => ");
        Some(code!["match(List.last(", list, ")", some, other, " }"])
    }

    /// A clause for each constructor, or else one for all values. `result` is what an `@` gives.
    fn clauses(
        &mut self,
        subject: &Type,
        folds: &Folds,
        result: Option<&Type>,
        body: &mut dyn FnMut(&mut Self) -> Option<Code>,
    ) -> Option<Code> {
        let mut clauses = Vec::new();
        if let Some(data) = self.data_of(subject) {
            for member in data.members {
                let mut bound = Vec::new();
                let fields =
                    member.fields.iter().map(|it| self.pattern(it, folds, result, &mut bound));
                let pattern = member.applied(fields.collect());
                let clause = code!["| ", pattern, " => ", self.with_locals(bound, &mut *body)?];
                clauses.push(clause.part(&member.name));
            }
        } else {
            let mut bound = Vec::new();
            let pattern = self.compound_pattern(subject, folds, result, &mut bound)?;
            clauses.push(code!["| ", pattern, " => ", self.with_locals(bound, body)?]);
        }
        Some(code!["{ ", Code::Joined(" ", clauses), " }"])
    }

    /// A pattern that cannot fail, for a place inside the subject.
    fn pattern(
        &mut self,
        ty: &Type,
        folds: &Folds,
        result: Option<&Type>,
        bound: &mut Vec<Local>,
    ) -> Code {
        if let Some((result, element)) = result.zip(element_of(ty))
            && self.chance(80)
            && let Some(fold) = self.fold_at(element, folds, result)
        {
            let results = self.fresh_local(&refilled(ty, result));
            let text = format!("@*{}", results.name);
            let text = fold.map_or(text.clone(), |name| format!("{name}({text})"));
            // With the container at hand too, the clause can give its elements to a method.
            let whole = self.chance(50).then(|| self.fresh_local(ty));
            let alias: String = whole.iter().map(|it| format!(" as {}", it.name)).collect();
            bound.extend([results].into_iter().chain(whole));
            return code!["(", text, alias, ")"];
        }
        if let Some(result) = result
            && let Some(fold) = self.fold_at(ty, folds, result)
        {
            let local = self.fresh_local(result);
            let text = format!("@{}", local.name);
            bound.push(local);
            return fold.map_or(text.clone(), |name| format!("{name}({text})")).into();
        }
        if self.chance(40)
            && let Some(pattern) = self.compound_pattern(ty, folds, result, bound)
        {
            return pattern;
        }
        let local = self.fresh_local(ty);
        bound.push(local.clone());
        local.name.into()
    }

    /// Whether to fold the part of this type, and if so by which fold other than the nearest.
    fn fold_at(&mut self, ty: &Type, folds: &Folds, result: &Type) -> Option<Option<Name>> {
        if self.chance(20) {
            return None;
        }
        if folds.subject.as_ref() == Some(ty) {
            return Some(None);
        }
        if let Some((name, _)) = folds.named.iter().find(|(_, subject)| subject == ty) {
            return Some(Some(name.clone()));
        }
        self.data_of(ty)
            .filter(|it| !it.is_codata && (1..MOST_FOLDS).contains(&folds.named.len()))?;
        self.attempt(|this| this.write_fold(ty, result, folds.named.clone(), 1)).map(Some)
    }

    /// A pattern for a tuple or a record.
    fn compound_pattern(
        &mut self,
        ty: &Type,
        folds: &Folds,
        result: Option<&Type>,
        bound: &mut Vec<Local>,
    ) -> Option<Code> {
        if ty.name() == TUPLE {
            let items = ty.parts().into_iter().map(|it| self.pattern(it, folds, result, bound));
            return Some(Code::Arguments(items.collect()));
        }
        let (fields, rest) = ty.as_record().filter(|(fields, _)| !fields.is_empty())?;
        let field = |(label, ty)| code![label, " = ", self.pattern(ty, folds, result, bound)];
        let fields = Code::Joined(", ", fields.iter().map(field).collect());
        let Some(rest) = rest else { return Some(code!["{ ", fields, " }"]) };
        let others = self.fresh_local(&Type::named(RECORD, [Type::variable(rest)]));
        bound.push(others.clone());
        Some(code!["{ ", fields, " | ", others.name, " }"])
    }
}
