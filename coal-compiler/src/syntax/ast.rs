//! The syntax tree of one file.
//!
//! Expressions, patterns and types live in the [`Arena`] and refer to each other by index, so
//! dropping a tree never recurses, and later stages can keep tables beside it. Whatever is written
//! as a long chain is one node with a vector. The parser limits true nesting, but `if` and `let`
//! may take turns without end, so a walk must run under `stack::guarded`.
//!
//! The parser fills in three shorthands: `f()` has the argument `()`, `fun f()` has the parameter
//! `()`, and `{ x }` is `{ x = x }`, as a pattern and as an expression. Lists of arguments and
//! parameters are therefore never empty.

use std::ops::Index;

use smallvec::SmallVec;

use super::{BinaryOp, PrefixOp, Symbol};
use crate::source::Span;

/// A name where it is written. A backquoted operator's symbol has no backquotes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Name {
    pub(crate) symbol: Symbol,
    pub(crate) span: Span,
}

impl std::fmt::Display for Name {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.symbol.fmt(f)
    }
}

/// A name that may be qualified, as in `Coal.Monad.join`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Path {
    /// The module's whole path as one symbol, dots included.
    pub(crate) module: Option<Name>,
    pub(crate) name: Name,
}

impl Path {
    pub(crate) fn span(&self) -> Span {
        self.module.map_or(self.name.span, |module| module.span.to(self.name.span))
    }
}

/// A file: `module Path(exports) { imports definitions }`.
#[derive(Debug, Default)]
pub(crate) struct Module {
    /// The whole path as one symbol. `None` if the header could not be read, which was reported.
    pub(crate) name: Option<Name>,
    /// The `/** … */` comment before the header.
    pub(crate) doc: Option<Span>,
    /// `None` exports everything.
    pub(crate) exports: Option<Vec<Item>>,
    pub(crate) imports: Vec<Import>,
    pub(crate) definitions: Vec<Definition>,
    /// The empty span after the last import, or else after the header's `{`.
    pub(crate) imports_end: Span,
    /// Whether a syntax error may have hidden an import or the name of a definition. If so, a
    /// name that is not found is no news.
    pub(crate) has_gaps: bool,
    pub(crate) arena: Arena,
}

/// `import Path(items)`, `import namespace Path` or `import namespace Path as Name`.
#[derive(Debug)]
pub(crate) struct Import {
    pub(crate) module: Name,
    /// `None` for `import namespace`.
    pub(crate) items: Option<Vec<Item>>,
    pub(crate) alias: Option<Name>,
    pub(crate) span: Span,
}

impl Import {
    /// What stands before the dot in the names that an `import namespace` brings.
    pub(crate) fn qualifier(&self) -> Name {
        self.alias.unwrap_or(self.module)
    }
}

/// An entry of an import or export list: `map`, `Shape` or `Shape(Dot, Line)`.
#[derive(Debug)]
pub(crate) struct Item {
    pub(crate) name: Name,
    /// Whether the name is capitalised, and so is not that of a function or constant.
    pub(crate) is_type: bool,
    pub(crate) members: Option<Vec<Name>>,
    pub(crate) span: Span,
}

/// A top-level definition.
#[derive(Debug)]
pub(crate) struct Definition {
    pub(crate) kind: DefinitionKind,
    /// The `/** … */` comment before it.
    pub(crate) doc: Option<Span>,
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) enum DefinitionKind {
    Value(Value),
    /// `type Name<a> = A(a) | B`, or `type Name` without constructors.
    Data {
        name: Name,
        parameters: Vec<Name>,
        constructors: Vec<Constructor>,
    },
    /// `type alias Name<a> = type`
    Alias {
        name: Name,
        parameters: Vec<Name>,
        body: TypeId,
    },
    /// `cotype Name<a> = { Field : type }`
    Cotype {
        name: Name,
        parameters: Vec<Name>,
        fields: Vec<CotypeField>,
    },
    Trait(Trait),
    Instance(Instance),
    /// A definition with a syntax error, which was reported. The names that it seems to define
    /// are known: later stages accept any use of them.
    Broken {
        values: Vec<Name>,
        types: Vec<Name>,
        constructors: Vec<Name>,
    },
}

