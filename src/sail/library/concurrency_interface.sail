// The events that every concurrency model needs: memory accesses and barriers.
// Each event is an outcome, whose types a specification fixes with `instantiation`.
$include <concurrency_interface/read_write.sail>
$include <concurrency_interface/barrier.sail>
