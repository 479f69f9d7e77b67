default Order dec
$include <prelude.sail>

enum access = {Fetch, Load, Store}
struct request = {kind : access, size : option(bool)}

function all(a : access) -> int = match a {Fetch => 0, Load => 1, Store => 2}
function some(a : access) -> int = match a {Fetch => 0, Store => 2} //~ warning[incomplete-match]

function pairs(a : access, b : bool) -> int = match (a, b) {(_, true) => 0, (Fetch, _) => 1, (Load, false) => 2} //~ warning[incomplete-match]

function fields(r : request) -> int = match r { //~ warning[incomplete-match]
  struct {size = None(), _} => 0,
  struct {kind = Load, _} => 1,
  struct {size = Some(true), _} => 2,
}

function lists(xs : list(int)) -> int = match xs {[||] => 0, [|_|] => 1, _ :: _ :: _ => 2}
function short_lists(xs : list(int)) -> int = match xs {[||] => 0, _ :: _ :: _ => 2} //~ warning[incomplete-match]

function strings(s : string) -> int = match s {"" => 0, "a" => 1} //~ warning[incomplete-match]
function vectors(v : vector(2, bool)) -> int = match v {[true, _] => 0, [_, true] => 1} //~ warning[incomplete-match]

val clauses : option(access) -> int
function clauses(None()) = 0 //~ warning[incomplete-match]
and clauses(Some(Fetch)) = 1
