// The events of an instruction's access to a system register, which 'id names as the architecture does.
$ifndef _CONCURRENCY_INTERFACE_SYSREG
$define _CONCURRENCY_INTERFACE_SYSREG

$sail_internal

$include <concurrency_interface/common.sail>

outcome sail_sys_reg_read : forall ('a : Type). ('id, register('a)) -> 'a with 'id : Type
outcome sail_sys_reg_write : forall ('a : Type). ('id, register('a), 'a) -> unit with 'id : Type

$endif
