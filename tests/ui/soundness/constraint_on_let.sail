default Order dec
$include <prelude.sail>

let 'lanes : range(1, 8) = 4
constraint 'lanes >= 1
constraint 'lanes >= 5 //~ error[unproved-constraint]
