// flags: verify --jobs 1 --splice splice/model.sail
default Order dec
$include <prelude.sail>

val sensor = impure "sensor" : unit -> range(0, 9)
function threshold() -> int = 0
function is_hot() -> bool = sensor() > threshold()

$property
function cool() -> bool = not_bool(is_hot())
$property
function hot() -> bool = is_hot() //~ error[refuted-property]
