// flags: -D GIVEN
$define HERE
$ifdef GIVEN
$ifndef HERE
let chosen : unit = 1
$else
let chosen : int(2) = 2
$endif
$else
$define NEVER
let chosen : unit = 3
$endif

$ifdef NEVER
let wrong : unit = 4
$endif

$iftarget c
let wrong : unit = 5
$endif

default Order inc
$ifdef _DEFAULT_INC
let increasing = chosen
$endif
let used : int(2) = increasing
