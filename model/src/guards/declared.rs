//! Reading a declared guard. Whatever is not understood is an error, since a guard that passes is believed.

use foldhash::HashSet;

use crate::catalog::Catalog;
use crate::names::{fold_case, nearest, split_list};
use crate::rights::Rights;
use crate::time::parse_length;
use crate::wire::{GuardDefinition, Millis};

const ATTRIBUTES: [&str; 8] = ["right", "only", "at-most", "always", "never-together", "longest", "except", "note"];

/// A right, or the three of `<object>_all`, with its name.
#[derive(Clone)]
pub(super) struct Guarded<'a> {
    pub(super) name: &'a str,
    pub(super) rights: Rights,
}

pub(super) enum Rule<'a> {
    Only(Guarded<'a>, Vec<&'a str>),
    AtMost(Guarded<'a>, usize),
    Always(Guarded<'a>, Vec<&'a str>),
    /// Nobody holds two of them at once.
    NeverTogether(Vec<Guarded<'a>>),
    /// With the length as it is written.
    Longest(Guarded<'a>, Millis, &'a str),
}

pub(super) struct Guard<'a> {
    pub(super) rules: Vec<Rule<'a>>,
    pub(super) except: Vec<&'a str>,
}

fn guarded<'a>(catalog: &Catalog, name: &'a str) -> Result<Guarded<'a>, String> {
    let name = name.trim();
    catalog.requirement(name).map(|rights| Guarded { name, rights }).ok_or_else(|| {
        let known: Vec<String> = catalog.rights().map(|right| catalog.name(right)).collect();
        match nearest(name, known.iter().map(String::as_str)) {
            Some(meant) => format!("{name:?} is not a right; did you mean {meant}?"),
            None => format!("{name:?} is not a right such as node_read, node_all or any_rights"),
        }
    })
}

fn rule<'a>(
    catalog: &Catalog,
    definition: &'a GuardDefinition,
    kind: &str,
    value: &'a str,
) -> Result<Option<Rule<'a>>, String> {
    let right = || guarded(catalog, definition.get("right").ok_or(format!("{kind} needs a right"))?);
    let items: Vec<&str> = split_list(value).collect();
    Ok(Some(match kind {
        "only" => Rule::Only(right()?, items),
        "at-most" => Rule::AtMost(right()?, value.trim().parse().map_err(|_| "at-most must be a whole number")?),
        "always" if items.is_empty() => return Err("always must list a login".into()),
        "always" => Rule::Always(right()?, items),
        "never-together" if items.len() < 2 => return Err("never-together must list two rights or more".into()),
        "never-together" if items.iter().map(|name| fold_case(name)).collect::<HashSet<_>>().len() < items.len() => {
            return Err("never-together lists a right twice".into());
        }
        "never-together" => {
            Rule::NeverTogether(items.into_iter().map(|name| guarded(catalog, name)).collect::<Result<_, _>>()?)
        }
        "longest" => Rule::Longest(
            right()?,
            parse_length(value).ok_or("longest must be a length such as 8h or 7d")?,
            value.trim(),
        ),
        _ if ATTRIBUTES.contains(&kind) => return Ok(None),
        _ => {
            let hint = nearest(kind, ATTRIBUTES).map(|meant| format!("; did you mean {meant}?"));
            return Err(format!("{kind} is no attribute of a guard{}", hint.unwrap_or_default()));
        }
    }))
}

impl<'a> Guard<'a> {
    /// The error says why it cannot be read.
    pub(super) fn read(definition: &'a GuardDefinition, catalog: &Catalog) -> Result<Self, String> {
        if let Some(flaw) = definition.get(GuardDefinition::FLAW) {
            return Err(flaw.into());
        }
        if definition.id.trim().is_empty() {
            return Err("it has no id".into());
        }
        let mut rules = Vec::new();
        for (kind, value) in &definition.attributes {
            rules.extend(rule(catalog, definition, kind, value)?);
        }
        match rules[..] {
            [] => Err("it needs one of only, at-most, always, never-together and longest".into()),
            [Rule::NeverTogether(_)] if definition.get("right").is_some() => {
                Err("never-together takes no right; list all of them in it".into())
            }
            _ => Ok(Self { rules, except: split_list(definition.get("except").unwrap_or_default()).collect() }),
        }
    }

    pub(super) fn in_words(&self) -> String {
        let rule = |rule: &Rule<'_>| match rule {
            Rule::Only(right, logins) if logins.is_empty() => format!("nobody may hold {}", right.name),
            Rule::Only(right, logins) => format!("only {} may hold {}", logins.join(", "), right.name),
            Rule::AtMost(right, most) => format!("at most {most} may hold {}", right.name),
            Rule::Always(right, logins) => format!("{} must always hold {}", logins.join(", "), right.name),
            Rule::NeverTogether(rights) => {
                format!(
                    "nobody may hold two of {}",
                    rights.iter().map(|right| right.name).collect::<Vec<_>>().join(", ")
                )
            }
            Rule::Longest(right, _, length) => format!("{} is granted for {length} at most", right.name),
        };
        let except = (!self.except.is_empty()).then(|| format!("except {}", self.except.join(", ")));
        self.rules.iter().map(rule).chain(except).collect::<Vec<_>>().join("; ")
    }
}
