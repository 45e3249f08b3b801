//! The syntax tree. Every expression and pattern knows its type, and no name is bound twice.

use std::rc::Rc;

use rug::Integer;

use super::{Bindings, Constraint, Layout, Name, Signature, Type};

/// A program with the input that it reads.
#[derive(Clone)]
pub(crate) struct Program {
    pub(crate) items: Vec<Item>,
    /// The action that `main` returns.
    pub(crate) main: Expr,
    pub(crate) input: Vec<String>,
    pub(crate) layout: Layout,
}

#[derive(Clone)]
pub(crate) enum Item {
    Data(Data),
    /// A cotype and its fields.
    Codata(Name, Vec<(Name, Type)>),
    Trait(Trait),
    Instance(Instance),
    /// One with a qualified name, such as `Steps.bind`, has that module to itself. It can use only
    /// the library.
    Definition(Definition),
}

#[derive(Clone)]
pub(crate) struct Data {
    /// The type, applied to its parameters.
    pub(crate) ty: Type,
    pub(crate) constructors: Vec<(Name, Vec<Type>)>,
}

#[derive(Clone)]
pub(crate) struct Trait {
    pub(crate) name: Name,
    pub(crate) variable: Name,
    pub(crate) parent: Option<Name>,
    pub(crate) methods: Vec<Signature>,
}

#[derive(Clone)]
pub(crate) struct Instance {
    pub(crate) head: Constraint,
    pub(crate) context: Vec<Constraint>,
    pub(crate) methods: Vec<Definition>,
}

#[derive(Clone)]
pub(crate) struct Definition {
    pub(crate) signature: Signature,
    pub(crate) form: Form,
}

#[derive(Clone)]
pub(crate) enum Form {
    /// `let name = value`.
    Constant(Expr),
    /// `fun name(patterns) = body`, or a clause function.
    Function(Rc<[Clause]>),
    Fold(Rc<[Clause]>),
    Unfold(Vec<Name>, Vec<Observation>),
}

/// A field of an `unfold`.
#[derive(Clone)]
pub(crate) struct Observation {
    pub(crate) label: Name,
    /// Whether `value` holds the arguments of the next `unfold`, as in `@Next = (a, b)`.
    pub(crate) is_corecursive: bool,
    pub(crate) value: Expr,
}

#[derive(Clone)]
pub(crate) struct Expr {
    pub(crate) ty: Type,
    pub(crate) kind: Rc<ExprKind>,
    /// Whether the text must state the type, which the parts alone do not settle.
    pub(crate) is_annotated: bool,
}

#[derive(Clone)]
pub(crate) enum ExprKind {
    Literal(Literal),
    Local(Name),
    /// Anything with a [`Signature`], and what its variables stand for here.
    Named(Name, Bindings),
    Call(Expr, Vec<Expr>),
    /// `fn(patterns) => body`, or `match { clauses }`.
    Lambda(Rc<[Clause]>),
    Let(Pattern, Expr, Expr),
    /// A `let` that is used at several types, and its body. Its own variables are left to inference.
    LetGeneric(Signature, Expr, Expr),
    If(Expr, Expr, Expr),
    And(Expr, Expr),
    Or(Expr, Expr),
    Match(Expr, Rc<[Clause]>),
    /// The subject, the extra arguments and the clauses.
    Fold(Expr, Vec<Expr>, Rc<[Clause]>),
    Tuple(Vec<Expr>),
    List(Vec<Expr>),
    /// Fields with distinct labels, and the record that they extend.
    Record(Vec<(Name, Expr)>, Option<Expr>),
    /// A record, and new values for some paths of labels. No path starts with another.
    Update(Expr, Vec<(Vec<Name>, Expr)>),
    /// A field of a record or of codata.
    Field(Expr, Name),
    /// `do`, or `M.do` with the path of a module.
    Do(Option<Name>, Vec<Statement>, Expr),
    /// Each value with the text before it, and the text after the last.
    Interpolation(Vec<(String, Expr)>, String),
    /// `?` with its name, which may be empty.
    Hole(Name),
}

#[derive(Clone)]
pub(crate) enum Statement {
    Run(Expr),
    Bind(Pattern, Expr),
    Let(Pattern, Expr),
}

#[derive(Clone, PartialEq)]
pub(crate) enum Literal {
    Unit,
    Bool(bool),
    Char(char),
    String(String),
    /// Of any `Numeric` type.
    Integer(Integer),
    Float(f32),
    Double(f64),
}

#[derive(Clone)]
pub(crate) struct Clause {
    pub(crate) patterns: Vec<Pattern>,
    /// Guards and bodies. Only the last may lack its guard.
    pub(crate) arms: Vec<(Option<Expr>, Expr)>,
}

#[derive(Clone)]
pub(crate) struct Pattern {
    pub(crate) ty: Type,
    pub(crate) kind: PatternKind,
}

