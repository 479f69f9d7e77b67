// flags: run
$include <asl_compat.sail>

function main() -> unit = {
  __SleepRequest();
  putchar(104);
  __WakeupRequest();
  putchar(105);
  putchar(10)
}
