val sensor : unit -> range(0, 9)
function sensor() = 4
function threshold() -> int = 5
