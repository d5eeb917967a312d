//! Single rights, and sets of them as bits.

use smallvec::SmallVec;

/// What may be done to an object. No operation implies another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    /// See items.
    Read,
    /// Create and delete items.
    Write,
    /// Modify existing items.
    Edit,
}

impl Operation {
    /// The three operations, in the order of the matrix.
    pub const ALL: [Self; 3] = [Self::Read, Self::Write, Self::Edit];

    /// The suffix that stands for this operation in a right's name.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Read => "read",
            Self::Write => "write",
            Self::Edit => "edit",
        }
    }
}

/// The objects that every catalog starts with. Their order fixes the bits of their rights.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CoreObject {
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
    UserAccount,
    Validator,
}

pub(crate) const CORE_OBJECT_NAMES: [&str; 13] = [
    "administration",
    "compliance",
    "configuration",
    "deployer",
    "deployment",
    "directive",
    "group",
    "node",
    "parameter",
    "rule",
    "technique",
    "userAccount",
    "validator",
];

const ANY: u64 = 0b01;
const CANCELLED: u64 = 0b10;
const FIRST_OBJECT_BIT: usize = 2;

/// One operation on one object of a [`Catalog`](crate::Catalog), or [`Right::ANY`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Right(usize);

impl Right {
    /// `any_rights`, which only administrators hold.
    pub const ANY: Self = Self(0);
    /// Seeing users, roles, history and the audit log.
    pub const ADMINISTRATION_READ: Self = Self::core(CoreObject::Administration, Operation::Read);
    /// Creating and deleting users and roles.
    pub const ADMINISTRATION_WRITE: Self = Self::core(CoreObject::Administration, Operation::Write);
    /// Modifying users and roles.
    pub const ADMINISTRATION_EDIT: Self = Self::core(CoreObject::Administration, Operation::Edit);
    /// Seeing one's own tokens.
    pub const USER_ACCOUNT_READ: Self = Self::core(CoreObject::UserAccount, Operation::Read);
    /// Creating and revoking one's own tokens.
    pub const USER_ACCOUNT_WRITE: Self = Self::core(CoreObject::UserAccount, Operation::Write);
    /// Changing one's own password.
    pub const USER_ACCOUNT_EDIT: Self = Self::core(CoreObject::UserAccount, Operation::Edit);

    pub(crate) const fn new(object: usize, operation: Operation) -> Self {
        Self(FIRST_OBJECT_BIT + object * 3 + operation as usize)
    }

    pub(crate) const fn core(object: CoreObject, operation: Operation) -> Self {
        Self::new(object as usize, operation)
    }

    /// The position of the object in its catalog, and the operation. `None` for [`Right::ANY`].
    pub(crate) fn parts(self) -> Option<(usize, Operation)> {
        let offset = self.0.checked_sub(FIRST_OBJECT_BIT)?;
        Some((offset / 3, Operation::ALL[offset % 3]))
    }
}

/// A set of rights. The default set allows nothing.
///
/// Equal access has one representation: a set cancelled by `no_rights` holds nothing else, and neither does an
/// administrator's. The bits of the first 42 objects need no allocation.
#[derive(Debug, Default, PartialEq, Eq, Hash)]
pub struct Rights {
    /// Never ends in a zero word.
    words: SmallVec<[u64; 2]>,
}

/// A plain copy, where the derived one would go through an iterator.
impl Clone for Rights {
    #[inline]
    fn clone(&self) -> Self {
        Self { words: SmallVec::from_slice(&self.words) }
    }
}

impl Rights {
    /// What an administrator holds.
    pub fn administrator() -> Self {
        Self { words: SmallVec::from_slice(&[ANY]) }
    }

    /// What `no_rights` gives: nothing, whatever is added to it.
    pub fn cancelled() -> Self {
        Self { words: SmallVec::from_slice(&[CANCELLED]) }
    }

    #[inline]
    fn word(&self, index: usize) -> u64 {
        self.words.get(index).copied().unwrap_or(0)
    }

