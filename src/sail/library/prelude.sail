// What nearly every specification starts with. Set `default Order` first.
$ifndef _PRELUDE
$define _PRELUDE

$include <flow.sail>
$include <vector.sail>
$include <arith.sail>
$include <option.sail>
$include <string.sail>

$endif