/// A `fun`, `let`, `fold` or `unfold`, at the top level or as a method of an instance.
#[derive(Debug)]
pub(crate) struct Value {
    pub(crate) name: Name,
    /// The type of the result if the body has `parameters`; otherwise that of the whole.
    pub(crate) annotation: Option<TypeId>,
    pub(crate) constraints: Vec<Constraint>,
    pub(crate) body: Body,
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) enum Body {
    /// `let name = value`
    Constant(ExprId),
    /// `fun name(parameters) = body`
    Function { parameters: Vec<PatternId>, body: ExprId },
    /// `fun name | p, q => body`. Every clause has the same number of patterns.
    Clauses(Vec<Clause>),
    /// `fold name { | p => body }`. Every clause has one pattern.
    Fold(Vec<Clause>),
    /// `unfold name(parameters) : type { Field = value, @Next = seed }`
    Unfold { parameters: Vec<PatternId>, fields: Vec<UnfoldField> },
}

#[derive(Debug)]
pub(crate) struct UnfoldField {
    pub(crate) label: Name,
    /// Whether it is marked `@`, so that the value is the next call's arguments.
    pub(crate) is_corecursive: bool,
    pub(crate) value: ExprId,
}

#[derive(Debug)]
pub(crate) struct CotypeField {
    pub(crate) label: Name,
    pub(crate) annotation: TypeId,
    pub(crate) doc: Option<Span>,
}

#[derive(Debug)]
pub(crate) struct Constructor {
    pub(crate) name: Name,
    pub(crate) fields: Vec<TypeId>,
    pub(crate) doc: Option<Span>,
}

/// `trait Name<parameter> with (parents) { methods }`
#[derive(Debug)]
pub(crate) struct Trait {
    pub(crate) name: Name,
    pub(crate) parameter: Name,
    /// How many arguments the parameter takes, where its kind is written: 1 for `f : * -> *`.
    pub(crate) arity: Option<usize>,
    pub(crate) parents: Vec<Constraint>,
    pub(crate) methods: Vec<Signature>,
}

/// A method of a trait: `name : type with (constraints)`.
#[derive(Debug)]
pub(crate) struct Signature {
    pub(crate) name: Name,
    pub(crate) annotation: TypeId,
    pub(crate) constraints: Vec<Constraint>,
    pub(crate) doc: Option<Span>,
}

/// `instance Trait<type> with (context) { methods }`
#[derive(Debug)]
pub(crate) struct Instance {
    pub(crate) head: Constraint,
    pub(crate) context: Vec<Constraint>,
    pub(crate) methods: Vec<Value>,
}

/// `Trait<type>`
#[derive(Clone, Copy, Debug)]
pub(crate) struct Constraint {
    pub(crate) name: Path,
    pub(crate) argument: TypeId,
    pub(crate) span: Span,
}

/// A labelled part of a record, a record pattern or a record type.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Field<T> {
    pub(crate) label: Name,
    pub(crate) value: T,
}

/// A literal's value. Its spelling is the text of its span.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Literal {
    Unit,
    Bool(bool),
    /// Negative only in a pattern: in an expression, `-` is an operator.
    Integer(i64),
    /// An integer that does not fit an `i64`.
    BigInteger(Box<rug::Integer>),
    Float(f32),
    Double(f64),
    Char(char),
    String(Box<str>),
}

