// The events around one address translation.
$ifndef _CONCURRENCY_INTERFACE_TRANSLATION
$define _CONCURRENCY_INTERFACE_TRANSLATION

$sail_internal

$include <concurrency_interface/common.sail>

outcome sail_translation_start : 'trans_start -> unit with 'trans_start : Type
outcome sail_translation_end : 'trans_end -> unit with 'trans_end : Type

$endif
