//! Counts the rows that nodes are asked for, so that tests can bound work without timing it.

extern crate std;

use core::cell::Cell;

use super::Node;

std::thread_local! {
    static ROLE: Cell<&'static str> = const { Cell::new("") };
    static WORK: Cell<Work> = const { Cell::new(Work { calls: 0, rows: 0 }) };
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Work {
    pub calls: usize,
    pub rows: usize,
}

pub fn count(node: &Node<'_>, rows: usize) {
    if node.role() == ROLE.get() {
        let work = WORK.get();
        WORK.set(Work { calls: work.calls + 1, rows: work.rows + rows });
    }
}

/// What `read` asks of the nodes that have `role`.
pub fn work_of<R>(role: &'static str, read: impl FnOnce() -> R) -> Work {
    ROLE.set(role);
    WORK.set(Work { calls: 0, rows: 0 });
    read();
    WORK.get()
}
