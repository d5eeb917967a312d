//! The roles that exist without being declared.

use crate::rights::CoreObject::{
    self, Administration, Compliance, Configuration, Deployer, Deployment, Directive, Group, Node, Parameter, Rule,
    Technique, UserAccount, Validator,
};
use crate::rights::{Operation, Right, Rights};

/// The role that is allowed everything.
pub const ADMINISTRATOR: &str = "administrator";
/// The role that cancels every other permission of its holder.
pub const NO_RIGHTS: &str = "no_rights";

const REVIEWED: &[CoreObject] = &[Configuration, Directive, Group, Node, Rule];
const EVERY_OBJECT: &[CoreObject] = &[
    Administration,
    Compliance,
    Configuration,
    Deployer,
    Deployment,
    Directive,
    Group,
    Node,
    Parameter,
    Rule,
    Technique,
    Validator,
];

/// Name, objects with all three operations, objects that are only read. Each role also gets `userAccount_all`.
const TABLE: [(&str, &[CoreObject], &[CoreObject]); 10] = [
    ("user", &[Configuration, Directive, Group, Node, Parameter, Rule, Technique], &[]),
    ("administration_only", &[Administration], &[]),
    ("configuration", &[Configuration, Directive, Parameter, Rule, Technique], &[]),
    ("compliance", &[Compliance], REVIEWED),
    ("deployer", &[Compliance, Deployer], REVIEWED),
    ("validator", &[Compliance, Validator], REVIEWED),
    ("workflow", &[Compliance, Deployer, Validator], REVIEWED),
    ("read_only", &[], EVERY_OBJECT),
    ("inventory", &[], &[Node]),
    ("rule_only", &[], &[Configuration, Rule]),
];

pub(crate) fn roles() -> impl Iterator<Item = (&'static str, Rights)> {
    let ordinary = TABLE.into_iter().map(|(name, managed, read)| {
        let managed = managed.iter().chain(&[UserAccount]);
        let rights = managed
            .flat_map(|&object| Operation::ALL.map(|operation| Right::core(object, operation)))
            .chain(read.iter().map(|&object| Right::core(object, Operation::Read)));
        (name, rights.collect())
    });
    [(ADMINISTRATOR, Rights::administrator())].into_iter().chain(ordinary).chain([(NO_RIGHTS, Rights::cancelled())])
}

pub(crate) fn is_predefined(name: &str) -> bool {
    let names = TABLE.iter().map(|row| row.0).chain([ADMINISTRATOR, NO_RIGHTS]);
    names.into_iter().any(|known| crate::same_name(known, name))
}
