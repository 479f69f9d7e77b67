// Addresses that an emulator finds in the program it has loaded.
$ifndef _ELF
$define _ELF

val elf_entry = pure "Elf_loader.elf_entry" : unit -> int
val elf_tohost = pure "Elf_loader.elf_tohost" : unit -> int

$endif
