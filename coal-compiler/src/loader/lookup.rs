//! Which module an import means, in a program with packages.
//!
//! A module lies in the project or in one of its packages: that is its *home*. Its *path* is what
//! its file declares. A package's module can also be imported with the package's *namespace* before
//! its path. Say that the project and its package `coal-json` each have a `Util`, and that the
//! package also has a `Parser`:
//!
//! | An import of      | means, in the project | and in the package |
//! |-------------------|-----------------------|--------------------|
//! | `Util`            | the project's         | the package's      |
//! | `CoalJson.Util`   | the package's         | the package's      |
//! | `Parser`          | the package's         | the package's      |
//! | `CoalJson.Parser` | the package's         | the package's      |
//!
//! However it is imported, a module has one *name*, which messages and call stacks show. No other
//! module of the project or its packages has that name. See [`Lookup::name_of`].

use std::rc::Rc;

use hashbrown::HashMap;

use super::{Loader, Source};
use crate::source::Sources;
use crate::syntax::{self, Symbol};

/// A module of the project or of a package, as [`find_module`] gives it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FoundModule {
    /// What a [`Session`](crate::Session) calls it, such as `CoalJson.Parser`.
    pub name: String,
    /// The package that it lies in, unless it is the project's own.
    pub package: Option<String>,
    /// Its file.
    pub source: Source,
}

/// The module that the project gets by importing `path`, unless that is a standard one or none.
/// The path may also have the form `coal-json:Parser`, which says in which package to look.
///
/// # Errors
/// One line that says why the module cannot be read, or that the path fits two modules.
pub fn find_module(loader: &dyn Loader, path: &str) -> Result<Option<FoundModule>, String> {
    let mut lookup = Lookup::new(loader);
    let found = lookup.find(None, Symbol::new(path)).map_err(|failure| match failure {
        Failure::Unreadable(reason) => reason,
        Failure::Ambiguous([one, other]) => {
            format!("the packages {one} and {other} both have the module `{path}`")
        }
    })?;
    Ok(found.map(|(address, source)| FoundModule {
        name: lookup.name_of(address).to_string(),
        package: address.home.map(|package| package.to_string()),
        source: Source::clone(&source),
    }))
}

/// The namespace of a package: `CoalMicroTest` for `coal-micro-test`. A package has none if no
/// module's path could start that way, as for `3d-shapes`.
pub fn namespace_of(package: &str) -> Option<String> {
    let mut namespace = String::new();
    for mut part in package.split('-').map(str::chars) {
        namespace.extend(part.next().into_iter().flat_map(char::to_uppercase));
        namespace.extend(part);
    }
    let mut sources = Sources::default();
    let header = sources.add("", format!("module {namespace} {{}}").as_bytes());
    let declared = syntax::module_name(&sources[header])?;
    (declared.as_str() == namespace).then_some(namespace)
}

/// The name of a package, or `None` for the project.
pub(crate) type Home = Option<Symbol>;

/// Where a module is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Address {
    pub(crate) home: Home,
    pub(crate) path: Symbol,
}

/// Why an import means no module, though there is one that fits.
pub(crate) enum Failure {
    Unreadable(String),
    /// These two packages have one namespace, and each has the module.
    Ambiguous([Symbol; 2]),
}

/// A module, and its file.
type Found = (Address, Rc<Source>);

struct Package {
    name: Symbol,
    namespace: Option<String>,
}

impl Package {
    /// `Parser` for `CoalJson.Parser`.
    fn path_in_namespace<'p>(&self, spelling: &'p str) -> Option<&'p str> {
        spelling.strip_prefix(self.namespace.as_deref()?)?.strip_prefix('.')
    }

    /// `Parser` for `coal-json:Parser`.
    fn path_after_name<'p>(&self, spelling: &'p str) -> Option<&'p str> {
        spelling.strip_prefix(self.name.as_str())?.strip_prefix(':')
    }
}

/// Finds modules through a loader, and asks it for each file only once.
pub(crate) struct Lookup<'a> {
    loader: &'a dyn Loader,
    /// Nearest first.
    packages: Vec<Package>,
    files: HashMap<Address, Result<Option<Rc<Source>>, String>>,
}

impl<'a> Lookup<'a> {
    pub(crate) fn new(loader: &'a dyn Loader) -> Self {
        let package =
            |name: String| Package { name: Symbol::new(&name), namespace: namespace_of(&name) };
        let packages = loader.packages().into_iter().map(package).collect();
        Self { loader, packages, files: HashMap::new() }
    }

    /// The module that an import means where the `importer` is at home, unless it is a standard one
    /// or none.
    pub(crate) fn find(
        &mut self,
        importer: Home,
        spelling: Symbol,
    ) -> Result<Option<Found>, Failure> {
        if let Some(address) = self.in_named_package(spelling) {
            return self.module_at(address);
        }
        let others: Vec<_> = self.homes().filter(|&home| home != importer).collect();
        for home in std::iter::once(importer).chain(others) {
            if let Some(found) = self.module_at(Address { home, path: spelling })? {
                return Ok(Some(found));
            }
        }
        self.find_by_namespace(importer, spelling)
    }

