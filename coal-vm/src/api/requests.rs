//! What a [`World`](super::World) is asked about files and commands, and what it answers.

/// What is at a path.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum FileKind {
    /// An ordinary file.
    #[default]
    Regular,
    /// A folder.
    Folder,
    /// A symbolic link.
    Link,
    /// Anything else, such as a device or a pipe.
    Special,
}

/// The facts about a file. Start from [`FileInfo::default`] and set fields.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct FileInfo {
    /// What it is.
    pub kind: FileKind,
    /// Its size in bytes.
    pub size: u64,
    /// When its contents last changed, in seconds since 1970.
    pub modified: f64,
    /// Its permissions, as `chmod` takes them.
    pub permissions: u32,
}

/// What is to be done with a path.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FileChange<'a> {
    /// Make a folder there, and any that are missing above it.
    MakeFolder,
    /// Remove a file, a link or an empty folder.
    Remove,
    /// Remove it with all that is below it, and follow no link.
    RemoveTree,
    /// Move it to this path.
    RenameTo(&'a str),
    /// Copy a file to this path, whole or not at all.
    CopyTo(&'a str),
    /// Make a symbolic link there, with this target.
    LinkTo(&'a str),
    /// Give it these permissions, as `chmod` takes them.
    SetPermissions(u32),
}

/// A question whose answer is a path.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PathQuery<'a> {
    /// This path from the root, without links, `.` or `..`.
    Resolved(&'a str),
    /// The target of this symbolic link.
    LinkTarget(&'a str),
    /// The folder where relative paths start.
    CurrentFolder,
    /// A folder that is made for the asker alone.
    NewTemporaryFolder,
}

/// A program that is to be run.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct CommandRequest {
    /// Its path, or a name to look for.
    pub program: String,
    /// Its arguments, which no shell is to see.
    pub arguments: Vec<String>,
    /// The folder to run it in, if that is not the current one.
    pub folder: Option<String>,
    /// Whether it starts without the variables of the environment.
    pub clears_environment: bool,
    /// The variables to set or remove, in turn.
    pub variables: Vec<(String, Option<String>)>,
    /// Its standard input. Without this it has none, unless it shares the streams.
    pub input: Option<Vec<u8>>,
    /// Whether it uses the Coal program's own streams, so that nothing is captured.
    pub shares_streams: bool,
}

/// How a program ended. Start from [`CommandOutcome::default`] and set fields.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct CommandOutcome {
    /// Its exit status, or 128 plus the number of the signal that ended it.
    pub status: i32,
    /// What it wrote to standard output.
    pub output: Vec<u8>,
    /// What it wrote to standard error.
    pub errors: Vec<u8>,
}

/// About what an entry of a folder's listing takes in memory.
pub(crate) fn entry_bytes(name: &str) -> usize {
    const BESIDES_NAME: usize = 64;
    name.len() + BESIDES_NAME
}
