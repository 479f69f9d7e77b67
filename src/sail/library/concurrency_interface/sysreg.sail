// The events of an instruction's access to a system register, which their first argument names as the architecture does.
$ifndef _CONCURRENCY_INTERFACE_SYSREG
$define _CONCURRENCY_INTERFACE_SYSREG

$sail_internal

$include <concurrency_interface/common.sail>

$ifdef KEEL_SAIL_0_20
$[formerly { sys_reg_id = id }]
outcome sail_sys_reg_read : forall ('a : Type). ('sys_reg_id, register('a)) -> 'a with 'sys_reg_id : Type
$[formerly { sys_reg_id = id }]
outcome sail_sys_reg_write : forall ('a : Type). ('sys_reg_id, register('a), 'a) -> unit with 'sys_reg_id : Type
$else
outcome sail_sys_reg_read : forall ('a : Type). ('id, register('a)) -> 'a with 'id : Type
outcome sail_sys_reg_write : forall ('a : Type). ('id, register('a), 'a) -> unit with 'id : Type
$endif

$endif
