//! The modules that a program can import: the files under its own folders and its packages'.

use std::collections::HashSet;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use coal_compiler::{Loader, Roots, Source, find_module};

use crate::error::{Error, Result};
use crate::files::{coal_files, module_file, real};
use crate::project::{ModulePath, Package};

type Read<'a> = dyn Fn(&Path) -> io::Result<Vec<u8>> + 'a;
type Folders<'a> = Roots<Box<Read<'a>>>;

/// Hands the compiler its files. Which one an import means is for the compiler to say.
pub(crate) struct Files<'a> {
    /// Where relative paths start.
    base: PathBuf,
    read: Rc<Read<'a>>,
    own: Folders<'a>,
    /// With their names, nearest first.
    packages: Vec<(String, Folders<'a>)>,
    /// More of the program's own folders, for the paths that no package has.
    last_resort: Folders<'a>,
    /// The files that get a hint unless they are part of the program.
    pub(crate) expected: Vec<PathBuf>,
}

impl<'a> Files<'a> {
    /// The modules under some folders of the disk. Messages give their paths from `base`.
    pub(crate) fn under(base: &Path, folders: &[PathBuf]) -> Self {
        Files::read_by(base, folders, |path| fs::read(path))
    }

    /// As [`Files::under`], with another way to read a file.
    pub(crate) fn read_by(
        base: &Path,
        folders: &[PathBuf],
        read: impl Fn(&Path) -> io::Result<Vec<u8>> + 'a,
    ) -> Self {
        let start = base.to_owned();
        let read: Rc<Read> = Rc::new(move |path| read(&start.join(path)));
        let (own, last_resort) = (roots(base, folders, &read), roots(base, &[], &read));
        Files {
            base: base.to_owned(),
            read,
            own,
            packages: Vec::new(),
            last_resort,
            expected: Vec::new(),
        }
    }

    pub(crate) fn add_folder(&mut self, folder: &Path) {
        self.own.add_folder(below(&self.base, folder));
    }

    pub(crate) fn add_last_resort(&mut self, folder: &Path) {
        self.last_resort.add_folder(below(&self.base, folder));
    }

    pub(crate) fn add_package(&mut self, package: &Package) {
        let folders = roots(&self.base, &package.folders, &self.read);
        self.packages.push((package.name.clone(), folders));
    }

    /// Makes a file the source of its module, and gives the module's name. A package's file stays
    /// in its package, where its imports have their meaning.
    pub(crate) fn add_file(&mut self, path: &Path) -> Result<String> {
        self.module_in_package(path).map_or_else(|| self.add_own_file(path), Ok)
    }

    /// Makes a file the source of one of the program's own modules, wherever it lies.
    pub(crate) fn add_own_file(&mut self, path: &Path) -> Result<String> {
        self.own.add_file(path).map_err(Error::Source)
    }

    fn module_in_package(&self, file: &Path) -> Option<String> {
        if self.packages.is_empty() {
            return None;
        }
        let declared = roots(&self.base, &[], &self.read).add_file(file).ok()?;
        self.packages.iter().find_map(|(package, _)| {
            let found = find_module(self, &in_package(package, &declared)).ok()??;
            self.is_file_of(&found.source, file).then_some(found.name)
        })
    }

    /// The path by which the program's own folders give a file, if they do.
    pub(crate) fn own_module(&self, file: &Path) -> Option<String> {
        let path = module_among(&self.whole(&self.own), &self.base.join(file))?;
        self.is_file_of(&self.own.load(&path).ok()??, file).then_some(path)
    }

    fn is_file_of(&self, source: &Source, file: &Path) -> bool {
        real(&self.base.join(&source.name)) == real(&self.base.join(file))
    }

    /// All the modules under the program's own folders, and then all those of its packages.
    pub(crate) fn importable(&self) -> Vec<String> {
        let mut modules = [self.listed(&self.own), self.listed(&self.last_resort)].concat();
        for (package, folders) in &self.packages {
            modules.extend(self.listed(folders).iter().map(|path| in_package(package, path)));
        }
        modules
    }

