// A value, or the reason why there is none.
$ifndef _RESULT
$define _RESULT

// Only the library may declare a type of this name.
$sail_internal

$include <option.sail>

union result('a : Type, 'b : Type) = { Ok : 'a, Err : 'b }

val ok_option : forall ('a 'b : Type). result('a, 'b) -> option('a)
function ok_option(attempt) = match attempt { Ok(value) => Some(value), _ => None() }

val err_option : forall ('a 'b : Type). result('a, 'b) -> option('b)
function err_option(attempt) = match attempt { Err(reason) => Some(reason), _ => None() }

val is_ok : forall ('a 'b : Type). result('a, 'b) -> bool
function is_ok(attempt) = is_some(ok_option(attempt))

val is_err : forall ('a 'b : Type). result('a, 'b) -> bool
function is_err(attempt) = is_some(err_option(attempt))

val unwrap_or : forall ('a 'b : Type). (result('a, 'b), 'a) -> 'a
function unwrap_or(attempt, fallback) = match attempt { Ok(value) => value, _ => fallback }

$endif
