//! Diagnostics: the model's findings and those about the file's own form, each with its place.

use foldhash::HashMap;
use rolecall_model::wire::{GuardDefinition, GuardStatus};
use rolecall_model::{Code, Finding, Policy, Roles, Severity, Subject, Tenants, fold_case, nearest};

use super::UsersFile;
use super::document::{Document, Entry, HashSetting};
use super::hash::StoredHash;
use super::located::{Located, Remark, locate};
use super::misplaced::shown;
use super::tag::{Tag, is_space, raw_items};
use crate::printable::without_hashes;
use crate::spelling::{appearance, is_plain};

const MOST_OF_ONE_CODE: usize = 10_000;

const INVALID_GUARD: Code = Code("invalid-guard", Severity::Error);
const BROKEN_GUARD: Code = Code("broken-guard", Severity::Error);
const UNKNOWN_LOGIN: Code = Code("unknown-login", Severity::Warning);
const MISSPELT_ATTRIBUTE: Code = Code("misspelt-attribute", Severity::Warning);
const IGNORED_ELEMENT: Code = Code("ignored-element", Severity::Warning);
const INVALID_SETTING: Code = Code("invalid-setting", Severity::Warning);
const INVALID_TENANT: Code = Code("invalid-tenant", Severity::Warning);
const CLEAR_TEXT_PASSWORD: Code = Code("clear-text-password", Severity::Warning);
const MALFORMED_HASH: Code = Code("malformed-hash", Severity::Warning);
const LEGACY_HASH: Code = Code("legacy-hash", Severity::Warning);
const LOOK_ALIKE_LOGIN: Code = Code("look-alike-login", Severity::Warning);
const WEAK_HASH: Code = Code("weak-hash", Severity::Warning);
const UNSAFE_HASHES: Code = Code("unsafe-hashes", Severity::Warning);

/// Everything found in a file.
#[derive(Clone, Debug, Default)]
pub struct Report {
    /// In the order of the file; at most 10,000 of one code.
    pub found: Vec<Located>,
    /// How many more there are.
    pub omitted: usize,
}

impl Report {
    /// The number of listed diagnostics of a severity.
    pub fn count(&self, severity: Severity) -> usize {
        self.found.iter().filter(|located| located.diagnostic.severity == severity).count()
    }
}

struct Checker<'a> {
    document: &'a Document,
    remarks: Vec<Remark>,
    counts: HashMap<&'static str, usize>,
    /// The offsets of the items of the entry that the latest finding was about.
    items: (Subject, HashMap<String, usize>),
}

pub(super) fn check(file: &UsersFile) -> Report {
    let UsersFile { document, policy, .. } = file;
    let mut checker = Checker {
        document,
        remarks: Vec::new(),
        counts: HashMap::default(),
        items: (Subject::File, HashMap::default()),
    };
    rolecall_model::findings(policy, |position| document.user(position).permissions(), &mut |finding| {
        checker.place(masked(finding, policy.roles()))
    });
    checker.root();
    for role in document.roles().filter(|role| role.element.has_other_attributes) {
        checker.attributes(role.start(), &["name", "permissions"]);
    }
    document.users().for_each(|user| checker.user(user));
    checker.look_alikes(policy);
    checker.guards(file);
    document.outline.strays.iter().for_each(|&offset| checker.stray(offset));
    let omitted = checker.counts.values().sum::<usize>() - checker.remarks.len();
    Report { found: locate(&document.text, checker.remarks), omitted }
}

pub(super) fn breaches(document: &Document, statuses: &[GuardStatus]) -> Vec<Located> {
    let mut remarks = Vec::new();
    for (entry, status) in document.guards().zip(statuses) {
        for (_, message) in status.lines().filter(|(breach, _)| breach.login.is_some()) {
            remarks.push(Remark {
                offset: entry.start(),
                code: BROKEN_GUARD,
                message: clipped(message),
                help: clipped(status.rule.clone()),
            });
        }
    }
    locate(&document.text, remarks)
}

/// A message that is safe to show. A hostile file may hold a name of any length, and a careless one a hash anywhere.
fn clipped(message: String) -> String {
    const LONGEST: usize = 600;
    let mut message = without_hashes(&message).into_owned();
    if message.len() > LONGEST {
        message.truncate(message.floor_char_boundary(LONGEST));
        message.push('…');
        message.shrink_to_fit();
    }
    message
}

/// A finding about a hash in a list does not repeat it.
fn masked(finding: Finding, roles: &Roles) -> Finding {
    if finding.item.as_deref().is_none_or(|item| shown(roles, item) == item) {
        return finding;
    }
    let message = "this item looks like a password hash, and grants nothing".into();
    Finding { message, help: "move it to password=, or remove it".into(), ..finding }
}