    /// The decision.
    #[inline]
    pub fn allows(&self, right: Right) -> bool {
        self.is_administrator() || self.word(right.0 / 64) >> (right.0 % 64) & 1 == 1
    }

    /// Whether at least one of `rights` is allowed.
    pub fn allows_any(&self, rights: &[Right]) -> bool {
        rights.iter().any(|&right| self.allows(right))
    }

    /// Whether the set is `any_rights`.
    #[inline]
    pub fn is_administrator(&self) -> bool {
        self.word(0) & ANY != 0
    }

    /// Whether `no_rights` cancelled the set.
    pub fn is_cancelled(&self) -> bool {
        self.word(0) & CANCELLED != 0
    }

    /// Whether the set allows nothing at all.
    pub fn is_empty(&self) -> bool {
        self.words.is_empty() || self.is_cancelled()
    }

    /// Whether the set opens any part of the administration. The clean-up never disables such users.
    pub fn touches_administration(&self) -> bool {
        self.allows_any(&[Right::ADMINISTRATION_READ, Right::ADMINISTRATION_WRITE, Right::ADMINISTRATION_EDIT])
    }

    /// Adds `other` to this set: `no_rights` beats everything, and `any_rights` everything else.
    #[inline]
    pub fn add(&mut self, other: &Self) {
        let flags = self.word(0) | other.word(0);
        if flags & CANCELLED != 0 {
            *self = Self::cancelled();
        } else if flags & ANY != 0 {
            *self = Self::administrator();
        } else {
            for (index, &word) in other.words.iter().enumerate() {
                match self.words.get_mut(index) {
                    Some(own) => *own |= word,
                    None => self.words.push(word),
                }
            }
        }
    }

    /// The rights that both sets allow.
    pub fn intersection(&self, other: &Self) -> Self {
        if self.is_empty() || other.is_empty() {
            Self::default()
        } else if self.is_administrator() {
            other.clone()
        } else if other.is_administrator() {
            self.clone()
        } else {
            self.combine(other, |own, theirs| own & theirs)
        }
    }

    /// The rights of this set that `other` does not allow. Of an administrator's set, `any_rights` remains.
    pub fn without(&self, other: &Self) -> Self {
        if self.is_empty() || other.is_administrator() {
            Self::default()
        } else {
            self.combine(other, |own, theirs| own & !theirs)
        }
    }

    /// Whether this set allows everything that `other` allows.
    pub fn covers(&self, other: &Self) -> bool {
        self.is_administrator()
            || other.is_empty()
            || other.words.iter().enumerate().all(|(index, word)| word & !self.word(index) == 0)
    }

    /// The members of the set: [`Right::ANY`] alone for an administrator.
    pub fn iter(&self) -> impl Iterator<Item = Right> + '_ {
        let bits = if self.is_empty() { 0 } else { self.words.len() * 64 };
        (0..bits).filter(|bit| self.word(bit / 64) >> (bit % 64) & 1 == 1).map(Right)
    }

    /// The number of members.
    pub fn len(&self) -> usize {
        if self.is_empty() { 0 } else { self.words.iter().map(|word| word.count_ones() as usize).sum() }
    }

    fn combine(&self, other: &Self, operation: fn(u64, u64) -> u64) -> Self {
        let mut words = self.clone().words;
        for (index, word) in words.iter_mut().enumerate() {
            *word = operation(*word, other.word(index));
        }
        while words.last() == Some(&0) {
            words.pop();
        }
        Self { words }
    }
}

impl From<Right> for Rights {
    fn from(right: Right) -> Self {
        let mut words = SmallVec::from_elem(0, right.0 / 64);
        words.push(1 << (right.0 % 64));
        Self { words }
    }
}

impl FromIterator<Right> for Rights {
    fn from_iter<I: IntoIterator<Item = Right>>(rights: I) -> Self {
        let mut set = Self::default();
        for right in rights {
            set.add(&right.into());
        }
        set
    }
}
