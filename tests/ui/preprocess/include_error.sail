$include "include_error/fussy.sail" //~ error[bad-directive]
