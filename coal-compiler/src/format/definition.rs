//! Modules, imports and top-level definitions.

use super::brackets::Spread;
use super::cursor::Formatter;
use super::layout::{Gap, Role};
use crate::syntax::ast::{
    Body, Constructor, Definition, DefinitionKind, Import, Item, Module, Name, Signature, Trait,
    UnfoldField, Value,
};
use crate::syntax::{Keyword, Kind};

/// A type with this many constructors has one on each line, unless none has fields.
const MANY_CONSTRUCTORS: usize = 3;

impl Formatter<'_> {
    pub(super) fn module(&mut self, module: &Module) {
        self.hard_line();
        self.word();
        module.name.iter().for_each(|name| self.copy_through(name.span));
        module.exports.iter().for_each(|items| self.items(items));
        self.space();
        self.copy();
        self.indented(|f| {
            f.section(&module.imports, Self::import);
            f.section(&module.definitions, |f, it| f.paragraph(|f| f.definition(it)));
            f.remarks();
            f.out.gap(Gap::BlankLine);
            f.comments();
        });
        self.out.gap(Gap::BlankLine);
        self.copy();
        self.next_line();
        self.comments();
    }

    /// Imports or definitions, after a blank line.
    fn section<T>(&mut self, parts: &[T], mut write: impl FnMut(&mut Self, &T)) {
        self.remarks();
        self.out.gap(Gap::BlankLine);
        for part in parts {
            self.next_line();
            write(self, part);
            self.discard(Kind::Semicolon);
        }
    }

    /// A definition with its comments, between blank lines if it takes more than one line.
    fn paragraph(&mut self, write: impl FnOnce(&mut Self)) {
        self.group_as(Role::Paragraph, write);
        self.discard(Kind::Semicolon);
    }

    fn import(&mut self, import: &Import) {
        self.word();
        if import.items.is_none() {
            self.word();
        }
        self.copy_through(import.module.span);
        import.items.iter().for_each(|items| self.items(items));
        if import.alias.is_some() {
            self.infix();
            self.copy();
        }
    }

    fn items(&mut self, items: &[Item]) {
        self.group(|f| {
            f.parenthesized(items, Spread::Packed, |f, item| {
                if item.span.start < item.name.span.start {
                    f.word();
                }
                f.copy();
                if let Some(members) = &item.members {
                    f.group(|f| f.parenthesized(members, Spread::Packed, |f, _| f.copy()));
                }
            });
        });
    }

    fn definition(&mut self, definition: &Definition) {
        match &definition.kind {
            DefinitionKind::Value(value) => self.value(value),
            DefinitionKind::Data { parameters, constructors, .. } => {
                self.type_head(parameters);
                self.constructors(constructors);
            }
            DefinitionKind::Alias { parameters, body, .. } => {
                self.word();
                self.type_head(parameters);
                self.type_body(|f| f.type_(*body));
            }
            DefinitionKind::Cotype { parameters, fields, .. } => {
                self.type_head(parameters);
                self.type_body(|f| f.field_types(fields, |field| field.annotation));
            }
            DefinitionKind::Trait(definition) => self.trait_(definition),
            DefinitionKind::Instance(instance) => {
                self.respell("instance");
                self.space();
                self.constraint(&instance.head);
                self.constraints(&instance.context);
                self.block(&instance.methods, |f, method| f.paragraph(|f| f.value(method)));
            }
            DefinitionKind::Broken { .. } => unreachable!("a file with errors is not formatted"),
        }
    }

    fn value(&mut self, value: &Value) {
        let head = |f: &mut Self| f.value_head(value);
        match &value.body {
            Body::Constant(body) | Body::Function { body, .. } => self.equation(head, *body),
            Body::Clauses(clauses) => {
                head(self);
                self.indented(|f| {
                    for clause in clauses {
                        f.next_line();
                        f.clause(clause);
                    }
                });
            }
            Body::Fold(clauses) => {
                head(self);
                self.block(clauses, Self::clause);
            }
            Body::Unfold { fields, .. } => {
                head(self);
                self.block(fields, Self::unfold_field);
            }
        }
    }

    /// A keyword, a name, and its parameters, type and constraints.
    fn value_head(&mut self, value: &Value) {
        self.group(|f| {
            f.word();
            f.copy();
            if let Body::Function { parameters, .. } | Body::Unfold { parameters, .. } = &value.body
            {
                f.parameters(parameters);
            }
            f.annotation(value.annotation);
        });
        self.constraints(&value.constraints);
    }

    fn unfold_field(&mut self, field: &UnfoldField) {
        self.leading_comma();
        if field.is_corecursive {
            self.copy();
        }
        self.comments();
        self.aligned(|f| f.field(field.value));
    }

    /// A keyword, a name and its parameters.
    fn type_head(&mut self, parameters: &[Name]) {
        self.word();
        self.copy();
        if !parameters.is_empty() {
            self.angled(parameters, |f, _| f.copy());
        }
    }

    fn type_body(&mut self, write: impl FnOnce(&mut Self)) {
        self.space();
        self.group(|f| {
            f.copy();
            f.indented(|f| {
                f.line();
                write(f);
            });
        });
    }

    fn constructors(&mut self, constructors: &[Constructor]) {
        self.fill(|f| {
            let has_fields = constructors.iter().any(|it| !it.fields.is_empty());
            if has_fields && constructors.len() >= MANY_CONSTRUCTORS {
                f.out.force();
            }
            f.indented(|f| {
                for constructor in constructors {
                    f.line();
                    f.word();
                    f.discard(Kind::Bar);
                    f.copy();
                    if !constructor.fields.is_empty() {
                        let write = |f: &mut Self, &field: &_| f.type_(field);
                        f.group(|f| {
                            f.parenthesized(&constructor.fields, Spread::OnePerLine, write)
                        });
                    }
                }
            });
        });
    }

    fn trait_(&mut self, definition: &Trait) {
        self.word();
        self.copy();
        self.angled(&[definition.arity], |f, &arity| {
            f.copy();
            // A kind is `: *` and then any number of `-> *`.
            for _ in 0..arity.map_or(0, |arrows| arrows + 1) {
                f.infix();
                f.copy();
            }
        });
        self.constraints(&definition.parents);
        self.block(&definition.methods, |f, method| f.paragraph(|f| f.signature(method)));
    }

    fn signature(&mut self, signature: &Signature) {
        if self.is_at(Keyword::Fun) {
            self.word();
        }
        self.copy();
        self.annotation(Some(signature.annotation));
        self.constraints(&signature.constraints);
    }
}
