//! Where a program's modules come from.

mod lookup;

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use hashbrown::HashMap;

pub(crate) use self::lookup::{Address, Failure, Home, Lookup};
pub use self::lookup::{FoundModule, find_module, namespace_of};
use crate::source::Sources;
use crate::syntax;

/// One module's file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Source {
    /// What messages call it.
    pub name: String,
    /// Its contents, in any encoding that Coal reads.
    pub bytes: Vec<u8>,
}

/// Finds the program's own modules, and those of its packages. The standard ones are built in.
///
/// A loader only hands out files. Which of them an import means is for the compiler to say.
pub trait Loader {
    /// The module with a path such as `Shop.Stock`, or `None` if the program has no such module.
    ///
    /// # Errors
    /// One line that says why the module, which is there, cannot be read.
    fn load(&self, module: &str) -> Result<Option<Source>, String>;

    /// The names of the packages that the program depends on, directly or not, nearest first.
    fn packages(&self) -> Vec<String> {
        Vec::new()
    }

    /// The module of a package with this path, which does not include the package's namespace.
    ///
    /// # Errors
    /// As for [`Loader::load`].
    fn load_from(&self, _package: &str, _module: &str) -> Result<Option<Source>, String> {
        Ok(None)
    }

    /// The paths of a package's modules. They are asked for only to advise on a missing module.
    fn modules_of(&self, _package: &str) -> Vec<String> {
        Vec::new()
    }

    /// Whether two sources are one file, which two packages or a package and the program share.
    /// They are then one module.
    fn is_same_file(&self, _one: &Source, _other: &Source) -> bool {
        false
    }

    /// The files that are expected to be part of the program, but for those that are. `used` has
    /// the [names](Source::name) of those. Each file that is given gets a hint.
    fn files_besides(&self, _used: &[&str]) -> Vec<Source> {
        Vec::new()
    }
}

/// Where a module's file is under its source root.
pub(crate) fn relative_path(module: &str) -> String {
    module.replace('.', "/") + ".coal"
}

/// Modules that are held in memory.
#[derive(Clone, Debug, Default)]
pub struct Memory {
    modules: HashMap<String, Vec<u8>>,
    packages: Vec<(String, Memory)>,
}

impl Memory {
    /// Adds or replaces a module.
    pub fn insert(&mut self, module: impl Into<String>, text: impl AsRef<[u8]>) {
        self.modules.insert(module.into(), text.as_ref().to_vec());
    }

    /// These modules, and one more.
    #[must_use]
    pub fn with(mut self, module: impl Into<String>, text: impl AsRef<[u8]>) -> Self {
        self.insert(module, text);
        self
    }

    /// These modules, and a package that comes after those so far. Any packages of `modules` are
    /// ignored: give each package of the program here.
    #[must_use]
    pub fn with_package(mut self, name: impl Into<String>, modules: Memory) -> Self {
        self.packages.push((name.into(), modules));
        self
    }

    fn package(&self, name: &str) -> Option<&Memory> {
        self.packages.iter().find(|package| package.0 == name).map(|package| &package.1)
    }
}

impl Loader for Memory {
    fn load(&self, module: &str) -> Result<Option<Source>, String> {
        let bytes = self.modules.get(module).cloned();
        Ok(bytes.map(|bytes| Source { name: relative_path(module), bytes }))
    }

    fn packages(&self) -> Vec<String> {
        self.packages.iter().map(|package| package.0.clone()).collect()
    }

    fn load_from(&self, package: &str, module: &str) -> Result<Option<Source>, String> {
        let source = self.package(package).map_or(Ok(None), |modules| modules.load(module))?;
        Ok(source.map(|source| Source { name: format!("{package}/{}", source.name), ..source }))
    }

    fn modules_of(&self, package: &str) -> Vec<String> {
        let paths = self.package(package).into_iter().flat_map(|it| it.modules.keys().cloned());
        let mut paths: Vec<_> = paths.collect();
        paths.sort_unstable();
        paths
    }
}

