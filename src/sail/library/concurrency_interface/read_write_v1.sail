// Memory accesses, first form: the kinds of access are fixed here, and the data is one bitvector.
$ifndef _CONCURRENCY_INTERFACE_READ_WRITE_V1
$define _CONCURRENCY_INTERFACE_READ_WRITE_V1

$sail_internal

$include <concurrency_interface/common.sail>

enum Access_variety = { AV_plain, AV_exclusive, AV_atomic_rmw }
enum Access_strength = { AS_normal, AS_rel_or_acq, AS_acq_rcpc }
struct Explicit_access_kind = { variety : Access_variety, strength : Access_strength }

/*! Who asks: an instruction, the fetch, a page-table walk, or something that only this architecture has. */
union Access_kind('arch_ak : Type) = { AK_explicit : Explicit_access_kind, AK_ifetch : unit, AK_ttw : unit, AK_arch : 'arch_ak }

// A request is for 'n bytes. It has a virtual address, of 'vasize bits, only if it was translated.

struct Mem_read_request('n : Int, 'vasize : Int, 'pa : Type, 'ts : Type, 'arch_ak : Type), 'n > 0 & 'vasize >= 0 = {
  access_kind : Access_kind('arch_ak),
  va : option(bits('vasize)),
  pa : 'pa,
  translation : 'ts,
  size : int('n),
  tag : bool,
}

struct Mem_write_request('n : Int, 'vasize : Int, 'pa : Type, 'ts : Type, 'arch_ak : Type), 'n > 0 & 'vasize >= 0 = {
  access_kind : Access_kind('arch_ak),
  va : option(bits('vasize)),
  pa : 'pa,
  translation : 'ts,
  size : int('n),
  value : option(bits(8 * 'n)),
  tag : option(bool),
}

val access_is_exclusive# : forall ('arch_ak : Type). Access_kind('arch_ak) -> bool
function access_is_exclusive#(kind) = match kind {
  AK_explicit(struct { variety = AV_exclusive, strength = _ }) => true,
  _ => false,
}

val mem_read_request_is_exclusive : forall 'n 'vasize ('pa 'translation_summary 'arch_ak : Type), 'n > 0 & 'vasize > 0.
  Mem_read_request('n, 'vasize, 'pa, 'translation_summary, 'arch_ak) -> bool
function mem_read_request_is_exclusive(read) = access_is_exclusive#(read.access_kind)

val mem_write_request_is_exclusive : forall 'n 'vasize ('pa 'translation_summary 'arch_ak : Type), 'n > 0 & 'vasize > 0.
  Mem_write_request('n, 'vasize, 'pa, 'translation_summary, 'arch_ak) -> bool
function mem_write_request_is_exclusive(write) = access_is_exclusive#(write.access_kind)

val mem_read_request_is_ifetch : forall 'n 'vasize ('pa 'translation_summary 'arch_ak : Type), 'n > 0 & 'vasize > 0.
  Mem_read_request('n, 'vasize, 'pa, 'translation_summary, 'arch_ak) -> bool
function mem_read_request_is_ifetch(read) = match read.access_kind { AK_ifetch() => true, _ => false }

/*! Gives the bytes, and their tag if the request asked for it. */
outcome sail_mem_read : forall 'n 'vasize, 'n > 0 & 'vasize > 0.
  Mem_read_request('n, 'vasize, 'pa, 'translation_summary, 'arch_ak) -> result((bits(8 * 'n), option(bool)), 'abort)
with 'pa : Type, 'translation_summary : Type, 'arch_ak : Type, 'abort : Type = {
  val pa_bits : 'pa -> {'a, 'a in {32, 64}. bits('a)}

  impl emulator(read) = {
    let address = sail_zero_extend(pa_bits(read.pa), 64);
    let tag : option(bool) = if read.tag then Some(read_tag#(64, address)) else None();
    Ok((read_mem#((), 64, address, read.size), tag))
  }
}

/*! A write that may fail, such as an exclusive one, says whether it happened. */
outcome sail_mem_write : forall 'n 'vasize, 'n > 0 & 'vasize > 0.
  Mem_write_request('n, 'vasize, 'pa, 'translation_summary, 'arch_ak) -> result(option(bool), 'abort)
with 'pa : Type, 'translation_summary : Type, 'arch_ak : Type, 'abort : Type = {
  val pa_bits : 'pa -> {'a, 'a in {32, 64}. bits('a)}

  impl emulator(write) = {
    let address = sail_zero_extend(pa_bits(write.pa), 64);
    match write.tag { Some(tag) => write_tag#(64, address, tag), None() => () };
    match write.value {
      Some(data) => Ok(Some(write_mem#((), 64, address, write.size, data))),
      None() => Ok(Some(true)),
    }
  }
}

/*! Makes later events depend on an address without accessing it. */
function sail_address_announce forall 'addrsize, 'addrsize in {32, 64}. (_ : int('addrsize), _ : bits('addrsize)) -> unit = ()

// Whether a symbolic executor splits on each address
$ifdef SYMBOLIC
register __monomorphize_reads : bool = false
register __monomorphize_writes : bool = false
$else
let __monomorphize_reads : bool = false
let __monomorphize_writes : bool = false
$endif

$endif
