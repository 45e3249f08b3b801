//! The Coal standard library, as embedded source text.

/// Each standard module's path, such as `Coal.Monad`, and its source, sorted by path.
pub const MODULES: &[(&str, &str)] = &[
    ("Arguments", include_str!("../modules/Arguments.coal")),
    ("Array", include_str!("../modules/Array.coal")),
    ("Bytes", include_str!("../modules/Bytes.coal")),
    ("Char", include_str!("../modules/Char.coal")),
    ("Coal.Applicative", include_str!("../modules/Coal/Applicative.coal")),
    ("Coal.Combinators", include_str!("../modules/Coal/Combinators.coal")),
    ("Coal.Functor", include_str!("../modules/Coal/Functor.coal")),
    ("Coal.Hashable", include_str!("../modules/Coal/Hashable.coal")),
    ("Coal.Monad", include_str!("../modules/Coal/Monad.coal")),
    ("Coal.Monoid", include_str!("../modules/Coal/Monoid.coal")),
    ("Coal.Prelude", include_str!("../modules/Coal/Prelude.coal")),
    ("Coal.Show", include_str!("../modules/Coal/Show.coal")),
    ("Codata.Machine", include_str!("../modules/Codata/Machine.coal")),
    ("Codata.Process", include_str!("../modules/Codata/Process.coal")),
    ("Codata.Stream", include_str!("../modules/Codata/Stream.coal")),
    ("Command", include_str!("../modules/Command.coal")),
    ("Debug", include_str!("../modules/Debug.coal")),
    ("Deque", include_str!("../modules/Deque.coal")),
    ("File", include_str!("../modules/File.coal")),
    ("HashMap", include_str!("../modules/HashMap.coal")),
    ("HashSet", include_str!("../modules/HashSet.coal")),
    ("IO", include_str!("../modules/IO.coal")),
    ("List", include_str!("../modules/List.coal")),
    ("Map", include_str!("../modules/Map.coal")),
    ("Math", include_str!("../modules/Math.coal")),
    ("Nat", include_str!("../modules/Nat.coal")),
    ("Number", include_str!("../modules/Number.coal")),
    ("Option", include_str!("../modules/Option.coal")),
    ("Parser", include_str!("../modules/Parser.coal")),
    ("Path", include_str!("../modules/Path.coal")),
    ("PriorityQueue", include_str!("../modules/PriorityQueue.coal")),
    ("Random", include_str!("../modules/Random.coal")),
    ("Regex", include_str!("../modules/Regex.coal")),
    ("Result", include_str!("../modules/Result.coal")),
    ("Runtime", include_str!("../modules/Runtime.coal")),
    ("Set", include_str!("../modules/Set.coal")),
    ("String", include_str!("../modules/String.coal")),
    ("System", include_str!("../modules/System.coal")),
    ("Task", include_str!("../modules/Task.coal")),
    ("Terminal", include_str!("../modules/Terminal.coal")),
    ("Test", include_str!("../modules/Test.coal")),
    ("Time", include_str!("../modules/Time.coal")),
    ("Time.Zone", include_str!("../modules/Time/Zone.coal")),
];

/// The source of the standard module with this path.
pub fn source(path: &str) -> Option<&'static str> {
    MODULES.iter().find(|(name, _)| *name == path).map(|(_, source)| *source)
}
