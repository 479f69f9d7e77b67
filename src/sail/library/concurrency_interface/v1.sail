// The prototype of the interface, in which the write event has another name.
$ifndef _CONCURRENCY_INTERFACE
$define _CONCURRENCY_INTERFACE

$sail_internal

$include <concurrency_interface/read_write.sail>

outcome sail_mem_write_request : forall 'n 'vasize, 'n > 0 & 'vasize > 0.
  Mem_write_request('n, 'vasize, 'pa, 'translation_summary, 'arch_ak) -> result(option(bool), 'abort)
with 'pa : Type, 'translation_summary : Type, 'arch_ak : Type, 'write_kind : Type, 'abort : Type = {
  val pa_bits : 'pa -> {'a, 'a in {32, 64}. bits('a)}
}

$endif
