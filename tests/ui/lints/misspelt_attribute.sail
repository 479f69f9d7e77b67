default Order dec
$include <prelude.sail>

$[propety] //~ warning[misspelt-name]
function a() -> bool = false

$[counter_example] //~ warning[misspelt-name]
function b() -> bool = false

$[Invariant] //~ warning[misspelt-name]
val c : unit -> bool

$[tset] //~ warning[misspelt-name]
function d() -> unit = ()

$counterexmple /*~ warning[bad-directive] */
function e() -> bool = false

$invariant /*~ warning[bad-directive] */
function f() -> bool = false

// These are spelt well, or are other words.
$[property]
$[invariant]
function g() -> bool = true

$[test]
$[text "a note for a document"]
$[variant]
$[priority 1]
function h() -> unit = ()
