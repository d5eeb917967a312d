//! Seeded choices, and what there is to choose from.

use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};

pub const LOGINS: [&str; 10] = ["ada", "bob", "cleo", "max", "dee", "ann", "zoe", "newcomer", "Ann", "BOB"];
pub const ROLES: [&str; 4] = ["viewer", "operator", "ops", "boss"];
pub const TENANTS: [&str; 7] = ["*", "eu", "us", "eu,us", "eu:r", "-", ""];
const RIGHTS: [&str; 4] = ["node_write", "cve_read", "administration_edit", "configuration_read"];
const PREDEFINED: [&str; 5] = ["administrator", "administration_only", "inventory", "inventory", "no_rights"];

pub struct Dice(TestRng);

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self(TestRng::from_seed(RngAlgorithm::ChaCha, &seed.to_le_bytes().repeat(4)))
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.0.next_u32() as usize % bound
    }

    pub fn one_in(&mut self, odds: usize) -> bool {
        self.below(odds) == 0
    }

    pub fn pick<T: Clone>(&mut self, from: &[T]) -> T {
        from[self.below(from.len())].clone()
    }

    pub fn list(&mut self) -> Vec<&'static str> {
        let all = [&ROLES[..], &ROLES[..2], &RIGHTS, &PREDEFINED].concat();
        (0..=self.below(2)).map(|_| self.pick(&all)).collect()
    }

    pub fn name(&mut self) -> String {
        format!("{:08x}", self.0.next_u32())
    }
}
