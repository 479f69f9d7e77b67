default Order dec
$include <prelude.sail>

val read_late : unit -> range(1, 7)
val read_early : unit -> range(1, 7)
let early : range(1, 7) = 3
let fine : range(1, 7) = read_early()
let hasty : range(1, 7) = read_late() //~ warning[uninitialised-read]
let late : range(1, 7) = 3
function read_early() = early
function read_late() = late //~ error[unproved-constraint]

val read_lanes : unit -> range(1, 8)
register last_lane : range(0, 7) = read_lanes() - 1 //~ warning[uninitialised-read]
register lanes : range(1, 8) = 4
register first_lane : range(0, 7) = read_lanes() - 1
function read_lanes() = lanes
