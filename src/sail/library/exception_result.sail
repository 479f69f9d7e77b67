// Turns a failed `result` into an exception.
$ifndef _EXN_RESULT
$define _EXN_RESULT

$include <result.sail>
$include <exception.sail>

union clause exception = Error_unwrap : unit

val unwrap : forall ('a 'b : Type). result('a, 'b) -> 'a
function unwrap(attempt) = match attempt { Ok(value) => value, _ => throw Error_unwrap() }

$endif
