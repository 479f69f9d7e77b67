$project# A {} B { requires A } C {}

$start_module# A
let shared = 1
$end_module#

$start_module# B
let sees = shared
$end_module#

$start_module# C
let blind = shared //~ error[not-in-scope]
$end_module#
