default Order dec
$include <prelude.sail>

overload prerr = {prerr_endline, prerr_int} //~ error[duplicate]

// The model's own function says nothing of its age.
val show : string -> unit
overload show = {print_endline} //~ error[duplicate]