#[derive(Debug)]
pub(crate) enum ExprKind {
    Literal(Literal),
    /// A lower-case name or a backquoted operator.
    Variable(Path),
    Constructor(Path),
    /// `?` or `?name`. The name is only for people, so it is read from the source when needed.
    TypedHole,
    /// `#{name : type}`. Calls on it are ordinary [`ExprKind::Postfix`] steps.
    Host {
        name: Name,
        annotation: TypeId,
    },
    Parenthesized(ExprId),
    /// Two or more items.
    Tuple(Vec<ExprId>),
    List(Vec<ExprId>),
    /// `{ a = x, b = y | rest }`
    Record {
        fields: Vec<Field<ExprId>>,
        rest: Option<ExprId>,
    },
    /// `{ record with a = x, b.c = y }`, with at least one change.
    Update {
        record: ExprId,
        changes: Vec<Change>,
    },
    /// `$"text {part} text"`
    Interpolation(Vec<Piece>),
    /// `head(a, b).field.Next`, with at least one step.
    Postfix {
        head: ExprId,
        steps: Vec<Step>,
    },
    Prefix {
        op: PrefixOp,
        operand: ExprId,
    },
    /// `first + a - b`: one or more operators, all of one precedence and associativity.
    Operators {
        first: ExprId,
        rest: Vec<Operation>,
    },
    /// `value : type`
    Annotated {
        value: ExprId,
        annotation: TypeId,
    },
    /// `fn(parameters) => body`
    Lambda {
        parameters: Vec<PatternId>,
        body: ExprId,
    },
    /// All the bindings of `let a = …; b = … in let c = … in body`. Each sees the earlier ones.
    Let {
        bindings: Vec<Binding>,
        body: ExprId,
    },
    /// `if a then x else if b then y else otherwise`
    If {
        branches: Vec<Branch>,
        otherwise: ExprId,
    },
    /// `match(subject) { clauses }`, or the function `match { clauses }`. One pattern a clause.
    /// Only here, and only with a subject, may there be no clauses.
    Match {
        subject: Option<ExprId>,
        clauses: Vec<Clause>,
    },
    /// `fold(subject, arguments) { clauses }`. One pattern a clause.
    Fold {
        subject: ExprId,
        arguments: Vec<ExprId>,
        clauses: Vec<Clause>,
    },
    /// `do { statements }`. The last statement is a [`Statement::Run`], or a [`Statement::Bind`]
    /// to `_`, which may have a type.
    Do {
        /// For `M.do`, the path `M.bind`, whose name has the span of the `do`.
        bind: Option<Path>,
        statements: Vec<Statement>,
    },
}

/// `a.b = value`, in a record update.
#[derive(Debug)]
pub(crate) struct Change {
    /// One or more labels.
    pub(crate) path: SmallVec<[Name; 1]>,
    pub(crate) value: ExprId,
}

/// A stretch of an interpolation.
#[derive(Debug)]
pub(crate) enum Piece {
    Text(Box<str>),
    Part(ExprId),
}

/// One link of a postfix chain.
#[derive(Debug)]
pub(crate) enum Step {
    /// The span is that of the parentheses and what they hold.
    Call { arguments: Vec<ExprId>, span: Span },
    /// `.label`, of a record.
    Field(Name),
    /// `.Label`, of a cotype.
    Observe(Name),
}

/// An operator and the operand on its right.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Operation {
    pub(crate) op: BinaryOp,
    /// The operator alone.
    pub(crate) span: Span,
    pub(crate) operand: ExprId,
}

/// `if condition then value`
#[derive(Clone, Copy, Debug)]
pub(crate) struct Branch {
    pub(crate) condition: ExprId,
    pub(crate) value: ExprId,
}

/// What a local `let` defines: `pattern = value` or `name(parameters) : result = value`.
#[derive(Debug)]
pub(crate) struct Binding {
    /// A [`PatternKind::Variable`] if there are parameters.
    pub(crate) pattern: PatternId,
    /// Empty unless this is a function.
    pub(crate) parameters: Vec<PatternId>,
    /// A function's result type. The type of any other binding is part of its pattern.
    pub(crate) result: Option<TypeId>,
    pub(crate) constraints: Vec<Constraint>,
    pub(crate) value: ExprId,
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) enum Statement {
    /// `pattern <- action`
    Bind {
        pattern: PatternId,
        action: ExprId,
    },
    /// `let pattern = value`
    Let(Binding),
    Run(ExprId),
}

