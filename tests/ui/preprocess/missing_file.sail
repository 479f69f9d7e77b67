$include "nowhere.sail" //~ error[bad-directive]
let no_second_error = from_nowhere
