//! A time zone, as a [`World`](super::World) gives it.

/// The rules of a time zone, in one of the two standard notations.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ZoneRules {
    /// The zone's name, and the contents of its file in the format of RFC 9636.
    Tzif(String, Vec<u8>),
    /// A rule as POSIX has it for the variable `TZ`, such as `CET-1CEST,M3.5.0,M10.5.0/3`.
    Posix(String),
}
