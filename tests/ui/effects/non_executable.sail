default Order dec
$include <prelude.sail>

mapping name : bool <-> string = {true <-> "t" ^ "rue", false <-> "false"}

function show(b : bool) -> string = name(b)
function parse(s : string) -> bool = name(s) //~ error[not-executable]
function split(s : string) -> bool = match s {"a" ^ _ => true, _ => false} //~ error[not-executable]

$non_exec specified
function specified(s : string) -> bool = name(s)
function caller() -> bool = specified("") //~ error[not-executable]
