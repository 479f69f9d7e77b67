$option -strict_var --lem-extern-type kind -c_no_main -D FROM_OPTION
$option --strict-vars //~ error[bad-directive]
$option file.sail //~ error[bad-directive]
$option --config //~ error[bad-directive]
$invented //~ warning[bad-directive]
$include prelude.sail //~ warning[bad-directive]

$ifdef FROM_OPTION
function f() -> unit = { x = 1; () } //~ error[bad-assignment]
$endif
