//! Advice for the mismatches that people often run into.

use super::problem::Mismatch;
use super::unify::Conflict;
use super::{Expected, Inference, Reason};
use crate::diagnostic::Fix;
use crate::diagnostic::phrase::{count, quoted_list};
use crate::model::{DefId, Rewriter, Space, Traces, Ty, Type, TypeId, same_layer};
use crate::resolve::{builtin_meant_by, closest};
use crate::source::Span;
use crate::syntax::Symbol;

impl Inference<'_> {
    pub(super) fn add_hints(
        &mut self,
        found: Ty,
        expected: Expected,
        conflict: &Conflict,
        mismatch: &mut Mismatch,
    ) {
        match conflict {
            Conflict::Labels { missing, extra } => match self.repeated_label(found) {
                Some(label) if extra.contains(&label) => {
                    mismatch.notes.push(format!(
                        "`{{ {label} = … | r }}` adds a second `{label}`, which hides the first"
                    ));
                    mismatch.help =
                        Some(format!("to replace the field, write `{{ r with {label} = … }}`"));
                }
                _ => {
                    label_hints(missing, extra, mismatch);
                    let rests = [self.rest_of(expected.ty), self.rest_of(found)];
                    if let Some(note) = rests.into_iter().find_map(|rest| self.rigid_note(rest?)) {
                        mismatch.notes.push(note);
                        let help = match mismatch.is_pattern {
                            true => "a pattern can name only the fields that the annotation lists",
                            false => {
                                "to use a function at several records, name it with `let` or `fun`"
                            }
                        };
                        mismatch.help = Some(help.to_owned());
                    }
                }
            },
            Conflict::Parts { found: inner_found, expected: inner_expected } => {
                let inner = [self.head(*inner_found), self.head(*inner_expected)];
                mismatch.notes.extend(inner.iter().find_map(|&ty| self.rigid_note(ty)));
                let (found, wanted) = (self.head(found), self.head(expected.ty));
                mismatch.help = match expected.reason {
                    Reason::Recursion => {
                        mismatch.fix = self.star_fix(found, wanted, mismatch.span);
                        None
                    }
                    _ if mismatch.is_pattern => self.pattern_hint(found, wanted).map(str::to_owned),
                    reason => (self.operator_hint(found, reason))
                        .or_else(|| self.namesake_hint(found, reason))
                        .or_else(|| self.conversion_hint(found, wanted))
                        .or_else(|| self.function_hint(found, wanted))
                        .or_else(|| self.wrapper_hint(found, wanted, reason)),
                };
            }
            Conflict::Infinite { .. } => {}
        }
    }

    /// For an `@` at `span` whose part is a container of what the fold takes.
    fn star_fix(&mut self, part: Ty, subject: Ty, span: Span) -> Option<Fix> {
        let part = self.resolve(&mut Rewriter::new(Traces::VAR), part);
        let after_mark = span.start + self.text(span).find('@')? as u32 + 1;
        self.program.holds_in_container(part, subject).then(|| Fix {
            title: "to fold each value inside it, write `@*`".to_owned(),
            span: Span { start: after_mark, end: after_mark, ..span },
            replacement: "*".to_owned(),
        })
    }

    fn rigid_note(&self, ty: Ty) -> Option<String> {
        let Type::Var(var) = self.program.types[ty] else { return None };
        let name = self.variables[var as usize].rigid?;
        Some(match builtin_meant_by(name) {
            Some(meant) => {
                format!("`{name}` is a type variable, and stands for any type: is `{meant}` meant?")
            }
            None => {
                format!("`{name}` stands for any type that a user of this definition may choose")
            }
        })
    }

    fn pattern_hint(&self, found: Ty, expected: Ty) -> Option<&'static str> {
        let is_variable = |ty| matches!(self.program.types[ty], Type::Var(_));
        let is_cons_slip = |one, other| is_variable(one) && self.is_named(other, TypeId::LIST);
        if is_cons_slip(found, expected) || is_cons_slip(expected, found) {
            return Some(
                "`x :: rest` takes a list apart, and `x : t` says that `x` has the type `t`",
            );
        }
        (found == Ty::NAT && expected == Ty::INT32)
            .then_some("only a `nat` is made of `Zero` and `Succ`: convert with `pack` from `Nat`")
    }

    /// For a standard function that is given a value of another module's type, where that module
    /// has a function of the same name: `length` from `List`, given a `string`.
    fn namesake_hint(&self, found: Ty, reason: Reason) -> Option<String> {
        let Reason::Argument { callee, .. } = reason else { return None };
        let Type::Named(id, _) = self.program.types[found] else { return None };
        let (function, ty) =
            (self.program.defs[callee.def?].origin, self.program.data_types[id].origin);
        let home = &self.program.modules[function.module];
        let namesake = self.library.list().iter().find(|export| {
            export.key == (Space::Value, function.name)
                && export.module != home.name
                && export.module.as_str().eq_ignore_ascii_case(ty.name.as_str())
        })?;
        let (module, name) = (namesake.module, function.name);
        (home.is_standard && !self.program.defs[callee.def?].is_method()).then(|| {
            format!(
                "`{module}` has its own `{name}`: write `{module}.{name}`, with `import namespace \
                 {module}`"
            )
        })
    }

    fn operator_hint(&self, found: Ty, reason: Reason) -> Option<String> {
        let Reason::Operand(operator) = reason else { return None };
        let is_list = self.is_named(found, TypeId::LIST);
        let hint = match self.text(operator) {
            "++" | "::" | "^" if found == Ty::STRING => "strings are joined with `+++`",
            "+++" if is_list => "lists are joined with `++`",
            "++" => {
                "`++` joins two lists; to add one item, write `item :: list` or `list ++ [item]`"
            }
            "::" if !is_list => "`::` takes an item on its left and a list on its right",
            "^" => {
                "the exponent of `^` is a `nat`: `Nat.pack` makes one, and `Math.pow` takes a \
                 `double`"
            }
            _ => return None,
        };
        Some(hint.to_owned())
    }

    fn conversion_hint(&self, found: Ty, expected: Ty) -> Option<String> {
        let name = |ty| match &self.program.types[ty] {
            Type::Named(id, _) if *id < TypeId::LIST => {
                Some(self.program.data_types[*id].origin.name)
            }
            _ => None,
        };
        let (from, to) = (name(found)?, name(expected)?);
        let function = match (found, expected) {
            (Ty::INT32, Ty::NAT) => "pack".to_owned(),
            (Ty::NAT, Ty::INT32) => "unpack".to_owned(),
            (Ty::STRING, Ty::CHAR) => {
                return Some("a `char` is written in single quotes: `'a'`".into());
            }
            (Ty::DOUBLE, Ty::FLOAT) => {
                return Some(
                    "a `float` literal ends in `f`, as in `1.5f`; `double_to_float` from `Number` \
                     converts"
                        .into(),
                );
            }
            (Ty::STRING, _) => format!("parse_{to}"),
            _ => format!("{from}_to_{to}"),
        };
        let key = (Space::Value, Symbol::new(&function));
        match self.library.list().iter().find(|export| export.key == key) {
            Some(export) => Some(format!("convert it with `{function}` from `{}`", export.module)),
            None => {
                (expected == Ty::STRING).then(|| "convert it with `show` from `Coal.Show`".into())
            }
        }
    }

    fn arity(&mut self, mut ty: Ty) -> usize {
        let mut arity = 0;
        while let Type::Function(_, result) = self.layer(ty) {
            (ty, arity) = (result, arity + 1);
        }
        arity
    }

    fn function_hint(&mut self, found: Ty, expected: Ty) -> Option<String> {
        let (has, wants) = (self.arity(found), self.arity(expected));
        let is_tuple = |this: &mut Self, ty| matches!(this.layer(ty), Type::Tuple(_));
        Some(match (self.layer(found), self.layer(expected)) {
            (Type::Function(one, _), Type::Function(other, _))
                if has != wants && is_tuple(self, one) != is_tuple(self, other) =>
            {
                "`fn(a, b)` takes two arguments, and `fn((a, b))` takes one pair".to_owned()
            }
            (Type::Function(param, _), _)
                if (has, wants) == (1, 0) && self.head(param) == Ty::UNIT =>
            {
                "this is a function: call it with `()`".to_owned()
            }
            _ if has > wants => {
                format!("this is a function that waits for {}", count(has - wants, "more argument"))
            }
            _ => return None,
        })
    }

    /// For a value that is in an `IO`, `Option` or `List` where it should not be, or the reverse.
    fn wrapper_hint(&mut self, found: Ty, expected: Ty, reason: Reason) -> Option<String> {
        let is_action =
            |ty| matches!(&self.program.types[ty], Type::Named(_, args) if !args.is_empty());
        if let Reason::QualifiedStatement(bind) = reason
            && let Some(hint) = self.task_hint(bind, found)
        {
            return Some(hint.to_owned());
        }
        if matches!(reason, Reason::Statement) && is_action(found) && is_action(expected) {
            let hint = "take the value that is not of the block's monad apart with `match`";
            return (!self.looks_like(found, expected)).then(|| hint.to_owned());
        }
        if matches!((reason, &self.program.types[found]), (Reason::Argument { .. }, Type::Tuple(_)))
            && !matches!(
                self.program.types[expected],
                Type::Tuple(_) | Type::Named(TypeId::LIST, _)
            )
        {
            return Some(
                "`f((a, b))` passes one pair, and `f(a, b)` passes two arguments".to_owned(),
            );
        }
        let wrapper = |this: &mut Self, outer, inner| {
            let Type::Named(id, args) = this.layer(outer) else { return None };
            let content = this.head(*args.first()?);
            let name = this.program.data_types[id].origin;
            let is_standard = this.program.modules[name.module].is_standard;
            let fits = this.flexible(content).is_some() || this.looks_like(content, inner);
            (is_standard && fits).then_some(name.name.as_str())
        };
        let hint = match (wrapper(self, found, expected), wrapper(self, expected, found)) {
            (Some("IO"), _) => {
                "this is an action: get its result in a `do` block, with `x <- action;`"
            }
            (Some("Option"), _) => {
                "an `Option` may be `None`: take it apart with `match`, or use `with_default` from \
                 `Option`"
            }
            (Some("Result"), _) => {
                "a `Result` may be an `Err`: take it apart with `match`, or bind its value in a \
                 `Result.do` or a `Task.do`"
            }
            (Some("List"), _) if self.is_named(expected, self.program.known.io) => {
                "to run an action for each item of a list, use `for_each` from `Coal.Monad`"
            }
            _ if matches!(reason, Reason::Statement) => {
                "name a plain value with `let x = …;`, or make an action of it with `pure(…)`"
            }
            (_, Some("IO")) => "make an action of a plain value with `pure(…)`",
            (_, Some("Option")) => "wrap it in `Some(…)`",
            (_, Some("Result")) => "wrap it in `Ok(…)`",
            (_, Some("List")) if found == Ty::STRING => {
                "a `string` is not a list: `to_list` from `String` gives its characters, and `[…]` \
                 a list of one"
            }
            (_, Some("List")) => "make a list of one item with `[…]`",
            _ => return None,
        };
        Some(hint.to_owned())
    }

    /// For a statement of `Task.do` that is only half of an `IO<Result<a, e>>`.
    fn task_hint(&self, bind: DefId, found: Ty) -> Option<&'static str> {
        let home = &self.program.modules[self.program.defs[bind].origin.module];
        let ty = self.program.types.name_of(found)?;
        match (
            home.is_standard,
            home.name.as_str(),
            self.program.data_types[ty].origin.name.as_str(),
        ) {
            (true, "Task", "IO") => Some("`Task.lift` makes a task of an action that cannot fail"),
            (true, "Task", "Result") => Some("`Task.from_result` makes a task of a `Result`"),
            (true, "Result", "IO") => Some("to run actions between the steps, use `Task.do`"),
            (true, "Result", "Option") => Some("`Option.to_result` gives a `None` its error"),
            _ => None,
        }
    }

    fn is_named(&self, ty: Ty, id: TypeId) -> bool {
        self.program.types.name_of(ty) == Some(id)
    }

    fn looks_like(&self, one: Ty, other: Ty) -> bool {
        same_layer(&self.program.types[one], &self.program.types[other])
    }
}

fn label_hints(missing: &[Symbol], extra: &[Symbol], mismatch: &mut Mismatch) {
    let fields = |labels: &[Symbol]| {
        format!(
            "{} {}",
            if labels.len() == 1 { "the field" } else { "the fields" },
            quoted_list(labels)
        )
    };
    let subject = if mismatch.is_pattern { "the pattern" } else { "the record" };
    if !missing.is_empty() {
        mismatch.notes.push(format!("{subject} lacks {}", fields(missing)));
    }
    if !extra.is_empty() {
        mismatch
            .notes
            .push(format!("{subject} has {}, which the expected type does not", fields(extra)));
    }
    let slip =
        extra.first().and_then(|&label| Some((label, closest(label, missing.iter().copied())?)));
    mismatch.help = match slip {
        Some((written, meant)) => Some(format!("is `{written}` a slip for `{meant}`?")),
        None if mismatch.is_pattern && extra.is_empty() => {
            Some("end the pattern with `| _` to allow other fields".to_owned())
        }
        None if missing.is_empty() && !mismatch.is_pattern => Some(
            "a record type allows other fields if it ends in `| rest`, and a pattern if it ends \
             in `| _`"
                .to_owned(),
        ),
        None => None,
    };
}
