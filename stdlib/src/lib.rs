//! The Coal standard library, as embedded source text.

/// Each standard module's path, such as `Coal.Monad`, and its source, sorted by path.
pub const MODULES: &[(&str, &str)] = &[
    ("Char", include_str!("../modules/Char.coal")),
    ("Coal.Applicative", include_str!("../modules/Coal/Applicative.coal")),
    ("Coal.Combinators", include_str!("../modules/Coal/Combinators.coal")),
    ("Coal.Functor", include_str!("../modules/Coal/Functor.coal")),
    ("Coal.Monad", include_str!("../modules/Coal/Monad.coal")),
    ("Coal.Monoid", include_str!("../modules/Coal/Monoid.coal")),
    ("Coal.Prelude", include_str!("../modules/Coal/Prelude.coal")),
    ("Coal.Show", include_str!("../modules/Coal/Show.coal")),
    ("IO", include_str!("../modules/IO.coal")),
    ("List", include_str!("../modules/List.coal")),
    ("Nat", include_str!("../modules/Nat.coal")),
    ("Number", include_str!("../modules/Number.coal")),
    ("Option", include_str!("../modules/Option.coal")),
    ("String", include_str!("../modules/String.coal")),
];

/// The source of the standard module with this path.
pub fn source(path: &str) -> Option<&'static str> {
    MODULES.iter().find(|(name, _)| *name == path).map(|(_, source)| *source)
}
