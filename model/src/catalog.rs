//! The object types that exist, and the names of their rights.

use crate::rights::{CORE_OBJECT_NAMES, CoreObject, Operation, Right, Rights};

pub(crate) const ANY_RIGHTS: &str = "any_rights";

/// The objects on which `configuration_<op>` also grants `<op>`.
const PARTS_OF_CONFIGURATION: [CoreObject; 5] =
    [CoreObject::Rule, CoreObject::Group, CoreObject::Directive, CoreObject::Technique, CoreObject::Parameter];

/// A declared object type whose name cannot be part of a right.
#[derive(Debug, thiserror::Error, PartialEq, Eq)]
#[error("{0:?} cannot name an object type: use ASCII letters, digits and hyphens")]
pub struct InvalidObject(pub String);

/// The 13 core object types, those declared for plugins, and how strictly lists are read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Catalog {
    objects: Vec<String>,
    strict: bool,
}

impl Default for Catalog {
    /// The core objects with `cve` and `system-update`, not strict.
    fn default() -> Self {
        let objects = CORE_OBJECT_NAMES.iter().chain(&["cve", "system-update"]).map(|&name| name.into()).collect();
        Self { objects, strict: false }
    }
}

impl Catalog {
    /// The core objects followed by `declared`, repeats dropped.
    ///
    /// With `strict`, lists are read as a Rudder server reads them: `configuration_<op>` implies nothing, and
    /// `any_rights` is an unknown name.
    pub fn new<'a>(declared: impl IntoIterator<Item = &'a str>, strict: bool) -> Result<Self, InvalidObject> {
        let mut objects: Vec<String> = CORE_OBJECT_NAMES.map(String::from).into();
        for name in declared {
            if name.is_empty() || !name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-') {
                return Err(InvalidObject(name.into()));
            }
            if !objects.iter().any(|known| known.eq_ignore_ascii_case(name)) {
                objects.push(name.into());
            }
        }
        Ok(Self { objects, strict })
    }

    /// The object types beyond the core ones.
    pub fn declared(&self) -> &[String] {
        &self.objects[CORE_OBJECT_NAMES.len()..]
    }

    /// Whether lists are read as a Rudder server reads them.
    pub fn is_strict(&self) -> bool {
        self.strict
    }

    /// Each object with its read, write and edit rights.
    pub fn objects(&self) -> impl Iterator<Item = (&str, [Right; 3])> {
        let rights = |object| Operation::ALL.map(|operation| Right::new(object, operation));
        self.objects.iter().enumerate().map(move |(object, name)| (name.as_str(), rights(object)))
    }

    /// Every right on every object.
    pub fn rights(&self) -> impl Iterator<Item = Right> {
        self.objects().flat_map(|(_, rights)| rights)
    }

    /// The single right with this name, in any letter case. `any_rights` is one; `node_all` is not.
    pub fn right(&self, name: &str) -> Option<Right> {
        if name.eq_ignore_ascii_case(ANY_RIGHTS) {
            return Some(Right::ANY);
        }
        let (object, suffix) = self.split(name)?;
        let operation = Operation::ALL.into_iter().find(|operation| operation.name().eq_ignore_ascii_case(suffix))?;
        Some(Right::new(object, operation))
    }

    /// What must be held to pass a check for `name`: one right, or the three of `<object>_all`.
    pub fn requirement(&self, name: &str) -> Option<Rights> {
        match self.split(name) {
            Some((object, suffix)) if suffix.eq_ignore_ascii_case("all") => {
                Some(Operation::ALL.into_iter().map(|operation| Right::new(object, operation)).collect())
            }
            _ => self.right(name).map(Rights::from),
        }
    }

    fn split<'a>(&self, name: &'a str) -> Option<(usize, &'a str)> {
        let (object, suffix) = name.rsplit_once('_')?;
        Some((self.objects.iter().position(|known| known.eq_ignore_ascii_case(object))?, suffix))
    }

    /// The canonical name of a right of this catalog.
    pub fn name(&self, right: Right) -> String {
        match right.parts() {
            None => ANY_RIGHTS.into(),
            Some((object, operation)) => {
                format!("{}_{}", self.objects.get(object).map_or("unknown", String::as_str), operation.name())
            }
        }
    }

    /// The sorted names of a set: `any_rights` alone for an administrator, none for a cancelled set.
    pub fn names(&self, rights: &Rights) -> Vec<String> {
        let mut names: Vec<String> = rights.iter().map(|right| self.name(right)).collect();
        names.sort_unstable();
        names
    }

    /// Like [`Catalog::names`], with three operations on one object shortened to `<object>_all`, listed last.
    pub fn short_names(&self, rights: &Rights) -> Vec<String> {
        if rights.is_administrator() {
            return self.names(rights);
        }
        let mut singles = rights.clone();
        let mut whole = Vec::new();
        for (object, three) in self.objects() {
            if three.iter().all(|&right| rights.allows(right)) {
                singles = singles.without(&three.into_iter().collect());
                whole.push(format!("{object}_all"));
            }
        }
        whole.sort_unstable();
        let mut names = self.names(&singles);
        names.append(&mut whole);
        names
    }

    /// What `right` grants when it is written in a list.
    pub(crate) fn grant(&self, right: Right) -> Rights {
        let mut rights = Rights::from(right);
        if let Some((object, operation)) = right.parts()
            && object == CoreObject::Configuration as usize
            && !self.strict
        {
            rights.add(&PARTS_OF_CONFIGURATION.into_iter().map(|part| Right::core(part, operation)).collect());
        }
        rights
    }
}
