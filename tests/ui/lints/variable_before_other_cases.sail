default Order dec
$include <prelude.sail>

enum mode = {User, Supervisor, Machine}
val enabled : unit -> bool

function one_missing(m : mode) -> int = match m {
  User => 0,
  Kernel => 1, //~ warning[misspelt-name]
  Machine => 3,
}

// A guard hides the mistake from the search for cases that are never used.
function guarded(m : mode) -> int = match m {
  hypervisor if enabled() => 2, //~ warning[misspelt-name]
  User => 0,
  _ => 1,
}

function inside(m : mode, b : bool) -> int = match (m, b) {
  (Kernel, true) => 1, //~ warning[misspelt-name]
  (Machine, _) => 3,
  _ => 0,
}

// Every member has its case, so none can have been meant.
function extra(m : mode) -> int = match m {
  User => 0,
  Supervisor => 1,
  Debug => 2,
  Machine => 3, //~ warning[redundant-case]
}

// These are meant: the name is used, is last, starts with `_`, or only labels its place.
function used(m : mode) -> int = match m { other if one_missing(other) == 0 => 1, _ => 0 }
function last(m : mode) -> int = match m { User => 0, Privileged => 1 }
function ignored(m : mode) -> int = match m { _any if enabled() => 2, User => 0, _ => 1 }
function label(m : mode, b : bool) -> int = match (m, b) { (current, true) => 1, (Machine, _) => 3, _ => 0 }
