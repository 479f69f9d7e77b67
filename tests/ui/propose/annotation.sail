default Order dec
$include <prelude.sail>

function count(n : int) -> int = {
  var i = 0;
  foreach (k from 1 to n) { i = i + 1 }; //~ error[unproved-constraint]
  i
}

function choose(c : bool, v : bits(4)) -> bit = {
  var at = 0;
  if c then at = 3; //~ error[unproved-constraint]
  v[at]
}

function found(n : int) -> bool = {
  var seen = false;
  if n > 0 then seen = true; //~ error[type-mismatch]
  seen
}

// A wider type would only move the error, so none is proposed.
function walk(v : bits(4)) -> bit = {
  var at = 0;
  foreach (k from 1 to 9) { at = at + 1 }; //~ error[unproved-constraint]
  v[at]
}