/// `| patterns => body`, or `| patterns when (a) => x when (b) => y otherwise => z`.
#[derive(Debug)]
pub(crate) struct Clause {
    pub(crate) patterns: SmallVec<[PatternId; 2]>,
    /// One or more. Only the last may lack a guard.
    pub(crate) outcomes: SmallVec<[Outcome; 1]>,
    pub(crate) span: Span,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Outcome {
    /// The condition after `when`, without its parentheses. `None` for `otherwise` too.
    pub(crate) guard: Option<ExprId>,
    pub(crate) body: ExprId,
}

#[derive(Debug)]
pub(crate) enum PatternKind {
    Wildcard,
    Variable(Name),
    Literal(Literal),
    Constructor {
        name: Path,
        arguments: Vec<PatternId>,
    },
    Parenthesized(PatternId),
    /// Two or more items.
    Tuple(Vec<PatternId>),
    List(Vec<PatternId>),
    /// `a :: b :: tail`
    Cons {
        heads: Vec<PatternId>,
        tail: PatternId,
    },
    /// `{ a = p | rest }`, where `rest` is a variable or a wildcard.
    Record {
        fields: Vec<Field<PatternId>>,
        rest: Option<PatternId>,
    },
    /// Two or more alternatives.
    Or(Vec<PatternId>),
    /// `pattern as name`
    As {
        pattern: PatternId,
        name: Name,
    },
    /// `pattern : type`
    Annotated {
        pattern: PatternId,
        annotation: TypeId,
    },
    /// `@name` or `fold(@name)`. The parser accepts it in any pattern.
    Recursive {
        fold: Option<Path>,
        name: Name,
        /// Whether it is written `@*name`, and so stands for a container of results.
        is_starred: bool,
    },
}

#[derive(Debug)]
pub(crate) enum TypeKind {
    Variable(Name),
    /// A capitalised name, or a built-in one such as `int32` or `void`. `()` is the name `unit`.
    Named(Path),
    /// `head<arguments>`, where the head is a variable or a name.
    Apply {
        head: TypeId,
        arguments: Vec<TypeId>,
    },
    /// `a -> b -> result`
    Function {
        parameters: Vec<TypeId>,
        result: TypeId,
    },
    Parenthesized(TypeId),
    /// Two or more items.
    Tuple(Vec<TypeId>),
    /// `{ a : t | rest }`, where `rest` is a row variable.
    Record {
        fields: Vec<Field<TypeId>>,
        rest: Option<Name>,
    },
}

/// An expression, a pattern or a type, and where it is written.
#[derive(Debug)]
pub(crate) struct Node<Kind> {
    pub(crate) kind: Kind,
    pub(crate) span: Span,
}

pub(crate) type Expr = Node<ExprKind>;
pub(crate) type Pattern = Node<PatternKind>;
pub(crate) type Type = Node<TypeKind>;

/// The nodes of one file. Each comes after its parts.
#[derive(Debug, Default)]
pub(crate) struct Arena {
    pub(crate) exprs: Vec<Expr>,
    pub(crate) patterns: Vec<Pattern>,
    pub(crate) types: Vec<Type>,
}

/// An index into [`Arena::exprs`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ExprId(pub(crate) u32);

/// An index into [`Arena::patterns`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct PatternId(pub(crate) u32);

/// An index into [`Arena::types`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct TypeId(pub(crate) u32);

impl Arena {
    /// Makes room for the nodes that so many tokens usually give, as growing copies them all.
    pub(super) fn reserve_for(&mut self, tokens: usize) {
        self.exprs.reserve(tokens / 4);
        self.patterns.reserve(tokens / 10);
        self.types.reserve(tokens / 5);
    }
}

impl Index<ExprId> for Arena {
    type Output = Expr;

    fn index(&self, id: ExprId) -> &Expr {
        &self.exprs[id.0 as usize]
    }
}

impl Index<PatternId> for Arena {
    type Output = Pattern;

    fn index(&self, id: PatternId) -> &Pattern {
        &self.patterns[id.0 as usize]
    }
}

impl Index<TypeId> for Arena {
    type Output = Type;

    fn index(&self, id: TypeId) -> &Type {
        &self.types[id.0 as usize]
    }
}