/// Modules in files under source roots. All reading is done by the function that it is given.
#[derive(Clone, Debug)]
pub struct Roots<Read> {
    folders: Vec<PathBuf>,
    files: HashMap<String, Source>,
    read: Read,
}

impl<Read: Fn(&Path) -> io::Result<Vec<u8>>> Roots<Read> {
    /// Looks for `A.B` in `A/B.coal` under each of the folders in turn.
    pub fn new(folders: Vec<PathBuf>, read: Read) -> Self {
        Self { folders, files: HashMap::new(), read }
    }

    /// Adds a root, to be searched after those so far.
    pub fn add_folder(&mut self, folder: impl Into<PathBuf>) {
        self.folders.push(folder.into());
    }

    /// The roots, in the order in which they are searched.
    pub fn folders(&self) -> &[PathBuf] {
        &self.folders
    }

    /// Reads a file, which then comes before any root, and returns its module's path. The first
    /// file also adds the root that its path implies.
    ///
    /// # Errors
    /// One line that says why the file cannot be read, or that another has the same module.
    pub fn add_file(&mut self, path: &Path) -> Result<String, String> {
        let bytes = (self.read)(path).map_err(|error| unreadable(path, &error))?;
        let mut sources = Sources::default();
        let file = sources.add("", &bytes);
        let declared = syntax::module_name(&sources[file]).map(|name| name.as_str());
        // If the declared name does not fit the file's path, the module is filed under another
        // name. Checking it then reports that the two differ.
        let (module, root) = (declared
            .and_then(|name| Some((name.to_owned(), implied_root(path, name)?))))
        .unwrap_or_else(|| misplaced(path, declared));
        if self.files.is_empty() {
            self.folders.push(root);
        }
        let source = Source { name: path.display().to_string(), bytes };
        match self.files.get(&module) {
            Some(other) if other.bytes != source.bytes => Err(format!(
                "{:?} and {:?} are both the module `{module}`",
                other.name, source.name
            )),
            _ => {
                self.files.insert(module.clone(), source);
                Ok(module)
            }
        }
    }
}

impl<Read: Fn(&Path) -> io::Result<Vec<u8>>> Loader for Roots<Read> {
    fn load(&self, module: &str) -> Result<Option<Source>, String> {
        if let Some(source) = self.files.get(module) {
            return Ok(Some(source.clone()));
        }
        for path in self.folders.iter().map(|folder| folder.join(relative_path(module))) {
            match (self.read)(&path) {
                Ok(bytes) => return Ok(Some(Source { name: path.display().to_string(), bytes })),
                Err(error) if is_absent(&error) => {}
                Err(error) => return Err(unreadable(&path, &error)),
            }
        }
        Ok(None)
    }
}

fn is_absent(error: &io::Error) -> bool {
    matches!(
        error.kind(),
        ErrorKind::NotFound | ErrorKind::NotADirectory | ErrorKind::InvalidFilename
    )
}

fn unreadable(path: &Path, error: &io::Error) -> String {
    match error.kind() {
        ErrorKind::NotFound => format!("cannot read {path:?}: there is no such file"),
        ErrorKind::IsADirectory => format!("cannot read {path:?}: it is a folder"),
        _ => format!("cannot read {path:?}: {error}"),
    }
}

/// The folder under which `path` is the file of `module`, if there is one: `src` for
/// `src/Shop/Stock.coal` and `Shop.Stock`.
fn implied_root(path: &Path, module: &str) -> Option<PathBuf> {
    let strip = |path: &Path| {
        let root = path.ancestors().nth(module.split('.').count())?;
        path.ends_with(relative_path(module)).then(|| root.to_owned())
    };
    strip(path).or_else(|| strip(&std::path::absolute(path).ok()?))
}

/// The name and the root for a file that is not where its module should be.
///
/// The name is the file's stem, which the check will find to differ from the declared name. If
/// those two agree, as for `Main.txt`, the whole path is used so that they do differ.
fn misplaced(path: &Path, declared: Option<&str>) -> (String, PathBuf) {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let name = if declared == Some(&stem) { path.to_string_lossy() } else { stem };
    (name.into_owned(), path.parent().unwrap_or(path).to_owned())
}