    fn listed(&self, folders: &Folders) -> Vec<String> {
        let mut paths = Vec::new();
        for folder in self.whole(folders) {
            let files = coal_files(&folder).unwrap_or_default();
            paths.extend(files.iter().filter_map(|file| module_under(&folder, file)));
        }
        paths.retain(|path| path.parse::<ModulePath>().is_ok());
        paths
    }

    fn whole(&self, folders: &Folders) -> Vec<PathBuf> {
        folders.folders().iter().map(|folder| self.base.join(folder)).collect()
    }

    fn package(&self, name: &str) -> Option<&Folders<'a>> {
        self.packages.iter().find(|package| package.0 == name).map(|package| &package.1)
    }
}

impl Loader for Files<'_> {
    fn load(&self, module: &str) -> Result<Option<Source>, String> {
        let is_packaged = || self.packages.iter().any(|it| !matches!(it.1.load(module), Ok(None)));
        match self.own.load(module)? {
            None => match self.last_resort.load(module) {
                Ok(None) => Ok(None),
                _ if is_packaged() => Ok(None),
                outcome => outcome,
            },
            found => Ok(found),
        }
    }

    fn packages(&self) -> Vec<String> {
        self.packages.iter().map(|package| package.0.clone()).collect()
    }

    fn load_from(&self, package: &str, module: &str) -> Result<Option<Source>, String> {
        self.package(package).map_or(Ok(None), |folders| folders.load(module))
    }

    fn modules_of(&self, package: &str) -> Vec<String> {
        self.package(package).map(|folders| self.listed(folders)).unwrap_or_default()
    }

    fn is_same_file(&self, one: &Source, other: &Source) -> bool {
        self.is_file_of(one, Path::new(&other.name))
    }

    fn files_besides(&self, used: &[&str]) -> Vec<Source> {
        let mut files = self.expected.clone();
        let used: HashSet<_> = used.iter().map(|name| self.base.join(name)).collect();
        files.retain(|file| !used.contains(file));
        if !files.is_empty() {
            // Links and overlapping folders give one file several names.
            let mut seen: HashSet<_> = used.iter().map(|file| real(file)).collect();
            files.retain(|file| seen.insert(real(file)));
        }
        let source = |file: &PathBuf| {
            let name = below(&self.base, file);
            Some(Source { bytes: (self.read)(&name).ok()?, name: name.display().to_string() })
        };
        files.iter().filter_map(source).collect()
    }
}

fn roots<'a>(base: &Path, folders: &[PathBuf], read: &Rc<Read<'a>>) -> Folders<'a> {
    let (folders, read) = (folders.iter().map(|it| below(base, it)), Rc::clone(read));
    Roots::new(folders.collect(), Box::new(move |path| read(path)))
}

fn below(base: &Path, folder: &Path) -> PathBuf {
    folder.strip_prefix(base).unwrap_or(folder).to_owned()
}

/// How to ask the compiler for a package's module, whatever other modules have its path.
pub(crate) fn in_package(package: &str, path: &str) -> String {
    format!("{package}:{path}")
}

/// The module that a file under a source root is named for.
pub(crate) fn module_under(root: &Path, file: &Path) -> Option<String> {
    let relative = file.strip_prefix(root).ok()?.to_str()?.strip_suffix(".coal")?;
    Some(relative.replace(std::path::MAIN_SEPARATOR, "."))
}

/// The shortest module path that leads to a file from one of the folders, also through links.
/// For `/lib/Shop/Stock.coal`, that is the first of `Stock`, `Shop.Stock` and so on to do so.
pub(crate) fn module_among(folders: &[PathBuf], file: &Path) -> Option<String> {
    let target = real(file);
    let leads_there = |path: &String| {
        folders.iter().any(|folder| real(&folder.join(module_file(path))) == target)
    };
    [file, &target].into_iter().find_map(|file| {
        file.ancestors().skip(1).filter_map(|root| module_under(root, file)).find(leads_there)
    })
}