    /// Two packages may have one namespace, as `a-b` and `aB` do. If both have the module, each of
    /// them gets its own, and for anyone else the import is ambiguous.
    fn find_by_namespace(
        &mut self,
        importer: Home,
        spelling: Symbol,
    ) -> Result<Option<Found>, Failure> {
        let mut fitting: Vec<(Symbol, Found)> = Vec::new();
        for (package, path) in self.in_namespaces(spelling).collect::<Vec<_>>() {
            let Some(found) = self.module_at(Address { home: Some(package), path })? else {
                continue;
            };
            if importer == Some(package) {
                return Ok(Some(found));
            }
            if fitting.iter().all(|(_, other)| other.0 != found.0) {
                fitting.push((package, found));
            }
        }
        match fitting[..] {
            [(one, _), (other, _), ..] => Err(Failure::Ambiguous([one, other])),
            _ => Ok(fitting.pop().map(|(_, found)| found)),
        }
    }

    /// Whether the project gets the module at `address` by an import with this spelling.
    pub(crate) fn leads_to(&mut self, spelling: Symbol, address: Address) -> bool {
        matches!(self.find(None, spelling), Ok(Some((found, _))) if found == address)
    }

    /// A module's name is the way for the project to import it: in full if possible, and else the
    /// other way. If both spellings mean other modules, it is as in `coal-json:Parser`.
    pub(crate) fn name_of(&mut self, address: Address) -> Symbol {
        let Address { home: Some(package), path } = address else { return address.path };
        let spellings = [Some(self.in_full(address)), Some(path), self.namespaced(address)];
        let usable = spellings.into_iter().flatten().find(|&it| self.leads_to(it, address));
        usable.unwrap_or_else(|| Symbol::new(&format!("{package}:{path}")))
    }

    /// The spelling that tells which package a module is from. A path that starts with the
    /// namespace anyway does so as it is: `Json.Parser` reads better than `Json.Json.Parser`.
    pub(crate) fn in_full(&self, address: Address) -> Symbol {
        let first_part = |path: Symbol| path.as_str().split('.').next();
        let namespaced = self.namespaced(address);
        namespaced.filter(|&it| first_part(it) != first_part(address.path)).unwrap_or(address.path)
    }

    /// Each package whose namespace a spelling starts with, and the path that follows.
    pub(crate) fn in_namespaces(&self, spelling: Symbol) -> impl Iterator<Item = (Symbol, Symbol)> {
        self.packages.iter().filter_map(move |package| {
            Some((package.name, Symbol::new(package.path_in_namespace(spelling.as_str())?)))
        })
    }

    /// All the modules that the packages say they have.
    pub(crate) fn listed(&self) -> Vec<Address> {
        let mut all = Vec::new();
        for package in &self.packages {
            let paths = self.loader.modules_of(package.name.as_str());
            let home = Some(package.name);
            all.extend(paths.iter().map(|path| Address { home, path: Symbol::new(path) }));
        }
        all
    }

    /// A module's path under its package's namespace.
    pub(crate) fn namespaced(&self, Address { home, path }: Address) -> Option<Symbol> {
        let package = self.packages.iter().find(|package| Some(package.name) == home)?;
        Some(Symbol::new(&format!("{}.{path}", package.namespace.as_ref()?)))
    }

    /// What a spelling such as `coal-json:Parser` stands for.
    fn in_named_package(&self, spelling: Symbol) -> Option<Address> {
        self.packages.iter().find_map(|package| {
            let path = Symbol::new(package.path_after_name(spelling.as_str())?);
            Some(Address { home: Some(package.name), path })
        })
    }

    /// The project, and then its packages.
    fn homes(&self) -> impl Iterator<Item = Home> {
        std::iter::once(None).chain(self.packages.iter().map(|package| Some(package.name)))
    }

    /// One file may have several homes, as when two packages share a source folder. It is then one
    /// module, with one set of types, and belongs to the nearest of them.
    fn module_at(&mut self, address: Address) -> Result<Option<Found>, Failure> {
        let Some(source) = self.file(address).map_err(Failure::Unreadable)? else {
            return Ok(None);
        };
        let nearer: Vec<_> = self.homes().take_while(|&home| home != address.home).collect();
        for other in nearer.into_iter().map(|home| Address { home, ..address }) {
            if let Ok(Some(twin)) = self.file(other)
                && twin.bytes == source.bytes
                && self.loader.is_same_file(&twin, &source)
            {
                return Ok(Some((other, twin)));
            }
        }
        Ok(Some((address, source)))
    }

    fn file(&mut self, address: Address) -> Result<Option<Rc<Source>>, String> {
        let load = || match address.home {
            None => self.loader.load(address.path.as_str()),
            Some(package) => self.loader.load_from(package.as_str(), address.path.as_str()),
        };
        self.files.entry(address).or_insert_with(|| Ok(load()?.map(Rc::new))).clone()
    }
}
