// A value, or the reason why there is none.
$ifndef _RESULT
$define _RESULT

// Only the library may declare a type of this name.
$sail_internal

$include <option.sail>

union result('t : Type, 'e : Type) = { Ok : 't, Err : 'e }

val ok_option : forall ('t 'e : Type). result('t, 'e) -> option('t)
function ok_option(attempt) = match attempt { Ok(value) => Some(value), _ => None() }

val err_option : forall ('t 'e : Type). result('t, 'e) -> option('e)
function err_option(attempt) = match attempt { Err(reason) => Some(reason), _ => None() }

val is_ok : forall ('t 'e : Type). result('t, 'e) -> bool
function is_ok(attempt) = is_some(ok_option(attempt))

val is_err : forall ('t 'e : Type). result('t, 'e) -> bool
function is_err(attempt) = is_some(err_option(attempt))

val unwrap_or : forall ('t 'e : Type). (result('t, 'e), 't) -> 't
function unwrap_or(attempt, fallback) = match attempt { Ok(value) => value, _ => fallback }

$endif