#[derive(Clone)]
pub(crate) enum PatternKind {
    Wildcard,
    Bind(Name),
    Literal(Literal),
    /// Also `Succ`, `[]` and `::`.
    Constructor(Name, Vec<Pattern>),
    Tuple(Vec<Pattern>),
    List(Vec<Pattern>),
    /// Fields with distinct labels, and a name or a wildcard for the others.
    Record(Vec<(Name, Pattern)>, Option<Box<Pattern>>),
    Or(Box<Pattern>, Box<Pattern>),
    As(Box<Pattern>, Name),
    /// `@result`, or `fold(@result)` with the name of a top-level fold.
    Recurse {
        fold: Option<Name>,
        result: Name,
        /// For `@*`, the type that is folded wherever it lies inside the container.
        through: Option<Type>,
    },
}

/// Whether this name stands between its two arguments.
pub(crate) fn is_operator(name: &str) -> bool {
    !name.starts_with(|c: char| c.is_alphabetic() || "_[!".contains(c)) || name == "!="
}

impl Expr {
    pub(crate) fn new(ty: Type, kind: ExprKind) -> Self {
        Self { ty, kind: Rc::new(kind), is_annotated: false }
    }

    pub(crate) fn annotated(self) -> Self {
        Self { is_annotated: true, ..self }
    }

    pub(crate) fn literal(ty: &Type, literal: Literal) -> Self {
        let is_annotated = matches!(literal, Literal::Integer(_));
        Self { is_annotated, ..Self::new(ty.clone(), ExprKind::Literal(literal)) }
    }

    pub(crate) fn integer(ty: &Type, value: impl Into<Integer>) -> Self {
        Self::literal(ty, Literal::Integer(value.into()))
    }

    pub(crate) fn local(name: &Name, ty: &Type) -> Self {
        Self::new(ty.clone(), ExprKind::Local(name.clone()))
    }

    pub(crate) fn call(self, arguments: Vec<Self>) -> Self {
        if arguments.is_empty() {
            return self;
        }
        Self::new(self.ty.split(arguments.len()).1, ExprKind::Call(self, arguments))
    }

    pub(crate) fn lambda(patterns: Vec<Pattern>, body: Self) -> Self {
        let parameters: Vec<_> = patterns.iter().map(|pattern| pattern.ty.clone()).collect();
        let ty = Type::function(&parameters, body.ty.clone());
        Self::new(ty, ExprKind::Lambda([Clause::plain(patterns, body)].into()))
    }

    pub(crate) fn tuple(parts: Vec<Self>) -> Self {
        Self::new(Type::tuple(parts.iter().map(|part| part.ty.clone())), ExprKind::Tuple(parts))
    }

    pub(crate) fn branch(condition: Self, yes: Self, no: Self) -> Self {
        Self::new(yes.ty.clone(), ExprKind::If(condition, yes, no))
    }
}

impl Clause {
    pub(crate) fn plain(patterns: Vec<Pattern>, body: Expr) -> Self {
        Self { patterns, arms: vec![(None, body)] }
    }
}

impl Pattern {
    pub(crate) fn new(ty: &Type, kind: PatternKind) -> Self {
        Self { ty: ty.clone(), kind }
    }

    pub(crate) fn wildcard(ty: &Type) -> Self {
        Self::new(ty, PatternKind::Wildcard)
    }

    pub(crate) fn bind(name: &Name, ty: &Type) -> Self {
        Self::new(ty, PatternKind::Bind(name.clone()))
    }
}

impl PatternKind {
    /// A plain `@result`.
    pub(crate) fn recurse(result: &Name) -> Self {
        Self::Recurse { fold: None, result: result.clone(), through: None }
    }
}

impl Data {
    /// The data types that a program has without declaring them.
    pub(crate) fn built_in() -> Vec<Self> {
        const TYPES: &[&[&str]] = &[
            &["Zero : nat", "Succ : nat -> nat"],
            &["[] : List<a>", ":: : a -> List<a> -> List<a>"],
            &["Some : a -> Option<a>", "None : Option<a>"],
            &["Ok : r -> Result<r, e>", "Err : e -> Result<r, e>"],
            &["LessThan : Ordering", "EqualTo : Ordering", "GreaterThan : Ordering"],
            &["State : (s -> (a, s)) -> State<s, a>"],
            &["Logged : string -> a -> Logged<a>"],
        ];
        let read = |text: &&str| {
            let Signature { name, ty, .. } = Signature::read(text);
            let (fields, result) = ty.split(ty.arity());
            ((name, fields), result)
        };
        let data = |texts: &&[&str]| Self {
            ty: read(&texts[0]).1,
            constructors: texts.iter().map(|text| read(text).0).collect(),
        };
        TYPES.iter().map(data).collect()
    }

    /// The constructors as functions.
    pub(crate) fn signatures(&self) -> impl Iterator<Item = Signature> {
        self.constructors.iter().map(|(name, fields)| {
            Signature::new(name.clone(), Type::function(fields, self.ty.clone()), Vec::new())
        })
    }

    /// The constructors with the types of their fields at `ty`, an instance of this type.
    pub(crate) fn constructors_at(&self, ty: &Type) -> Vec<(Name, Vec<Type>)> {
        let bindings = self.ty.matching(ty).expect("the type is an instance of its declaration");
        let at = |fields: &[Type]| fields.iter().map(|field| field.substitute(&bindings)).collect();
        self.constructors.iter().map(|(name, fields)| (name.clone(), at(fields))).collect()
    }
}
