// Memory accesses, second form: the specification has its own type of access, and the data is a vector of bytes.
$ifndef _CONCURRENCY_INTERFACE_READ_WRITE_V2
$define _CONCURRENCY_INTERFACE_READ_WRITE_V2

$sail_internal

$include <concurrency_interface/common.sail>

/*! A request for 'n bytes and 'nt capability tags, at an address of 'addr_size bits. */
struct Mem_request('n : Int, 'nt : Int, 'addr_size : Int, 'addr_space : Type, 'mem_acc : Type), 'n >= 0 & 'nt >= 0 & 'addr_size > 0 = {
  access_kind : 'mem_acc,
  address : bits('addr_size),
  address_space : 'addr_space,
  size : int('n),
  num_tag : int('nt),
}

/*! Where the tag is kept that comes `index` after the one for `address`. */
function granule#(address : bits(64), size_log : int, index : int) -> bits(64) =
  sail_shiftleft(add_bits_int(sail_shiftright(address, size_log), index), size_log)

// Tags exist only under 'CHERI, one for every 2 ^ 'cap_size_log bytes.
// The functions tell the model who made an access, how it is ordered, and whether it is half of an atomic pair.

outcome sail_mem_read : forall 'n 'nt, 'n >= 0 & (('CHERI & 'nt >= 0) | 'nt == 0).
  Mem_request('n, 'nt, 'addr_size, 'addr_space, 'mem_acc) -> result((vector('n, bits(8)), vector('nt, bool)), 'abort)
with 'addr_size : Int, 'addr_space : Type, 'mem_acc : Type, 'abort : Type, 'CHERI : Bool, 'cap_size_log : Int
constraint 'addr_size > 0 & 'cap_size_log >= 0 = {
  val mem_acc_is_explicit : 'mem_acc -> bool
  val mem_acc_is_ifetch : 'mem_acc -> bool
  val mem_acc_is_ttw : 'mem_acc -> bool

  val mem_acc_is_relaxed : 'mem_acc -> bool
  val mem_acc_is_rel_acq_rcpc : 'mem_acc -> bool
  val mem_acc_is_rel_acq_rcsc : 'mem_acc -> bool

  val mem_acc_is_standalone : 'mem_acc -> bool
  val mem_acc_is_exclusive : 'mem_acc -> bool
  val mem_acc_is_atomic_rmw : 'mem_acc -> bool

  impl emulator(read) = {
    let address = sail_mask(64, read.address);
    var tags : vector('nt, bool) = vector_init(read.num_tag, false);
    foreach (i from 0 to sub_atom(read.num_tag, 1)) {
      tags = plain_vector_update(tags, i, read_tag#(64, granule#(address, 'cap_size_log, i)))
    };
    let count = read.size;
    if gt_int(count, 0)
    then Ok((to_bytes_le(count, read_mem#((), 64, address, count)), tags))
    else Ok((vector_init(count, 0x00), tags))
  }
}

outcome sail_mem_write : forall 'n 'nt, 'n >= 0 & (('CHERI & 'nt >= 0) | 'nt == 0).
  (Mem_request('n, 'nt, 'addr_size, 'addr_space, 'mem_acc), vector('n, bits(8)), vector('nt, bool)) -> result(unit, 'abort)
with 'addr_size : Int, 'addr_space : Type, 'mem_acc : Type, 'abort : Type, 'CHERI : Bool, 'cap_size_log : Int
constraint 'addr_size > 0 & 'cap_size_log >= 0 = {
  val mem_acc_is_explicit : 'mem_acc -> bool
  val mem_acc_is_ifetch : 'mem_acc -> bool
  val mem_acc_is_ttw : 'mem_acc -> bool

  val mem_acc_is_relaxed : 'mem_acc -> bool
  val mem_acc_is_rel_acq_rcpc : 'mem_acc -> bool
  val mem_acc_is_rel_acq_rcsc : 'mem_acc -> bool

  val mem_acc_is_standalone : 'mem_acc -> bool
  val mem_acc_is_exclusive : 'mem_acc -> bool
  val mem_acc_is_atomic_rmw : 'mem_acc -> bool

  impl emulator(write, bytes, tags) = {
    let address = sail_mask(64, write.address);
    foreach (i from 0 to sub_atom(write.num_tag, 1)) {
      write_tag#(64, granule#(address, 'cap_size_log, i), plain_vector_access(tags, i))
    };
    let count = write.size;
    if gt_int(count, 0) then { let _ = write_mem#((), 64, address, count, from_bytes_le(count, bytes)); () };
    Ok(())
  }
}

/*! Names the target of a write whose data is not known yet. */
outcome sail_mem_address_announce : forall 'n 'nt, 'n >= 0 & (('CHERI & 'nt >= 0) | 'nt == 0).
  Mem_request('n, 'nt, 'addr_size, 'addr_space, 'mem_acc) -> unit
with 'addr_size : Int, 'addr_space : Type, 'mem_acc : Type, 'abort : Type, 'CHERI : Bool, 'cap_size_log : Int
constraint 'addr_size > 0 & 'cap_size_log >= 0 = {
  impl emulator(_) = ()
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