impl Checker<'_> {
    /// Counts a finding, and tells whether there is room to list it.
    fn admits(&mut self, code: Code) -> bool {
        let count = self.counts.entry(code.0).or_default();
        *count += 1;
        *count <= MOST_OF_ONE_CODE
    }

    fn say(&mut self, offset: usize, code: Code, message: String, help: &str) {
        if self.admits(code) {
            self.remarks.push(Remark { offset, code, message: clipped(message), help: help.into() });
        }
    }

    /// The offset of an attribute's value in the tag at `start`, or else of the tag.
    fn value_offset(&self, start: usize, name: &str) -> usize {
        Tag::at(&self.document.text, start).attribute(name).map_or(start, |attribute| attribute.value.start)
    }

    fn place(&mut self, Finding { code, subject, item, message, help }: Finding) {
        if !self.admits(code) {
            return;
        }
        let (document, text) = (self.document, &self.document.text);
        let start = match subject {
            Subject::File => document.outline.root.whole.start,
            Subject::User(position) => document.user(position).start(),
            Subject::Role(position) => document.role(position).start(),
        };
        if item.is_some() && self.items.0 != subject {
            let tag = Tag::at(text, start);
            let lists = ["role", "permissions"].into_iter().filter_map(|name| tag.attribute(name));
            self.items = (subject, HashMap::default());
            for (raw, range) in lists.flat_map(|list| raw_items(text, list.value.clone())).take(10 * MOST_OF_ONE_CODE) {
                self.items.1.entry(fold_case(raw).into()).or_insert(range.start);
            }
        }
        let offset = match item {
            Some(item) => self.items.1.get(fold_case(&item).as_str()).copied().unwrap_or(start),
            None => self.value_offset(start, "name"),
        };
        self.remarks.push(Remark { offset, code, message: clipped(message), help: clipped(help) });
    }

    fn root(&mut self) {
        let (document, outline) = (self.document, &self.document.outline);
        let start = outline.root.whole.start;
        self.attributes(start, &["hash", "unsafe-hashes", "case-sensitivity"]);
        for (name, span, default) in
            [("unsafe-hashes", outline.unsafe_hashes, false), ("case-sensitivity", outline.case_sensitivity, true)]
        {
            if document.value(span).is_some() && document.flag(span).is_none() {
                let message = format!("{name} is neither true nor false, so it counts as {default}");
                self.say(self.value_offset(start, name), INVALID_SETTING, message, "write true or false");
            }
        }
        if document.hash_setting() == HashSetting::Unknown && document.value(outline.hash).is_some() {
            let message = "this is no known hash algorithm, so bcrypt applies".into();
            self.say(self.value_offset(start, "hash"), INVALID_SETTING, message, "write bcrypt or argon2id");
        }
        if document.allows_legacy_hashes() {
            let cause = if document.hash_setting() == HashSetting::Legacy { "hash" } else { "unsafe-hashes" };
            let help = "once no user has one, set hash=\"bcrypt\" unsafe-hashes=\"false\"";
            self.say(
                self.value_offset(start, cause),
                UNSAFE_HASHES,
                "unsalted md5 and sha hashes are accepted".into(),
                help,
            );
        }
        if document.text.trim_start_matches(|c| is_space(c) || c == '\u{feff}').starts_with("<?xml ")
            && document.text.trim_start_matches('\u{feff}').starts_with(is_space)
        {
            let message = "a Rudder server refuses a file with white space before the XML declaration".into();
            self.say(0, Code::RUDDER_DIFFERS, message, "start the file with <?xml");
        }
    }

    fn attributes(&mut self, start: usize, known: &[&str]) {
        let tag = Tag::at(&self.document.text, start);
        for attribute in tag.attributes.iter().filter(|attribute| !known.contains(&attribute.name)) {
            let synonym = match attribute.name.to_ascii_lowercase().as_str() {
                "role" | "roles" | "rights" | "perms" => Some("permissions"),
                "login" | "username" | "user" if tag.attribute("name").is_none() => Some("name"),
                "pass" | "passwd" | "pwd" => Some("password"),
                "case-sensitive" => Some("case-sensitivity"),
                _ => None,
            };
            let misspelt = || {
                nearest(attribute.name, known.iter().copied())
                    .filter(|meant| meant.len() > 4 || tag.attribute(meant).is_none())
            };
            if let Some(meant) = synonym.filter(|meant| known.contains(meant)).or_else(misspelt) {
                let message = format!("the attribute {}= is not read", attribute.name);
                self.say(attribute.name_range.start, MISSPELT_ATTRIBUTE, message, &format!("did you mean {meant}=?"));
            }
        }
    }

    fn user(&mut self, user: Entry<'_>) {
        let (start, login) = (user.start(), user.name());
        if user.element.has_other_attributes {
            self.attributes(start, &["name", "password", "permissions", "role", "tenants"]);
        }
        if let Some(item) =
            rolecall_model::split_list(user.tenants().unwrap_or_default()).find(|item| !Tenants::is_valid_item(item))
        {
            let help = "an id is letters, digits, _ and -, and starts with a letter or digit";
            self.say(
                self.value_offset(start, "tenants"),
                INVALID_TENANT,
                format!("{item:?} is no tenant id, and is dropped"),
                help,
            );
        }
        if user.tenants().is_some_and(|tenants| tenants.trim().is_empty()) {
            let message = format!("{login:?} has no tenant; a Rudder server that saves this user gives them all");
            self.say(self.value_offset(start, "tenants"), Code::RUDDER_DIFFERS, message, "write tenants=\",\"");
        }
        let (code, problem) = match StoredHash::of(user.password()) {
            StoredHash::None | StoredHash::Bcrypt(10..) | StoredHash::Argon2id(19_456.., _) => return,
            StoredHash::Bcrypt(cost) => (WEAK_HASH, format!("has the low bcrypt cost {cost}")),
            StoredHash::Argon2id(..) => (WEAK_HASH, "was hashed with less than 19 MiB of memory".into()),
            StoredHash::Legacy(_) if self.document.allows_legacy_hashes() => {
                (LEGACY_HASH, "is an unsalted legacy hash".into())
            }
            StoredHash::Legacy(_) => {
                (LEGACY_HASH, "is a legacy hash, which never matches while unsafe-hashes is false".into())
            }
            StoredHash::Malformed(reason) => (MALFORMED_HASH, format!("never matches: {reason}")),
            StoredHash::ClearText => (CLEAR_TEXT_PASSWORD, "is no hash, so it never matches".into()),
        };
        let help = "replace it with the output of `rolecall hash`, or remove the attribute";
        self.say(self.value_offset(start, "password"), code, format!("the password of {login:?} {problem}"), help);
    }

    /// Of two logins that look alike, at least one is more than plain ASCII.
    fn look_alikes(&mut self, policy: &Policy) {
        let mut seen: HashMap<String, &str> = HashMap::default();
        for (position, login, _) in policy.users().filter(|(_, login, _)| !is_plain(login)) {
            let look = appearance(login);
            let key = if policy.is_case_sensitive() { look.to_string() } else { fold_case(&look).into() };
            let earlier = *seen.entry(key).or_insert(login);
            let plain = policy.position(&look).map(|position| self.document.user(position).name());
            if let Some(other) = plain.into_iter().chain([earlier]).find(|&other| other != login) {
                let offset = self.value_offset(self.document.user(position).start(), "name");
                self.say(
                    offset,
                    LOOK_ALIKE_LOGIN,
                    format!("{login:?} looks like {other:?}"),
                    "rename or remove one of them",
                );
            }
        }
    }

    fn guards(&mut self, file: &UsersFile) {
        let inspection = file.inspection(0);
        for ((entry, guard), problem) in self.document.guards().zip(&file.guards).zip(inspection.problems()) {
            let (start, id) = (entry.start(), &guard.id);
            if let Some(problem) = problem {
                self.say(
                    start,
                    INVALID_GUARD,
                    format!("the guard {id:?} cannot be read: {problem}"),
                    "mend it, or remove it",
                );
            }
            if entry.is_only_text() {
                continue;
            }
            let is_in_block = self.document.outline.guard_blocks.iter().any(|block| block.whole.contains(&start));
            if !is_in_block || Tag::at(&self.document.text, start).name != "guard" {
                let message = format!("this is read as the guard {id:?}, though it is not written as one");
                self.say(start, INVALID_GUARD, message, "write <guard>, directly inside <guards>");
            }
            for name in GuardDefinition::OF_LOGINS {
                for login in rolecall_model::split_list(guard.get(name).unwrap_or_default())
                    .filter(|login| file.user(login).is_none())
                {
                    let message = format!("the guard {id:?} lists {login:?}, whom the file does not declare");
                    self.say(
                        self.value_offset(start, name),
                        UNKNOWN_LOGIN,
                        message,
                        "remove it, unless a provider signs them in",
                    );
                }
            }
        }
    }

    fn stray(&mut self, offset: usize) {
        let name = Tag::at(&self.document.text, offset).name;
        if let Some((_, local @ ("user" | "role" | "custom-roles"))) = name.split_once(':') {
            let message = format!("this <{name}> is not read here; a Rudder server ignores the prefix, and reads it");
            return self.say(offset, Code::RUDDER_DIFFERS, message, &format!("write <{local}>, or remove it"));
        }
        let help = match nearest(name, ["user", "role", "custom-roles"]) {
            Some("user") => "write <user>, directly inside <authentication>",
            Some("role") => "write <role>, directly inside <custom-roles>",
            Some(_) => "write <custom-roles>, directly inside <authentication>",
            None => return,
        };
        self.say(offset, IGNORED_ELEMENT, format!("this <{name}> is not read"), help);
    }
}
