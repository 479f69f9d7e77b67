default Order dec
$include <prelude.sail>

function before() -> int = after() //~ error[unknown-name]
function after() -> int = 1
function later() -> int = after()
