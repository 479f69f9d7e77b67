// The library's implementation of an outcome is checked only once it is instantiated.
default Order dec
$define CONCURRENCY_INTERFACE_V2
$include <prelude.sail>
$include <concurrency_interface.sail>

enum access = { Load, Store }
function never(_ : access) -> bool = false

instantiation sail_mem_read with
  'addr_size = 32, 'addr_space = int, 'mem_acc = access, 'abort = string, 'CHERI = false, 'cap_size_log = 0,
  mem_acc_is_explicit = never,
  mem_acc_is_ifetch = never,
  mem_acc_is_ttw = never,
  mem_acc_is_relaxed = never,
  mem_acc_is_rel_acq_rcpc = never,
  mem_acc_is_rel_acq_rcsc = never,
  mem_acc_is_standalone = never,
  mem_acc_is_exclusive = never,
  mem_acc_is_atomic_rmw = never

instantiation sail_mem_write with
  mem_acc_is_explicit = never,
  mem_acc_is_ifetch = never,
  mem_acc_is_ttw = never,
  mem_acc_is_relaxed = never,
  mem_acc_is_rel_acq_rcpc = never,
  mem_acc_is_rel_acq_rcsc = never,
  mem_acc_is_standalone = never,
  mem_acc_is_exclusive = never,
  mem_acc_is_atomic_rmw = never
